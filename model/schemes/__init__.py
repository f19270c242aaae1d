"""The schemes, one grid to a file, and the table that finds each by its names in a case."""

from eady.cases import InputError, Variant, plugins
from eady.cases.catalogue import CONTINUOUS, IDEAL

from .base import Scheme
from .hex_c import HexC, HexCVertex
from .quad import QuadA, QuadB, QuadC, QuadCEen, QuadCEenCorrected
from .registration import register
from .tri_a import TriA
from .tri_b import TriB, TriBAsc, TriBAvi, TriBFdcre, TriBFdv
from .tri_c import TriC, TriCFiltered
from .vertex_scalars import VertexScalars

__all__ = [
    "HexC",
    "HexCVertex",
    "QuadA",
    "QuadB",
    "QuadC",
    "QuadCEen",
    "QuadCEenCorrected",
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
    ("hex-c", "mpas-vertex"): HexCVertex,
    ("quad-a", "standard"): QuadA,
    ("quad-b", "standard"): QuadB,
    ("quad-c", "standard"): QuadC,
    ("quad-c", "een"): QuadCEen,
    ("quad-c", "een-corrected"): QuadCEenCorrected,
}


def scheme_class(variant: Variant, plugin: str | None = None) -> type[Scheme]:
    """A user's scheme, above all one from the case's `plugin`, comes before a built-in one of its name."""
    if variant.grid in (IDEAL, CONTINUOUS):
        raise InputError(
            f"The {variant.grid} grid has no mesh to step. Use it with `eady analyze`, or choose another grid."
        )
    entry = plugins.find(variant, plugin)
    return entry.scheme if entry else SCHEMES[variant.grid, variant.momentum]
