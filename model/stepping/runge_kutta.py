"""The `exact` step: four-stage Runge–Kutta, with the external waves implicit.

With A the explicit tendency and B the terms −g G η and −Σ h D u, the stages are

    Y_i = y + c_i Δt A Y_{i−1} + Δt Σ_{j≤i} a_ij B Y_j,        Y_0 = y,  and Y_4 is the new state.

Under the rigid lid this is RK4 with a projection after each stage, of fourth order. The weights a_ij make it of
third order for linear equations with any finite g, and L-stable in B. Of that family they were chosen to give
little false growth to rotating, advected gravity waves.

A stage's pressure correction is not applied to its three-dimensional array. It is kept as a `shift` of each
column, which the kernel subtracts as it reads, so that a stage is one pass over memory.

Vertical mixing is solved exactly, for half a step before the stages and half a step after them.
"""

from functools import partial

import numpy as np
from numba import njit

from ..engine.layer_matrix import LayerMatrix
from ..engine.program import columns
from ..system import Model, State
from .mixing import exact_mixing
from .surface import Surface, csr, multiply

EXPLICIT = (1 / 4, 1 / 3, 1 / 2, 1.0)
DIAGONAL = 2 / 5
IMPLICIT = (
    (-3 / 20,),
    (-17 / 30, 1 / 2),
    (139 / 15750, 6022 / 7875, -1768 / 2625),
    (8 / 85, 84 / 85, -48 / 85, 7 / 85),
)


class RungeKutta:
    """Under the rigid lid there may be more `stages`, with c_i = 1/stages, ..., 1/2, 1. Their number is the order."""

    def __init__(self, model: Model, dt: float, stages: int) -> None:
        self.model = model
        # Stages read and write two spare arrays in turn. The first reads the state, and the last overwrites it.
        path = [0, *(1 + stage % 2 for stage in range(stages - 1)), 0]
        self._stages = [(dt / (stages - stage), path[stage], path[stage + 1]) for stage in range(stages)]
        self._arrays = [columns(model.rows, model.program.width) for _ in range(3)]
        self._shifts = list(np.zeros((3, model.rows)))
        self._sums = np.zeros(model.rows)
        self._surface = _RigidLid(model) if model.case.physics.rigid_lid else _FreeSurface(model, dt)
        self._mixers = [
            partial(LayerMatrix(matrix, rows.stop - rows.start).apply, self._arrays[0][rows], self._shifts[0][rows])
            for rows, matrix in half_step_mixing(model, dt)
        ]

    def get(self) -> State:
        return State(self._arrays[0][:, : self.model.layers] - self._shifts[0][:, None], self._surface.eta.copy())

    def set(self, state: State) -> None:
        self._arrays[0][:, : self.model.layers] = state.columns
        self._shifts[0][:] = 0
        self._surface.eta[:] = state.eta

    def advance(self, steps: int) -> None:
        arrays, shifts, sums = self._arrays, self._shifts, self._sums
        for _ in range(steps):
            self._mix()
            self._surface.begin(arrays[0], shifts[0], sums)
            for stage, (scale, source, out) in enumerate(self._stages):
                self.model.program.stage(arrays[source], shifts[source], arrays[0], shifts[0], scale, arrays[out], sums)
                self._surface.correct(stage, sums, shifts[out])
            self._mix()

    def _mix(self) -> None:
        for mixer in self._mixers:
            mixer()


def half_step_mixing(model: Model, dt: float) -> list[tuple[slice, np.ndarray]]:
    """The rows of the state that are mixed, each with its exp(Δt 𝒱 / 2)."""
    case, velocities = model.case, model.rows - model.scalars
    kinds = (
        (slice(0, velocities), case.scheme.vertical_viscosity),
        (slice(velocities, model.rows), case.scheme.vertical_diffusivity),
    )
    return [(rows, exact_mixing(case, coefficient, dt / 2)) for rows, coefficient in kinds if coefficient]


class _RigidLid:
    def __init__(self, model: Model) -> None:
        self._surface = model.lid
        self.eta, self._no_forcing = np.zeros((2, model.scalars))

    def begin(self, columns: np.ndarray, shift: np.ndarray, sums: np.ndarray) -> None:
        pass

    def correct(self, stage: int, sums: np.ndarray, shift: np.ndarray) -> None:
        self._surface.solve(sums, self._no_forcing, shift)


class _FreeSurface:
    """The two-dimensional part of each stage. The module `surface` explains Q, Q*, η* and F."""

    def __init__(self, model: Model, dt: float) -> None:
        self._dt, self._tau, self._gravity = dt, DIAGONAL * dt, model.case.physics.gravity
        self._surface = Surface(model.barotropic, 1 / (self._gravity * self._tau**2))
        self._advection = csr(model.barotropic.advection)
        self._weights = [dt * np.array(row) for row in IMPLICIT]
        self.eta, self._start, self._known, self._work = np.zeros((4, model.scalars))
        # η without its null patterns, which exert no pressure, and F, at each stage.
        self._felt, self._outflow = np.zeros((2, 5, model.scalars))
        self._shares, self._velocities = model.shares, model.rows - model.scalars

    def begin(self, columns: np.ndarray, shift: np.ndarray, sums: np.ndarray) -> None:
        self._start[:] = self._felt[0] = self.eta
        self._surface.remove_null(self._felt[0])
        _depth_sums(columns[: self._velocities], shift, self._shares, sums)
        self._surface.outflow(sums, self._outflow[0])

    def correct(self, stage: int, sums: np.ndarray, shift: np.ndarray) -> None:
        surface, eta, known, work, tau = self._surface, self.eta, self._known, self._work, self._tau
        felt, outflow = self._felt[stage + 1], self._outflow[stage + 1]

        # η* = η_0 − c Δt Γ η − Δt Σ a F
        multiply(*self._advection, eta, work)
        work *= EXPLICIT[stage] * self._dt
        np.subtract(self._start, work, out=eta)
        eta -= np.einsum("j,jn->n", self._weights[stage], self._outflow[: stage + 1], out=work)
        # Q*/(g τ) = Δt Σ a η / τ
        np.einsum("j,jn->n", self._weights[stage], self._felt[: stage + 1], out=known)
        known /= tau

        outflow[:] = eta
        surface.remove_null(outflow)
        np.add(known, outflow, out=work)
        work /= tau
        surface.solve(sums, work, shift)

        # η = (Q − Q*)/(g τ), and F = (η* − η)/τ. Neither subtracts large terms, however large g is.
        np.divide(surface.impulse, self._gravity * tau, out=felt)
        felt -= known
        outflow -= felt
        eta -= outflow
        outflow /= tau


@njit(cache=True, nogil=True)
def _depth_sums(columns: np.ndarray, shift: np.ndarray, shares: np.ndarray, sums: np.ndarray) -> None:
    for row in range(len(columns)):
        total = 0.0
        for layer in range(len(shares)):
            total += shares[layer] * (columns[row, layer] - shift[row])
        sums[row] = total
