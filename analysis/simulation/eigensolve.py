"""The leading eigenvalues of the assembled operator, by ARPACK's implicitly restarted Arnoldi method."""

import numpy as np
from scipy.sparse.linalg import ArpackNoConvergence, LinearOperator, eigs

from eady.model import Model, Stepper
from eady.model.stepping.mixing import mixes_vertically
from eady.model.stepping.polynomial import Stages
from eady.model.stepping.stepper import evolve
from eady.runtime.progress import Progress, silent
from eady.runtime.threads import one_blas_thread

from .assembled import AssembledStepper
from .waves import Whole

_INTERVAL = 3.0  # N/M²; ARPACK's operator is the propagator over so long


def leading_eigenvalues(
    model: Model, dt: float, stages: Stages, count: int, restarts: int, progress: Progress = silent
) -> np.ndarray:
    """Up to `count` eigenvalues λ of largest real part, the fastest first.

    They are tiny beside the gravity waves' frequencies, so ARPACK is given a power of the time step, which has the
    same modes. Those that have not converged after so many `restarts` are left out.
    """
    operator = AssembledStepper(model, dt, stages)
    whole = Whole(model)
    steps = max(1, round(_INTERVAL / (model.case.physics.growth_unit * dt)))
    start = whole.split(evolve(Stepper(model, dt), 0, model.noise(model.case.run.seed + 1)))[0]
    wanted = min(count, len(start) // 4)
    basis = min(max(4 * wanted, 50), len(start) - 1)
    calls = 0

    def propagate(vector: np.ndarray) -> np.ndarray:
        nonlocal calls
        state = whole.join(vector.reshape(1, -1))
        for _ in range(steps):
            state = operator.step(state)
        calls += 1
        progress("Eigensolve", calls, basis * (calls // basis + 1))
        return whole.split(state)[0]

    with one_blas_thread():
        try:
            power = LinearOperator((len(start),) * 2, propagate, dtype=float)
            vectors = eigs(power, wanted, v0=start, ncv=basis, tol=1e-4, maxiter=restarts)[1]
        except ArpackNoConvergence as partial:
            vectors = partial.eigenvectors
    progress("Eigensolve", 1, 1)
    of_step = model.case.scheme.stepped or mixes_vertically(model.case)
    values = [(_of_step if of_step else _of_tendency)(operator, whole, vector) for vector in vectors.T]
    return np.array(sorted(values, key=lambda value: -value.real), complex)


def _of_step(operator: AssembledStepper, whole: Whole, vector: np.ndarray) -> complex:
    """λ from the factor of one step."""
    return np.log(np.vdot(vector, whole.through(operator.step, vector[None])) / np.vdot(vector, vector)) / operator.dt


def _of_tendency(operator: AssembledStepper, whole: Whole, vector: np.ndarray) -> complex:
    """λ free of the time step's error: from the part of A x = λ x on which no surface pressure acts."""
    model = whole.model

    def free_of_pressure(columns: np.ndarray) -> np.ndarray:
        columns[: -model.scalars] -= (columns[: -model.scalars] @ model.shares / model.layers)[:, None]
        return columns * model.scales()

    real, imaginary = (whole.join(part[None]).columns for part in (vector.real, vector.imag))
    change = free_of_pressure(operator.tendency(real) + 1j * operator.tendency(imaginary))
    mode = free_of_pressure(real + 1j * imaginary)
    return np.vdot(mode, change) / np.vdot(mode, mode)
