"""The closed forms of each variant, and grids in which some operators are replaced by their limits."""

from collections.abc import Iterable

import numpy as np

from eady.cases import InputError, Variant
from eady.runtime.errors import choose

from . import cartesian, triangular
from .grid import EXTRAS, OPERATORS, POWERS, Formulas, Grid, is_directed
from .symbol import Symbol

CLOSED_FORMS: dict[tuple[str, str], type[Formulas]] = {
    ("tri-a", "standard"): triangular.TriA,
    ("tri-b", "fdv"): triangular.TriBFdv,
    ("tri-b", "asc"): triangular.TriBAsc,
    ("tri-b", "avi"): triangular.TriBAvi,
    ("tri-b", "fdcre"): triangular.TriBFdcre,
    ("tri-c", "icon"): triangular.TriC,
    ("tri-c", "icon-filtered"): triangular.TriCFiltered,
    ("hex-c", "mpas"): triangular.HexC,
    ("hex-c", "mpas-vertex"): triangular.HexCVertex,
    ("quad-a", "standard"): cartesian.QuadA,
    ("quad-b", "standard"): cartesian.QuadB,
    ("quad-c", "standard"): cartesian.QuadC,
    ("quad-c", "een"): cartesian.QuadCEen,
    ("quad-c", "een-corrected"): cartesian.QuadCEenCorrected,
    ("ideal", "standard"): cartesian.Ideal,
    ("continuous", "standard"): cartesian.Ideal,
}


def closed_form(variant: Variant, upwinding: float = 0.0) -> Grid:
    return CLOSED_FORMS[variant.grid, variant.momentum](variant.buoyancy_order, upwinding)


class WithExact(Grid):
    """`grid`, with each of `operators` replaced by its limit for vanishing spacing at a fixed wavevector."""

    def __init__(self, grid: Grid, operators: Iterable[str]) -> None:
        self._grid = grid
        self.components = grid.components
        self.scalars = grid.scalars
        self.linear_in_sectors = grid.linear_in_sectors
        self._exact = sorted(
            {choose(name.replace("biharmonic", "laplacian"), OPERATORS, "an operator") for name in operators}
        )
        self.source = f"{grid.source}, with exact {', '.join(self._exact)}"

    def symbol(self, operator: str, direction: np.ndarray) -> Symbol:
        symbol = self._grid.symbol(operator, direction)
        if (EXTRAS[operator][1] if operator in EXTRAS else operator) not in self._exact:
            return symbol
        if not _has_limit(symbol, operator):
            others = [name for name in OPERATORS if _has_limit(self._grid.symbol(name, direction), name)]
            raise InputError(
                f"{operator} has no exact limit on this grid: it acts on the grid's extra degrees of freedom with "
                f"a strength that grows without bound as the spacing shrinks. These have one: {', '.join(others)}."
            )
        return symbol.taylor(POWERS[operator])


def _has_limit(symbol: Symbol, operator: str) -> bool:
    return not any(symbol.taylor(degree).terms for degree in range(POWERS[operator]))


class Remembered(Grid):
    """`grid`, with each symbol worked out only once."""

    def __init__(self, grid: Grid) -> None:
        self._grid = grid
        self.components = grid.components
        self.scalars = grid.scalars
        self.source = grid.source
        self.linear_in_sectors = grid.linear_in_sectors
        self._known: dict[tuple[str, bytes], Symbol] = {}

    def symbol(self, operator: str, direction: np.ndarray) -> Symbol:
        if (key := (operator, direction.tobytes() * is_directed(operator))) not in self._known:
            self._known[key] = self._grid.symbol(operator, direction)
        return self._known[key]
