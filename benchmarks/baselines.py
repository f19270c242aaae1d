"""What the kernel is timed against: SciPy matrices and the memory's bandwidth."""

from collections.abc import Callable

import numpy as np
from numba import njit, prange

from eady.analysis.simulation.assembled import Assembled, Formulas
from eady.model import Model, Vector
from eady.model.engine.factoring import factored
from eady.model.equations.terms import Terms


def scipy_tendencies(model: Model) -> list[Callable[[np.ndarray], np.ndarray]]:
    """Three ways to write the tendency with CSR matrices. The benchmark takes the fastest.

    One multiplies each operator out in advance, and sums those that act alike. The others store the
    intermediate fields that the schemes name, and those that the kernel stores.
    """
    case, physics, scheme = model.case, model.case.physics, model.scheme
    u, b = scheme.velocity, scheme.scalar
    along, across = Vector.of(physics.direction), Vector.of(physics.across)
    cubed, flow, scalars = case.mesh.spacing**3, case.flow, model.scalars
    lap_u, lap_b = scheme.matrix(scheme.velocity_laplacian(u), True), scheme.matrix(scheme.scalar_laplacian(b), False)

    local = -physics.coriolis * scheme.matrix(scheme.coriolis(u), True) - case.scheme.viscosity * cubed * lap_u @ lap_u
    advect_u = -scheme.matrix(scheme.momentum_advection(along, u), True)
    tilt = -scheme.matrix(scheme.w_to_velocity(along * physics.shear, b), False)
    push = -case.thickness * scheme.matrix(scheme.gradient(b), False)
    rise = -case.thickness * scheme.matrix(scheme.divergence(u), True)
    convert = -scheme.matrix(scheme.velocity_to_scalar(across * physics.front, u), True)
    advect_b = -scheme.matrix(scheme.scalar_advection(along, b), False)
    diffuse = -case.scheme.diffusivity * cubed * lap_b @ lap_b
    out = np.empty((model.rows, model.layers))

    def multiplied_out(state: np.ndarray) -> np.ndarray:
        u, b, du, db = state[:-scalars], state[-scalars:], out[:-scalars], out[-scalars:]
        step = rise @ u
        w = np.cumsum(step, axis=1)
        w -= step / 2
        p = np.cumsum(b, axis=1)
        p -= b / 2
        p -= p[:, -1:].copy()
        np.multiply(advect_u @ u, flow, out=du)
        du += local @ u
        du += tilt @ w
        du += push @ p
        np.multiply(advect_b @ b, flow, out=db)
        db += convert @ u
        db += diffuse @ b
        db -= physics.buoyancy_frequency**2 * w
        return out

    formulas = Formulas(factored(Terms(case, scheme).tendencies()), model.layers)

    def as_the_kernel(state: np.ndarray) -> np.ndarray:
        return formulas(dict(zip(model.variables, model.split(state), strict=True)))

    return [multiplied_out, Assembled(model).tendency, as_the_kernel]


@njit(parallel=True)
def triad(a: np.ndarray, b: np.ndarray, c: np.ndarray) -> None:
    """STREAM's triad, counted as 24 bytes an element."""
    for i in prange(len(a)):
        a[i] = b[i] + 3.0 * c[i]
