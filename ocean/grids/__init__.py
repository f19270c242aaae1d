"""Gridded data: a model's output or a climatology, known by its content. One layout is one file here."""

from eady.runtime.errors import InputError

from .fesom import Fesom
from .grid import Grid
from .icon import Icon
from .lonlat import LonLat
from .mpas import Mpas
from .roms import Roms
from .sources import Sources

_LAYOUTS: tuple[type[Grid], ...] = (Fesom, Mpas, Icon, Roms, LonLat)


def is_gridded(sources: Sources) -> bool:
    return any(layout.recognises(sources) for layout in _LAYOUTS)


def open_grid(sources: Sources, time: str | None = None, euler: tuple[float, float, float] | None = None) -> Grid:
    """The data at the chosen `time`, or at their last. They are read on demand, while `sources` are open."""
    layout = next(layout for layout in _LAYOUTS if layout.recognises(sources))
    if layout is Fesom:
        return Fesom(sources, time, euler)
    if euler:
        raise InputError("--euler turns FESOM's vectors, and these files are not FESOM's output. Leave it out.")
    return layout(sources, time)
