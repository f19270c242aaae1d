"""A case on a mesh: the layout of its state, its tendency, its energy and its initial noise."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from threadpoolctl import threadpool_limits

from eady.cases import Case
from eady.cases.errors import blaming_plugin
from eady.mesh import Mesh

from .engine.program import Program
from .equations.domain import case_mesh
from .equations.tendencies import tendencies
from .schemes import scheme_class
from .stepping.surface import Barotropic, Surface

_NOISE_SPEED = 1e-3  # m/s


@dataclass(frozen=True, eq=False)
class State:
    """`columns` (rows, layers) stacks the velocity's components and the buoyancy, bottom layer first.

    `eta` is the surface elevation where the scalars are, and zero under the rigid lid.
    """

    columns: np.ndarray
    eta: np.ndarray

    def scaled(self, factor: float) -> "State":
        return State(self.columns * factor, self.eta * factor)


class Model:
    """The linearized equations of `case` on `mesh`, or on the mesh that the case describes."""

    def __init__(self, case: Case, mesh: Mesh | None = None) -> None:
        kind = scheme_class(case.scheme.variant)
        if mesh is None:
            case, mesh = case_mesh(case)
        self.case, self.mesh, self.layers = case, mesh, case.scheme.layers
        self.scheme = scheme = kind(mesh, case.scheme.buoyancy_order)
        self.variables = [*scheme.velocity_variables, scheme.scalar_variable]
        self.locations = [scheme.velocity_at] * len(scheme.velocity_variables) + [scheme.scalars_at]
        self.rows, self.scalars = sum(variable.size for variable in self.variables), scheme.scalar_variable.size
        self.positions = np.concatenate([mesh.points(location) for location in self.locations])

        # The energy is ½ Σ (weight · value)², per unit mass: (|u|² + b²/N²)/2 + g η²/(2H), averaged.
        physics, total = case.physics, mesh.face_area.sum()
        weights = np.sqrt(np.concatenate([scheme.area(place) for place in self.locations]) / (total * self.layers))
        weights[-self.scalars :] /= physics.buoyancy_frequency
        gravity = 0.0 if physics.rigid_lid else physics.gravity
        self.weights = weights
        self.eta_weights = np.sqrt(scheme.area(scheme.scalars_at) * gravity / (total * physics.depth))

    @cached_property
    def program(self) -> Program:
        """The tendency, without the surface pressure."""
        with blaming_plugin(self.case.scheme.plugin):
            stages = tendencies(self.case, self.scheme)
        return Program(self.variables, stages, self.positions, self.layers)

    @cached_property
    def barotropic(self) -> Barotropic:
        with threadpool_limits(1, "blas"), blaming_plugin(self.case.scheme.plugin):
            return Barotropic(self.case, self.scheme)

    @cached_property
    def lid(self) -> Surface:
        with threadpool_limits(1, "blas"):
            return Surface(self.barotropic)

    def balance(self, columns: np.ndarray) -> None:
        """Subtract, in place, the pressure gradient that leaves the depth-summed flow without divergence."""
        shift = np.zeros(self.rows)
        self.lid.solve(columns.sum(1), np.zeros(self.scalars), shift)
        columns -= shift[:, None]

    def split(self, columns: np.ndarray) -> list[np.ndarray]:
        """Views of each variable's rows."""
        return np.split(columns, np.cumsum([variable.size for variable in self.variables[:-1]]))

    def amplitude_rows(self) -> np.ndarray:
        """On a lattice, the state's row (amplitude, cell) of each of a unit cell's values."""
        lattice = self.mesh.lattice
        assert lattice is not None
        variables = self.split(np.arange(self.rows))
        return np.concatenate([rows[lattice.sublattices(self.positions[rows])] for rows in variables])

    def energies(self, state: State) -> tuple[float, float]:
        """The kinetic and the potential energy, in J/kg."""
        rows = np.einsum("ij,ij->i", state.columns, state.columns) * self.weights**2 / 2
        surface = ((state.eta * self.eta_weights) ** 2).sum() / 2
        return float(rows[: -self.scalars].sum()), float(rows[-self.scalars :].sum() + surface)

    def noise(self, seed: int) -> State:
        """White noise of 1 mm/s in velocity and as much energy in buoyancy, in balance with the lid."""
        columns = np.random.default_rng(seed).standard_normal((self.rows, self.layers))
        columns *= _NOISE_SPEED
        columns[-self.scalars :] *= self.case.physics.buoyancy_frequency
        self.balance(columns)
        # On tri-c, a checkerboard of buoyancy would push for ever on a flow that continuity cannot see.
        null, buoyancy = self.barotropic.null, columns[-self.scalars :]
        buoyancy -= np.einsum("pi,pj->ij", null, np.einsum("pi,ij->pj", null * self.barotropic.area, buoyancy))
        return State(columns, np.zeros(self.scalars))
