"""A case's equations with a grid's symbols, from which each wavevector gets its `Wave`."""

import copy

import numpy as np
from scipy import sparse

from eady.cases import Case
from eady.cases.sections import Eddies

from .closures.drag import bottom_direction
from .closures.gm import GentMcWilliams
from .closures.redi import Redi
from .directions import Split, downstream, on_axes
from .layers import Layers
from .symbols.grid import OPERATORS, POWERS, Grid, is_directed
from .symbols.symbol import Symbol
from .terms import Terms
from .wave import Wave

_GENERIC = np.array([[0.731, 1.194]])  # a wavevector times the spacing, at which no symbol has a chance zero


class System:
    """The equations of `case` with the symbols of `grid`, whose rows lie at `rotation` radians to the x axis."""

    def __init__(self, case: Case, grid: Grid, rotation: float = 0.0) -> None:
        self.case = case
        self.grid = grid
        self.rotation = rotation
        self.to_lattice = np.array([[np.cos(rotation), -np.sin(rotation)], [np.sin(rotation), np.cos(rotation)]])
        self._layers = Layers(case)
        self._gm = GentMcWilliams(case, self._layers) if case.eddies.gm else None
        self._redi = Redi(case) if case.eddies.redi else None
        splits = self._directions()
        self._weights = {name: split.weights.astype(complex) for name, split in splits.items()}
        self._symbols = _Table(self._needed_symbols(splits))
        self._generic: Wave | None = None
        self._with_other_eddies: dict[Eddies, System] = {}

        # In scaled amplitudes, a uniform flow and a uniform buoyancy have their true energy.
        self.velocities = len(grid.components)
        self.velocity_scale = np.sqrt(2 / (grid.components**2).sum())
        of_velocity = self.velocity_scale * np.sqrt(self._layers.shares)
        of_buoyancy = np.sqrt(self._layers.shares / (grid.scalars * case.column.stratification))
        self.scales = np.array([of_velocity] * self.velocities + [of_buoyancy] * grid.scalars)

    def _directions(self) -> dict[str, Split]:
        """The directions that each of the `DIRECTED` operators is needed for, with the layers' weights."""
        case = self.case
        column = self.case.column
        sectors = self.grid.linear_in_sectors
        axes = case.physics.axes @ self.to_lattice
        turned = axes[::-1] * [[1], [-1]]  # x → x⊥
        flow = column.flow_vectors
        carrying = np.vstack([flow + self._gm.flow if self._gm else flow, flow[-1]])  # The surface feels no U*.
        splits = {
            "momentum_advection": downstream(flow, axes, sectors),
            "scalar_advection": downstream(carrying, axes, sectors),
            "w_to_velocity": on_axes(column.shear_vectors, axes, both=column.veers or bool(self._gm)),
            "velocity_to_scalar": on_axes(-case.physics.coriolis * column.shear_vectors, turned, both=column.veers),
        }
        if case.scheme.buoyancy_order == 3 and case.scheme.stepped:
            splits["scalar_advection_slopes"] = splits["scalar_advection"]
        if case.scheme.bottom_drag:
            splits["streamwise_velocity"] = Split(np.ones((1, 1)), bottom_direction(case)[None] @ axes)
        if case.eddies.active:
            splits["vertex_derivative"] = splits["vertex_divergence"] = Split(np.eye(2), axes)
        return splits

    def _needed_symbols(self, splits: dict[str, Split]) -> dict[str, list[Symbol]]:
        scheme = self.case.scheme
        extras = {
            "smoothed_velocity": scheme.backscatter != 0,
            "grad_div": scheme.divergence_factor != 1,
            "smoothed_scalar": self.case.eddies.active,
        }
        names = [*OPERATORS, *(name for name, needed in extras.items() if needed)]
        directions = dict.fromkeys(names, np.zeros((1, 2))) | {name: one.directions for name, one in splits.items()}
        return {name: [self.grid.symbol(name, one) for one in its] for name, its in directions.items()}

    def with_case(self, case: Case) -> "System":
        """The system of a case that differs only in its spacing, its step's length or the size of its dissipation."""
        known = self._with_other_eddies  # The eddy schemes have a background of their own.
        if case.eddies != self.case.eddies and case.eddies not in known:
            known[case.eddies] = System(case, self.grid, self.rotation)
        other = copy.copy(known.get(case.eddies, self))
        other.case = case
        other._generic = None
        return other

    def waves(self, wavevectors: np.ndarray) -> list[Wave]:
        """The equations at each of `wavevectors` (n, 2), in rad/m."""
        if self._generic is None:
            self._generic = self._waves(_GENERIC @ self.to_lattice.T / self.case.mesh.spacing, None)[0]
        return self._waves(wavevectors, self._generic)

    def _waves(self, wavevectors: np.ndarray, generic: Wave | None) -> list[Wave]:
        values = self._symbols(wavevectors @ self.to_lattice, self.case.mesh.spacing)
        background = self._weights, self._layers, self._gm, self._redi
        terms = (
            Terms(self.case, {name: each[i] for name, each in values.items()}, *background)
            for i in range(len(wavevectors))
        )
        return [
            Wave(one, its, self.scales, self.velocities, generic) for one, its in zip(wavevectors, terms, strict=True)
        ]


class _Table:
    """Symbols that are evaluated together, so that a single wavevector is cheap too."""

    def __init__(self, stacks: dict[str, list[Symbol]]) -> None:
        symbols = [symbol for stack in stacks.values() for symbol in stack]
        terms = list(dict.fromkeys(term for symbol in symbols for term in symbol.terms))
        self._displacements = np.array([term.displacement for term in terms])
        self._powers = np.array([(term.dx, term.dy) for term in terms])
        self._parts: dict[str, tuple[slice, tuple[int, ...]]] = {}
        places = {term: place for place, term in enumerate(terms)}
        columns: list[np.ndarray] = []
        spacing_powers: list[int] = []
        for name, stack in stacks.items():
            first = sum(one.shape[1] for one in columns)
            weights = np.zeros((len(terms), len(stack), *stack[0].shape))
            for n, symbol in enumerate(stack):
                for term, matrix in symbol.terms.items():
                    weights[places[term], n] = matrix
            columns.append(weights.reshape(len(terms), -1).astype(complex))
            shape = weights.shape[1:] if is_directed(name) else weights.shape[2:]
            self._parts[name] = slice(first, first + weights[0].size), shape
            spacing_powers += [POWERS[name]] * weights[0].size
        self._spacing_powers = np.array(spacing_powers)
        self._weights = sparse.csr_array(np.hstack(columns).T)

    def __call__(self, wavevectors: np.ndarray, spacing: float) -> dict[str, np.ndarray]:
        """The matrices (n, rows, columns) at `wavevectors` (n, 2), or (n, directions, rows, columns). In SI units."""
        ik = 1j * spacing * wavevectors[:, None]
        factors = np.exp((ik * self._displacements).sum(axis=2)) * (ik**self._powers).prod(axis=2)
        entries = np.divide((self._weights @ factors.T).T, float(spacing) ** self._spacing_powers, order="C")
        return {name: entries[:, own].reshape(-1, *shape) for name, (own, shape) in self._parts.items()}
