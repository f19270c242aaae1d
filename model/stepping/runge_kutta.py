"""The `exact` step: a four-stage implicit–explicit (IMEX) Runge–Kutta method, with the external waves implicit.

With A the explicit tendency and B the terms −g G η and −Σ h D u, the stages are

    Y_i = y + c_i Δt A Y_{i−1} + Δt Σ_{j≤i} a_ij B Y_j,        Y_0 = y,  and Y_4 is the new state.

Under the rigid lid this is RK4 with a projection after each stage, of fourth order. The weights a_ij make it of
third order for linear equations with any finite g, and L-stable in B. Among such weights, these give little
false growth to rotating, advected gravity waves.

A stage's pressure correction is not applied to its three-dimensional array. It is kept as a `shift` of each
column, which the kernel subtracts as it reads, so that a stage is one pass over memory.

Vertical mixing is solved exactly, for half a step before the stages and half a step after them (Strang splitting).
"""

from itertools import pairwise

import numpy as np

from ..engine.layer_matrix import LayerMatrix
from ..engine.plan import Plan
from ..engine.program import Shifted
from ..engine.tasks import Call, Task
from ..engine.vectors import Matrix, combine
from ..system import Model, State
from .mixing import exact_mixing, vertical_diffusivity
from .polynomial import Factors
from .surface import Surface

EXPLICIT = (1 / 4, 1 / 3, 1 / 2, 1.0)
DIAGONAL = 2 / 5
IMPLICIT = (
    (-3 / 20,),
    (-17 / 30, 1 / 2),
    (139 / 15750, 6022 / 7875, -1768 / 2625),
    (8 / 85, 84 / 85, -48 / 85, 7 / 85),
)


class RungeKutta:
    """Under the rigid lid there may be more stages, in one substep for each of the `factors`."""

    def __init__(self, model: Model, dt: float, factors: Factors) -> None:
        self._layers = model.layers
        self._state, *spare = (Shifted.zeros(model.rows, model.program.width) for _ in range(3))
        self._surface = _RigidLid(model) if model.case.physics.rigid_lid else _FreeSurface(model, dt)
        mixing = [
            LayerMatrix(matrix, rows.stop - rows.start).call(self._state.part(rows))
            for rows, matrix in half_step_mixing(model, dt)
        ]
        sums = np.zeros(model.rows - model.scalars)
        calls = self._surface.begin(self._state, sums)
        for divisors in factors:
            # Stages read and write two spare arrays in turn. The first reads the state, and the last overwrites it.
            path = [self._state, *(spare[stage % 2] for stage in range(len(divisors) - 1)), self._state]
            for stage, (source, out) in enumerate(pairwise(path)):
                calls.append(model.program.call(source, out.values, sums, self._state, dt / divisors[stage]))
                calls += self._surface.correct(stage, sums, out.shift)
        self._plan = Plan([*mixing, *calls, *mixing])

    def get(self) -> State:
        return State(self._state.get(self._layers), self._surface.eta.copy())

    def set(self, state: State) -> None:
        self._state.set(state.columns)
        self._surface.eta[:] = state.eta

    def advance(self, steps: int) -> None:
        self._plan.run(steps)


def half_step_mixing(model: Model, dt: float) -> list[tuple[slice, np.ndarray]]:
    """The rows of the state that are mixed, each with its exp(Δt 𝒱 / 2)."""
    case = model.case
    velocities = model.rows - model.scalars
    kinds = (
        (slice(0, velocities), case.scheme.vertical_viscosity),
        (slice(velocities, model.rows), vertical_diffusivity(case)),
    )
    return [(rows, exact_mixing(case, coefficient, dt / 2)) for rows, coefficient in kinds if np.any(coefficient)]


class _RigidLid:
    def __init__(self, model: Model) -> None:
        self._surface = model.lid
        self.eta = np.zeros(model.scalars)

    def begin(self, state: Shifted, sums: np.ndarray) -> list[Call]:
        return []

    def correct(self, stage: int, sums: np.ndarray, shift: np.ndarray) -> list[Call]:
        return self._surface.calls(sums, shift)


class _FreeSurface:
    """The two-dimensional part of each stage. The module `surface` explains Q, Q*, η* and F."""

    def __init__(self, model: Model, dt: float) -> None:
        self._dt = dt
        self._tau = DIAGONAL * dt
        self._gravity = model.case.physics.gravity
        self._surface = Surface(model.barotropic, 1 / (self._gravity * self._tau**2))
        self._advection = Matrix(model.barotropic.advection)
        self._divergence = Matrix(model.barotropic.outflow)
        self.eta = np.zeros(model.scalars)
        self._start = np.zeros(model.scalars)  # η at the start of the step
        self._buffers = np.zeros((2, model.scalars))
        # η without its null patterns, which exert no pressure, and F, at each stage.
        self._active_eta, self._outflow = np.zeros((2, 5, model.scalars))
        self._shares = model.shares
        self._velocities = slice(model.rows - model.scalars)

    def begin(self, state: Shifted, sums: np.ndarray) -> list[Call]:
        return [
            *combine(self._start, (1, self.eta)),
            *self._without_null(self.eta, self._active_eta[0]),
            _depth_sums(*state.part(self._velocities), self._shares, sums),
            self._divergence.times(sums, self._outflow[0]),
        ]

    def correct(self, stage: int, sums: np.ndarray, shift: np.ndarray) -> list[Call]:
        surface = self._surface
        eta = self.eta
        known, work = self._buffers
        tau = self._tau
        active_eta = self._active_eta[stage + 1]
        outflow = self._outflow[stage + 1]
        explicit = EXPLICIT[stage] * self._dt
        weights = np.multiply(IMPLICIT[stage], self._dt)
        return [
            # η* = η_0 − c Δt Γ η − Δt Σ a F
            self._advection.times(eta, work),
            *combine(eta, (1, self._start), (-explicit, work), *zip(-weights, self._outflow, strict=False)),
            # Q*/(g τ) = Δt Σ a η / τ
            *combine(known, *zip(weights / tau, self._active_eta, strict=False)),
            *self._without_null(eta, outflow),
            *combine(work, (1 / tau, known), (1 / tau, outflow)),
            *surface.calls(sums, shift, forcing=work),
            # η = (Q − Q*)/(g τ), and F = (η* − η)/τ. Neither subtracts large terms, however large g is.
            *combine(active_eta, (1 / (self._gravity * tau), surface.impulse), (-1, known)),
            *combine(work, (1, outflow), (-1, active_eta)),
            *combine(eta, (1, eta), (-1, work)),
            *combine(outflow, (1 / tau, work)),
        ]

    def _without_null(self, values: np.ndarray, out: np.ndarray) -> list[Call]:
        return [*combine(out, (1, values)), self._surface.null_removal(out)]


@Task
def _depth_sums(
    part: int, parts: int, columns: np.ndarray, shift: np.ndarray, shares: np.ndarray, sums: np.ndarray
) -> None:
    for row in range(len(columns)):
        total = 0.0
        for layer in range(len(shares)):
            total += shares[layer] * (columns[row, layer] - shift[row])
        sums[row] = total
