"""Gridded data: a model's output or a climatology, known by its content. One layout is one file here."""

from pathlib import Path

from .fesom import Fesom
from .fesom_frame import Euler, refuse_angles
from .grid import Grid
from .icon import Icon
from .lonlat import LonLat
from .mpas import Mpas
from .roms import Roms
from .sources import Sources

_LAYOUTS: tuple[type[Grid], ...] = (Fesom, Mpas, Icon, Roms, LonLat)


def is_gridded(sources: Sources) -> bool:
    return any(layout.recognises(sources) for layout in _LAYOUTS)


def holds_gridded_fields(path: Path) -> bool:
    """Whether one file has data in one of the layouts. A mesh alone has none, and neither has a broken file."""
    with Sources({path: False}) as sources:
        return is_gridded(sources) and any(sources.fields())


def open_grid(sources: Sources, time: str | None = None, euler: Euler | None = None) -> Grid:
    """The data at the chosen `time`, or at their last. They are read on demand, while `sources` are open."""
    layout = next(layout for layout in _LAYOUTS if layout.recognises(sources))
    if layout is Fesom:
        return Fesom(sources, time, euler)
    refuse_angles(euler)
    return layout(sources, time)
