"""The case at one place of a map: its own column, f and depth, and on a model's mesh its own lattice and layers."""

import math
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import xarray as xr

from eady.cases import Case, InputError, importers
from eady.cases.loader import from_settings
from eady.ocean.curve import Curve, midway
from eady.ocean.flow import angle_of, main_direction
from eady.ocean.lattice import LEAST_REGULARITY
from eady.ocean.layers import NEAR_EQUATOR, Layers, kept_layers, layers_of, table_text
from eady.ocean.sounding import Sounding
from eady.runtime.paths import PathLike

from ..bridge.problem import lattice_of, need_layers
from ..datasets.growth_map import EQUATOR, NO_LATTICE, NO_THERMAL_WIND, SHALLOW
from ..jobs import Job
from .growth import local_growth

_LEAST_DEPTH = 50.0  # m. In shallower water the top's and the bottom's boundary layers meet.
_LEAST_LAYERS = 4
# What the place decides, and what a Fourier analysis of its lattice has no use for.
_LOCAL = (
    *(f"physics.{key}" for key in ("richardson", "buoyancy_frequency", "coriolis", "latitude", "depth", "profile")),
    *(f"scheme.{key}" for key in ("layers", "thicknesses", "cut_depth")),
    *(f"mesh.{key}" for key in ("file", "x_period", "y_period", "jitter")),
)


@dataclass(frozen=True)
class PlaceJob(Job):
    """The growth at one place. Its `table` travels as text, so that a worker needs none of the ocean's files."""

    table: str
    threshold: float

    def run(self) -> xr.Dataset:
        with tempfile.TemporaryDirectory(prefix="eady-") as folder:
            path = Path(folder) / "column.csv"
            path.write_text(self.table, "utf-8")
            return local_growth(from_settings(self.settings | {"physics.profile": str(path)}), self.threshold)


@dataclass(frozen=True)
class Place:
    """A place that is left out has no `job`. `remarks` say why, or what is doubtful. The units are SI."""

    job: PlaceJob | None
    remarks: tuple[str, ...]
    spacing: float
    top_speed: float = math.nan
    depth: float = math.nan


class LocalCases:
    """Moves one case over the places of a map. Its `source`, a file or a name, tells which model it is of."""

    def __init__(self, case: Case, source: PathLike | None) -> None:
        need_layers(case, "false modes")
        self.case = case
        self.source = source
        self.name = Path(source).name if source else str(case.scheme.variant)
        self.origin = importers.origin(source) if source else None
        regular, rotation = lattice_of(case)
        self._scaling = importers.Scaling(self.origin, regular)
        self._settings = {key: value for key, value in regular.settings().items() if key not in _LOCAL}
        self._settings["physics.flow_angle"] -= math.degrees(rotation)

    def top_speed(self, sounding: Sounding | InputError) -> float | str:
        """Or why the place is left out."""
        layers = self._layers(sounding)
        return layers if isinstance(layers, str) else _top_speed(layers)

    def place(self, sounding: Sounding | InputError, threshold: float) -> Place:
        layers = self._layers(sounding)
        lattice = sounding.lattice if isinstance(sounding, Sounding) else None
        settings = self._settings | (self._scaling.overrides(float(f"{lattice.spacing:.5g}")) if lattice else {})
        if isinstance(layers, str):
            return Place(None, (layers,), settings["mesh.spacing"] if isinstance(sounding, Sounding) else math.nan)
        assert isinstance(sounding, Sounding)
        settings["scheme.thicknesses"] = tuple(np.diff(layers.interfaces).round(4).tolist())
        if lattice:
            direction = angle_of(main_direction(Curve(layers.rows[:, 0], layers.rows[:, 2:]))[0])
            settings["physics.flow_angle"] = round(lattice.flow_angle(direction), 1)
        doubts = (NO_LATTICE,) if lattice and lattice.regularity < LEAST_REGULARITY else ()
        job = PlaceJob(settings, table_text(sounding, layers), threshold)
        return Place(job, doubts, settings["mesh.spacing"], _top_speed(layers), layers.interfaces[-1])

    def _layers(self, sounding: Sounding | InputError) -> Layers | str:
        """The place's column, or why it is left out."""
        if isinstance(sounding, InputError) or sounding.interfaces is None:  # It has fewer than three levels.
            return SHALLOW
        if abs(sounding.latitude) < NEAR_EQUATOR:
            return EQUATOR
        depth = sounding.interfaces[-1]
        scheme = self.case.scheme
        if sounding.lattice:
            thicknesses = np.diff(sounding.interfaces)
        else:
            thicknesses = np.array(scheme.thicknesses or [depth / scheme.layers] * scheme.layers)[: scheme.layers]
        if depth < _LEAST_DEPTH or len(kept_layers(thicknesses.tolist(), depth)) < min(_LEAST_LAYERS, scheme.layers):
            return SHALLOW
        return layers_of(sounding, thicknesses) if sounding.thermal_wind else NO_THERMAL_WIND


def _top_speed(layers: Layers) -> float:
    """At the layers' middles."""
    return float(np.hypot(*Curve(layers.interfaces, layers.flow).at(midway(layers.interfaces)).T).max())
