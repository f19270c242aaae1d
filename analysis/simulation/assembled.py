"""The model's operator as SciPy matrices, and its leading eigenvalues. None of the kernels runs here."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import ArpackNoConvergence, LinearOperator, eigs, splu
from threadpoolctl import threadpool_limits

from eady.cases.runtime.progress import Progress, silent
from eady.model import Model, State
from eady.model.engine.fields import Field, Stage, Vertical
from eady.model.engine.schedule import in_order
from eady.model.equations.tendencies import tendencies
from eady.model.stepping.choice import StepChoice
from eady.model.stepping.stepper import DIAGONAL, IMPLICIT

from .waves import Whole

_STRETCH = 3.0  # N/M² that ARPACK's operator spans


class Assembled:
    """Each stencil is a CSR matrix that multiplies arrays (points, layers)."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self._outputs = tendencies(model.case, model.scheme)
        self._inner = in_order(self._outputs)

    def tendency(self, columns: np.ndarray) -> np.ndarray:
        """A y: the tendency without the surface pressure."""
        known: dict[object, np.ndarray] = dict(zip(self.model.variables, self.model.split(columns), strict=True))

        def gathered(field: Field, total: np.ndarray | None = None) -> np.ndarray:
            for source, weights in field.terms.items():
                part = weights @ known[source]
                total = part if total is None else np.add(total, part, out=total)
            return np.zeros((field.size, columns.shape[1])) if total is None else total

        def computed(stage: Stage) -> np.ndarray:
            scaled = None
            if stage.profile is not None:
                scaled = gathered(stage.scaled)
                scaled *= stage.profile
            values = gathered(stage.plain, scaled)
            if stage.vertical != Vertical.NOTHING:
                values = np.cumsum(values, axis=1) - values / 2
            return values - values[:, -1:] if stage.vertical == Vertical.SUM_FROM_TOP else values

        for stage in self._inner:
            known[stage] = computed(stage)
        return np.concatenate([computed(stage) for stage in self._outputs])


class AssembledStepper(Assembled):
    """The stages of `eady.model.stepping.stepper`, written out plainly."""

    def __init__(self, model: Model, dt: float, stages: int = 4) -> None:
        super().__init__(model)
        self._explicit = 1 / np.arange(stages, 0, -1)
        self.dt, self._surface = dt, model.barotropic
        self._inertia = 1 / (model.case.physics.gravity * (DIAGONAL * dt) ** 2)
        self._solver = splu(sparse.csc_array(self._surface.matrix(self._inertia)))

    def _felt(self, values: np.ndarray) -> np.ndarray:
        return values - (self._surface.null @ (self._surface.area * values)) @ self._surface.null

    def step(self, state: State) -> State:
        surface, dt, tau, velocities = self._surface, self.dt, DIAGONAL * self.dt, -self.model.scalars
        columns, etas = state.columns, [state.eta]
        outflows = [surface.outflow @ columns[:velocities].sum(1)]
        for stage, explicit in enumerate(self._explicit):
            columns = state.columns + explicit * dt * self.tendency(columns)
            forcing = -surface.outflow @ columns[:velocities].sum(1)
            if self._inertia:
                implicit = IMPLICIT[stage]
                eta = state.eta - dt * (explicit * surface.advection @ etas[-1] + np.dot(implicit, outflows))
                known = self._felt(dt / tau * np.dot(implicit, etas))
                forcing += (known + self._felt(eta)) / tau
            impulse = self._felt(self._solver.solve(surface.area * forcing))
            columns[:velocities] -= (surface.gradient @ impulse)[:, None]
            if self._inertia:
                etas.append(eta - self._felt(eta) + impulse * self._inertia * tau - known)
                outflows.append((eta - etas[-1]) / tau)
        return State(columns, etas[-1])


def leading_eigenvalues(model: Model, count: int, restarts: int, progress: Progress = silent) -> np.ndarray:
    """Up to `count` eigenvalues λ of the assembled operator, of largest real part, the fastest first.

    Those that have not converged after so many `restarts` are left out.

    These are tiny beside the gravity waves' frequencies, so ARPACK is given a power of the time step, which has
    the same modes. Each eigenvalue then comes from the operator itself, free of the time step's error: from the
    rows of A x = λ x on which no surface pressure acts.
    """
    dt, stages = StepChoice(model).for_measuring()
    operator, whole = AssembledStepper(model, dt, stages), Whole(model)
    steps = max(1, round(_STRETCH / (model.case.physics.growth_unit * dt)))
    start = whole.split(model.noise(model.case.run.seed + 1))[0]
    wanted = min(count, len(start) // 4)
    basis, calls = min(max(4 * wanted, 50), len(start) - 1), 0

    def stretch(vector: np.ndarray) -> np.ndarray:
        nonlocal calls
        state = whole.join(vector.reshape(1, -1))
        for _ in range(steps):
            state = operator.step(state)
        calls += 1
        progress("Eigensolve", calls, basis * (calls // basis + 1))
        return whole.split(state)[0]

    def free_of_pressure(columns: np.ndarray) -> np.ndarray:
        columns = columns * model.weights[:, None]
        columns[: -model.scalars] -= columns[: -model.scalars].mean(1, keepdims=True)
        return columns

    with threadpool_limits(1, "blas"):
        try:
            power = LinearOperator((len(start),) * 2, stretch, dtype=float)
            vectors = eigs(power, wanted, v0=start, ncv=basis, tol=1e-4, maxiter=restarts)[1]
        except ArpackNoConvergence as partial:
            vectors = partial.eigenvectors
    progress("Eigensolve", 1, 1)
    values = []
    for vector in vectors.T:
        real, imaginary = (whole.join(part[None]).columns for part in (vector.real, vector.imag))
        mode = free_of_pressure(real + 1j * imaginary)
        change = free_of_pressure(operator.tendency(real) + 1j * operator.tendency(imaginary))
        values.append(np.vdot(mode, change) / np.vdot(mode, mode))
    return np.array(sorted(values, key=lambda value: -value.real), complex)
