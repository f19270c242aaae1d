"""A case's equations with a grid's symbols, from which each wavevector gets its `Wave`."""

import copy

import numpy as np
from scipy import sparse

from eady.cases import Case

from .layers import Layers
from .symbols.grid import OPERATORS, POWERS, Grid
from .symbols.symbol import Symbol
from .terms import Terms
from .wave import Wave


class System:
    """The equations of `case` with the symbols of `grid`, whose rows lie at `rotation` radians to the x axis."""

    def __init__(self, case: Case, grid: Grid, rotation: float = 0.0) -> None:
        self.case, self.grid, self.rotation = case, grid, rotation
        self.to_lattice = np.array([[np.cos(rotation), -np.sin(rotation)], [np.sin(rotation), np.cos(rotation)]])
        self._symbols, self._layers = _Table(self._needed_symbols()), Layers(case)

        # In scaled amplitudes, a uniform flow and a uniform buoyancy have their true energy.
        self.velocities = len(grid.components)
        self.velocity_scale = np.sqrt(2 / (grid.components**2).sum())
        of_velocity = self.velocity_scale * np.sqrt(self._layers.shares)
        of_buoyancy = np.sqrt(self._layers.shares / (grid.scalars * case.column.stratification))
        self.scales = np.array([of_velocity] * self.velocities + [of_buoyancy] * grid.scalars)

    def _needed_symbols(self) -> dict[str, Symbol]:
        physics, scheme = self.case.physics, self.case.scheme
        along, across = physics.direction @ self.to_lattice, physics.across @ self.to_lattice
        extras = {
            "scalar_advection_slopes": scheme.buoyancy_order == 3 and scheme.stepped,
            "smoothed_velocity": scheme.backscatter != 0,
            "grad_div": scheme.divergence_factor != 1,
        }
        names = [*OPERATORS, *(name for name, needed in extras.items() if needed)]
        symbols = {name: self.grid.symbol(name, across if name == "velocity_to_scalar" else along) for name in names}
        return symbols | {f"{name}_back": self.grid.symbol(name, -along) for name in names if "advection" in name}

    def with_case(self, case: Case) -> "System":
        """The system of a case that differs only in its spacing, its step's length or the size of its dissipation."""
        other = copy.copy(self)
        other.case = case
        return other

    def waves(self, wavevectors: np.ndarray) -> list[Wave]:
        """The equations at each of `wavevectors` (n, 2), in rad/m."""
        spacing = self.case.mesh.spacing
        k = wavevectors @ self.to_lattice * spacing
        values = {name: each / spacing ** POWERS[name.removesuffix("_back")] for name, each in self._symbols(k).items()}
        terms = (
            Terms(self.case, {name: each[i] for name, each in values.items()}, self._layers) for i in range(len(k))
        )
        return [Wave(one, its, self.scales, self.velocities) for one, its in zip(wavevectors, terms, strict=True)]


class _Table:
    """Symbols that are evaluated together, so that a single wavevector is cheap too."""

    def __init__(self, symbols: dict[str, Symbol]) -> None:
        terms = list(dict.fromkeys(term for symbol in symbols.values() for term in symbol.terms))
        self._displacements = np.array([term.displacement for term in terms])
        self._powers = np.array([(term.dx, term.dy) for term in terms])
        self._parts: dict[str, tuple[slice, tuple[int, ...]]] = {}
        columns: list[np.ndarray] = []
        for name, symbol in symbols.items():
            first, nothing = sum(column.shape[1] for column in columns), np.zeros(symbol.shape)
            columns.append(np.array([np.ravel(symbol.terms.get(term, nothing)) for term in terms], complex))
            self._parts[name] = slice(first, first + nothing.size), symbol.shape
        self._weights = sparse.csr_array(np.hstack(columns).T)

    def __call__(self, wavevectors: np.ndarray) -> dict[str, np.ndarray]:
        """Each symbol's matrices (n, rows, columns) at `wavevectors` (n, 2), in units of 1/spacing."""
        ik = 1j * wavevectors[:, None]
        factors = np.exp((ik * self._displacements).sum(axis=2)) * (ik**self._powers).prod(axis=2)
        entries = np.ascontiguousarray((self._weights @ factors.T).T)
        return {name: entries[:, own].reshape(-1, *shape) for name, (own, shape) in self._parts.items()}
