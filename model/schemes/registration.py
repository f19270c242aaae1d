"""Add a user's scheme to those that cases may name."""

from collections.abc import Callable

from eady.cases import InputError, plugins
from eady.cases.catalogue import CONTINUOUS, IDEAL, Grid
from eady.runtime.errors import simplify

from .base import Scheme
from .hex_c import HexC
from .tri_b import TriB
from .tri_c import TriC

# The names of the first release. Those that came later stay free, because plugins may have taken them before.
_RESERVED = {
    "tri-a": ("standard",),
    "tri-b": ("fdv", "asc", "avi", "fdcre"),
    "tri-c": ("icon", "icon-filtered"),
    "hex-c": ("mpas",),
    "quad-a": ("standard",),
    "quad-b": ("standard",),
    "quad-c": ("standard",),
}


def register(grid: str, momentum: str = "standard") -> Callable[[type[Scheme]], type[Scheme]]:
    """A class decorator that lets cases name a scheme, as a new grid or as a new momentum scheme of a known one."""

    def add(scheme: type[Scheme]) -> type[Scheme]:
        known = plugins.known_grid(grid)
        spellings = {simplify(name): name for name in known.momentum} if known else {}
        name = spellings.get(simplify(momentum), momentum)
        if grid in (IDEAL, CONTINUOUS) or name in _RESERVED.get(grid, ()):
            raise InputError(f"{grid} {name} is built in. Register your scheme under another name.")
        if scheme.__abstractmethods__:
            raise InputError(f"{scheme.__name__} must define {', '.join(sorted(scheme.__abstractmethods__))}.")
        if known and known.corners != scheme.corners:
            raise InputError(f"{grid} has faces of {known.corners} corners. Register {scheme.__name__} as a new grid.")
        plugins.add(grid, name, plugins.Entry(scheme, Grid(scheme.corners, (), _orders(scheme), _friction(scheme))))
        return scheme

    return add


def _orders(scheme: type[Scheme]) -> tuple[int, ...]:
    """A user's own advection of buoyancy may know nothing of upwinding, so it does not inherit order 3."""
    for ancestor in scheme.__mro__:
        if "orders" in vars(ancestor):
            break
        if not ancestor.__module__.startswith("eady.") and vars(ancestor).keys() & {"edge_value", "scalar_advection"}:
            return tuple(order for order in scheme.orders if order != 3)
    return scheme.orders


def _friction(scheme: type[Scheme]) -> tuple[str, ...]:
    """The keys of the built-in grid that the class derives from. Quad-b derives from tri-b, but has none."""
    if issubclass(scheme, TriB) and scheme.corners == 3:
        return ("backscatter", "flow_aware", "eddies")
    return ("divergence_factor",) if issubclass(scheme, HexC | TriC) else ()
