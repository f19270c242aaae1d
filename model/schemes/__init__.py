"""The schemes, one grid to a file, and the table that finds each by its names in a case."""

from collections.abc import Callable
from dataclasses import replace

from eady.cases import InputError, Variant
from eady.cases.catalogue import GRIDS, IDEAL, Grid, variants

from .base import Scheme
from .hex_c import HexC
from .quad import QuadA, QuadB, QuadC
from .tri_a import TriA
from .tri_b import TriB, TriBAsc, TriBAvi, TriBFdcre, TriBFdv
from .tri_c import TriC, TriCFiltered
from .vertex_scalars import VertexScalars

__all__ = [
    "HexC",
    "QuadA",
    "QuadB",
    "QuadC",
    "Scheme",
    "TriA",
    "TriB",
    "TriBAsc",
    "TriBAvi",
    "TriBFdcre",
    "TriBFdv",
    "TriC",
    "TriCFiltered",
    "VertexScalars",
    "register",
]

SCHEMES: dict[tuple[str, str], type[Scheme]] = {
    ("tri-a", "standard"): TriA,
    ("tri-b", "fdv"): TriBFdv,
    ("tri-b", "asc"): TriBAsc,
    ("tri-b", "avi"): TriBAvi,
    ("tri-b", "fdcre"): TriBFdcre,
    ("tri-c", "icon"): TriC,
    ("tri-c", "icon-filtered"): TriCFiltered,
    ("hex-c", "mpas"): HexC,
    ("quad-a", "standard"): QuadA,
    ("quad-b", "standard"): QuadB,
    ("quad-c", "standard"): QuadC,
}


def register(grid: str, momentum: str = "standard") -> Callable[[type[Scheme]], type[Scheme]]:
    """A class decorator that lets cases name a scheme, as a new grid or as a new momentum scheme of a known one."""

    def add(scheme: type[Scheme]) -> type[Scheme]:
        if grid == IDEAL or any((known.grid, known.momentum) == (grid, momentum) for known in variants()):
            raise InputError(f"{grid} {momentum} is built in. Register your scheme under another name.")
        if scheme.__abstractmethods__:
            raise InputError(f"{scheme.__name__} must define {', '.join(sorted(scheme.__abstractmethods__))}.")
        entry = GRIDS.get(grid, Grid(scheme.corners, (), scheme.orders))
        if entry.corners != scheme.corners:
            raise InputError(f"{grid} has faces of {entry.corners} corners. Register {scheme.__name__} as a new grid.")
        GRIDS[grid] = replace(entry, momentum=tuple(dict.fromkeys([*entry.momentum, momentum])))
        SCHEMES[grid, momentum] = scheme
        return scheme

    return add


def scheme_class(variant: Variant) -> type[Scheme]:
    if variant.grid == IDEAL:
        raise InputError("The ideal grid has no mesh to step. Use it with `eady analyze`, or choose another grid.")
    return SCHEMES[variant.grid, variant.momentum]
