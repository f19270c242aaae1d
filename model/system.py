"""A case on a mesh: the layout of its state, its tendency, its energy and its initial noise."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from eady.cases import Case
from eady.mesh import Mesh
from eady.runtime.errors import blaming_plugin
from eady.runtime.threads import one_blas_thread

from .engine.fields import Variable
from .engine.program import Program
from .equations.domain import case_mesh
from .equations.terms import Terms
from .schemes import scheme_class
from .stepping.models import STEPS
from .stepping.recipe import Recipe
from .stepping.surface import Barotropic, Surface

_NOISE_SPEED = 1e-3  # m/s


@dataclass(frozen=True, eq=False)
class State:
    """`columns` (rows, layers) stacks the velocity's components and the buoyancy, bottom layer first.

    `eta` is the surface elevation where the scalars are, and zero under the rigid lid.
    `history` stacks, like `columns`, what a model's time scheme remembers of earlier steps. Without it, a step
    starts as if the state had been steady.
    """

    columns: np.ndarray
    eta: np.ndarray
    history: np.ndarray | None = None

    def scaled(self, factor: float) -> "State":
        return State(self.columns * factor, self.eta * factor, None if self.history is None else self.history * factor)


class Model:
    """The linearized equations of `case` on `mesh`, or on the mesh that the case describes."""

    def __init__(self, case: Case, mesh: Mesh | None = None) -> None:
        kind = scheme_class(case.scheme.variant, case.scheme.plugin)
        if mesh is None:
            case, mesh = case_mesh(case)
        self.case = case
        self.mesh = mesh
        self.layers = case.scheme.layers
        self._recipes: dict[float, Recipe] = {}
        self.scheme = scheme = kind(mesh, case.scheme.buoyancy_order)
        if case.scheme.upwinding:
            scheme.upwinding = case.scheme.upwinding
        self.variables = [*scheme.velocity_variables, scheme.scalar_variable]
        self.locations = [scheme.velocity_at] * len(scheme.velocity_variables) + [scheme.scalars_at]
        self.rows = sum(variable.size for variable in self.variables)
        self.scalars = scheme.scalar_variable.size
        self.positions = np.concatenate([mesh.points(location) for location in self.locations])

        # The energy is ½ Σ (row's weight · layer's weight · value)², per unit mass:
        # (|u|² + b²/N²)/2 + g η²/(2H), averaged.
        physics = case.physics
        total = mesh.face_area.sum()
        weights = np.sqrt(np.concatenate([scheme.area(place) for place in self.locations]) / (total * self.layers))
        weights[-self.scalars :] /= physics.buoyancy_frequency
        gravity = 0.0 if physics.rigid_lid else physics.gravity
        self.weights = weights
        self.shares = case.column.thickness / case.thickness
        self._relative_frequency = np.sqrt(case.column.stratification / physics.buoyancy_frequency**2)
        self._layer_weights = np.sqrt(self.shares), np.sqrt(self.shares) / self._relative_frequency
        self.eta_weights = np.sqrt(scheme.area(scheme.scalars_at) * gravity / (total * physics.depth))

    @cached_property
    def program(self) -> Program:
        """The tendency, without the surface pressure and vertical mixing."""
        with blaming_plugin(self.case.scheme.plugin):
            stages = Terms(self.case, self.scheme).tendencies()
        return Program(self.variables, stages, self.positions, self.layers, self.shares)

    def recipe(self, dt: float) -> Recipe:
        """The passes of a step of the real model that the case names."""
        if dt not in self._recipes:
            with blaming_plugin(self.case.scheme.plugin):
                self._recipes = {dt: Recipe(self.case, self.scheme, dt, STEPS[self.case.scheme.stepping])}
        return self._recipes[dt]

    @cached_property
    def history(self) -> dict[Variable, Variable]:
        """The variables of a state's history, each with the one of the state whose place and units it has."""
        if not self.case.scheme.stepped:
            return {}
        recipe = self.recipe(self.case.run.dt or 0)
        return {variable: recipe.like[variable] for variable in recipe.history}

    def points(self, variable: Variable) -> np.ndarray:
        """Where a variable of the state lies."""
        return self.split(self.positions)[self.variables.index(variable)]

    @cached_property
    def barotropic(self) -> Barotropic:
        with one_blas_thread(), blaming_plugin(self.case.scheme.plugin):
            return Barotropic(self.case, self.scheme)

    @cached_property
    def lid(self) -> Surface:
        with one_blas_thread():
            return Surface(self.barotropic)

    def balance(self, columns: np.ndarray) -> None:
        """Subtract, in place, the pressure gradient that leaves the depth-summed flow without divergence."""
        shift = np.zeros(self.rows)
        self.lid.solve(np.einsum("ij,j->i", columns, self.shares), np.zeros(self.scalars), shift)
        columns -= shift[:, None]

    def split(self, columns: np.ndarray) -> list[np.ndarray]:
        """Views of each variable's rows."""
        return np.split(columns, np.cumsum([variable.size for variable in self.variables[:-1]]))

    def split_history(self, state: State) -> list[np.ndarray]:
        """Views of each variable of the history."""
        ends = np.cumsum([variable.size for variable in self.history], dtype=int)
        return [] if state.history is None else np.split(state.history, ends)[:-1]

    def amplitude_rows(self) -> np.ndarray:
        """On a lattice, the row (amplitude, cell) of each of a unit cell's values: in the state, then its history."""
        lattice = self.mesh.lattice
        assert lattice is not None
        variables = [*self.variables, *self.history.values()]
        firsts = np.cumsum([0, *(variable.size for variable in variables)])
        tables = (lattice.sublattices(self.points(variable)) for variable in variables)
        return np.concatenate([first + table for first, table in zip(firsts, tables, strict=False)])

    def scales(self) -> np.ndarray:
        """Weights for the state and then its history. The squares of the weighted state sum to twice the energy."""
        rows = dict(zip(self.variables, self.split(self.weights), strict=True))
        return np.concatenate(
            [
                np.outer(rows[variable], self._layer_weights[variable == self.scheme.scalar_variable])
                for variable in (*self.variables, *self.history.values())
            ]
        )

    def energies(self, state: State) -> tuple[float, float]:
        """The kinetic and the potential energy, in J/kg."""
        first_scalar = [self.rows - self.scalars]
        parts = np.split(state.columns[:, : self.layers], first_scalar), np.split(self.weights, first_scalar)
        kinetic, potential = (
            (np.einsum("ij,ij,j->i", values, values, layers**2) * rows**2).sum() / 2
            for values, rows, layers in zip(*parts, self._layer_weights, strict=True)
        )
        return float(kinetic), float(potential + ((state.eta * self.eta_weights) ** 2).sum() / 2)

    def noise(self, seed: int) -> State:
        """White noise of 1 mm/s in velocity and as much energy in buoyancy, in balance with the lid."""
        columns = np.random.default_rng(seed).standard_normal((self.rows, self.layers))
        columns *= _NOISE_SPEED
        columns[-self.scalars :] *= self.case.physics.buoyancy_frequency * self._relative_frequency
        self.balance(columns)
        # On tri-c, a checkerboard of buoyancy would push for ever on a flow that continuity cannot see.
        null = self.barotropic.null
        buoyancy = columns[-self.scalars :]
        buoyancy -= np.einsum("pi,pj->ij", null, np.einsum("pi,ij->pj", null * self.barotropic.area, buoyancy))
        return State(columns, np.zeros(self.scalars))
