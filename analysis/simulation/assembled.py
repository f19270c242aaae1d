"""The model's operator and its steps as SciPy matrices. None of the kernels runs here."""

from collections.abc import Sequence
from functools import reduce

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from eady.model import Model, State
from eady.model.engine.fields import Field, Stage, Variable, Vertical, in_order
from eady.model.equations.terms import Terms
from eady.model.stepping.polynomial import Stages, factors_of
from eady.model.stepping.runge_kutta import DIAGONAL, IMPLICIT, half_step_mixing


class Formulas:
    """Stages in which each stencil is a CSR matrix that multiplies arrays (points, layers)."""

    def __init__(self, outputs: Sequence[Stage], layers: int) -> None:
        self._outputs = outputs
        self._inner = in_order(outputs)
        self._layers = layers
        self._on_all_layers = {stage: _on_all_layers(stage) for stage in self._inner if stage.layered}
        self._matrices = {
            stage: np.linalg.inv(stage.matrix) if stage.vertical == Vertical.SOLVE else stage.matrix
            for stage in self._inner
            if stage.matrix is not None
        }

    def __call__(self, variables: dict[object, np.ndarray]) -> np.ndarray:
        known = dict(variables)
        for stage in self._inner:
            known[stage] = self._computed(stage, known)
        return np.concatenate([self._computed(stage, known) for stage in self._outputs])

    def _gathered(self, field: Field, known: dict[object, np.ndarray], total: np.ndarray | None = None) -> np.ndarray:
        for source, weights in field.terms.items():
            part = weights @ known[source]
            total = part if total is None else np.add(total, part, out=total)
        return np.zeros((field.size, self._layers)) if total is None else total

    def _computed(self, stage: Stage, known: dict[object, np.ndarray]) -> np.ndarray:
        if stage.layered:
            parts = (weights @ known[source].ravel() for source, weights in self._on_all_layers[stage].items())
            return reduce(np.add, parts).reshape(-1, self._layers)
        scaled = None
        if stage.profile is not None:
            scaled = self._gathered(stage.scaled, known)
            scaled *= stage.profile
        values = self._gathered(stage.plain, known, scaled)
        if stage.matrix is not None:
            return values @ self._matrices[stage].T
        if stage.vertical == Vertical.SUM_OF_ALL:
            return np.repeat(values.sum(1, keepdims=True), self._layers, 1)
        if stage.vertical != Vertical.NOTHING:
            values = np.cumsum(values, axis=1) - values / 2
        return values - values[:, -1:] if stage.vertical == Vertical.SUM_FROM_TOP else values


def _on_all_layers(stage: Stage) -> dict[object, sparse.csr_array]:
    """For each source of a layered stage, the matrix that acts on all its values in a row."""
    matrices: dict[object, sparse.csr_array] = {}
    for field, profile in stage.layered:
        for source, weights in field.terms.items():
            matrices[source] = sparse.kron(weights, sparse.csr_array(np.diag(profile)), "csr") + matrices.get(source, 0)
    return matrices


class Assembled:
    def __init__(self, model: Model) -> None:
        self.model = model
        self._tendencies = Formulas(Terms(model.case, model.scheme).tendencies(), model.layers)

    def tendency(self, columns: np.ndarray) -> np.ndarray:
        """A y: the tendency without the surface pressure and vertical mixing."""
        return self._tendencies(_named(self.model.variables, columns))


class AssembledStepper(Assembled):
    """What `eady.model.Stepper` does, written out plainly."""

    def __init__(self, model: Model, dt: float, stages: Stages = 4) -> None:
        super().__init__(model)
        self._factors = factors_of(stages)
        self.dt = dt
        self._surface = model.barotropic
        self._inertia = 1 / (model.case.physics.gravity * (DIAGONAL * dt) ** 2)
        self._solver = splu(sparse.csc_array(self._surface.matrix(self._inertia)))
        self._mixing = half_step_mixing(model, dt)
        passes = model.recipe(dt).passes if model.case.scheme.stepped else []
        self._passes = [(one, Formulas(one.stages, model.layers)) for one in passes]

    def step(self, state: State) -> State:
        """With a model's own step, `state` must have its history, if that step keeps one."""
        if self._passes:
            return self._replayed(state)
        return self._mixed(reduce(self._runge_kutta, self._factors, self._mixed(state)))

    def _without_null(self, values: np.ndarray) -> np.ndarray:
        """Less its part in the null space of D G."""
        return values - (self._surface.null @ (self._surface.area * values)) @ self._surface.null

    def _outflow(self, velocity: np.ndarray) -> np.ndarray:
        return self._surface.outflow @ (velocity @ self.model.shares)

    def _correct(self, velocity: np.ndarray, forcing: np.ndarray | float = 0.0) -> np.ndarray:
        """Subtract the gradient of the surface pressure's impulse in place, and return that impulse."""
        impulse = self._without_null(self._solver.solve(self._surface.area * (forcing - self._outflow(velocity))))
        velocity -= (self._surface.gradient @ impulse)[:, None]
        return impulse

    def _mixed(self, state: State) -> State:
        columns = state.columns.copy()
        for rows, matrix in self._mixing:
            columns[rows] = columns[rows] @ matrix.T
        return State(columns, state.eta)

    def _runge_kutta(self, state: State, divisors: Sequence[float]) -> State:
        surface = self._surface
        dt = self.dt
        tau = DIAGONAL * self.dt
        velocities = -self.model.scalars
        columns = state.columns
        etas = [state.eta]
        outflows = [self._outflow(state.columns[:velocities])]
        for stage, explicit in enumerate(1 / np.array(divisors)):
            columns = state.columns + explicit * dt * self.tendency(columns)
            if not self._inertia:
                self._correct(columns[:velocities])
                continue
            implicit = IMPLICIT[stage]
            eta = state.eta - dt * (explicit * surface.advection @ etas[-1] + np.dot(implicit, outflows))
            known = self._without_null(dt / tau * np.dot(implicit, etas))
            impulse = self._correct(columns[:velocities], (known + self._without_null(eta)) / tau)
            etas.append(eta - self._without_null(eta) + impulse * self._inertia * tau - known)
            outflows.append((eta - etas[-1]) / tau)
        return State(columns, etas[-1])

    def _replayed(self, state: State) -> State:
        given = state.columns if state.history is None else np.vstack([state.columns, state.history])
        known = _named([*self.model.variables, *self.model.history], given)
        for one, formulas in self._passes:
            values = formulas(known)
            if one.mixing is not None:
                values = values @ one.mixing.T
            if one.projected:
                self._correct(values)
            known |= _named(one.variables, values)
        results = np.vstack([known[variable] for variable in self.model.recipe(self.dt).results])
        return State(results[: self.model.rows], state.eta, results[self.model.rows :])


def _named(variables: list[Variable], stacked: np.ndarray) -> dict[object, np.ndarray]:
    ends = np.cumsum([variable.size for variable in variables])
    return dict(zip(variables, np.split(stacked, ends[:-1]), strict=True))
