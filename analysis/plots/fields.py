"""A run's fields at one time beside its energy, and a film of all its times."""

from pathlib import Path

import numpy as np
import xarray as xr
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from PIL import Image

from eady.cases import InputError
from eady.runtime.progress import Progress
from eady.runtime.units import DAY

from ..datasets.captions import caption
from ..datasets.quantities import e_folding, rounded
from ..datasets.subsets import IncompleteError, seconds
from ..simulation.energy import energy_growth
from .mesh import polygons
from .style import IDEAL_STYLE, fill, new_figure

MOST_FRAMES = 60
_FIELDS = ("buoyancy", "v", "w", "u", "eta")  # The first three that a file can show are drawn.
_COLOURS = "RdBu_r"
_CURVE = "#0072b2"
_MARKER = "#e69f00"
_FRAME_TIME = 150  # ms
_LAST_FRAME_TIME = 1500  # ms


class RunPicture:
    """Maps, and the history of energy, as far as `data` holds them. `show` fills in one record.

    `layer` counts from 1 at the top, or from −1 at the bottom. Without it w is at mid-depth and the rest at the top.
    With `relative`, each map is divided by its largest value, so that the colours hold for all times.
    """

    def __init__(self, data: xr.Dataset, layer: int | None, relative: bool = False) -> None:
        self._data = data
        self._relative = relative
        self._time = seconds(data)
        fields = [_in_layer(data[name], layer) for name in _FIELDS if _can_map(data, name)][:3]
        has_history = "log_energy" in data and len(self._time) > 1
        count = len(fields) + has_history
        if not count:
            raise IncompleteError(
                "This part of a run has nothing to draw. Keep log_energy at two times or more, or a field with its "
                "polygons: the variables whose names start with mesh (for ncks, -v 'buoyancy,^mesh')."
            )
        rows, columns = (2, 2) if count == 4 else (1, count)
        self.figure = new_figure(max(7.5, min(5.5 * columns, 14)), 4.2 * rows + 0.4 * (rows == 1), "", caption(data))
        self._title = self.figure.texts[0]
        panels = self.figure.subplots(rows, columns, squeeze=False).ravel()
        self._maps = [(field, self._map(axes, field)) for axes, field in zip(panels, fields, strict=False)]
        self._now = _history(panels[-1], data, self._time) if has_history else None

    def _map(self, axes: Axes, field: xr.DataArray) -> PolyCollection:
        shapes = fill(axes, polygons(self._data, field.attrs["mesh"]), None, cmap=_COLOURS, clim=(-1, 1))
        depth = f" at a depth of {rounded(-float(field['z']))} m" if "z" in field.coords else ""
        name = field.attrs.get("long_name", field.name).partition(",")[0].removesuffix(" at mid-layer")
        axes.set_title(f"{name.capitalize()}{depth}")
        label = "share of its largest value" if self._relative else field.attrs.get("units", "")
        self.figure.colorbar(shapes, label=label, shrink=0.85)
        return shapes

    def show(self, record: int) -> None:
        for field, shapes in self._maps:
            values = field.isel(time=record).values
            limit = float(np.nan_to_num(abs(values)).max()) or 1.0
            shapes.set(**{"array": values / limit} if self._relative else {"array": values, "clim": (-limit, limit)})
        if self._now:
            self._now.set_markevery([record % len(self._time)] if self._maps else [])
        exponent = int(self._data["scale_exponent"][record]) if "scale_exponent" in self._data else 0
        scaled = f", divided by 2^{exponent}" if exponent and not self._relative else ""
        self._title.set_text(f"Fields at day {self._time[record] / DAY:.4g}{scaled}" if self._maps else "A run")


def run(data: xr.Dataset, layer: int | None = None, time: float | None = None) -> Figure:
    """The record nearest to `time`, in s, or the last."""
    times = seconds(data)
    slack = np.ptp(times) / len(times) / 2 + 1e-3 * times.max()
    if time is not None and not times.min() - slack <= time <= times.max() + slack:
        raise InputError(
            f"There is no record near {time:g} s. Choose a time from {times.min():g} to {times.max():g} s "
            f"(day {times.min() / DAY:.4g} to {times.max() / DAY:.4g})."
        )
    picture = RunPicture(data, layer)
    picture.show(-1 if time is None else int(abs(times - time).argmin()))
    return picture.figure


def film(data: xr.Dataset, path: Path, layer: int | None, progress: Progress) -> None:
    """Write a GIF of evenly spread records, the first and last among them."""
    count = len(seconds(data))
    if count < 2:
        raise InputError("This run holds a single time, which makes no film. End the picture's name in .png.")
    picture = RunPicture(data, layer, relative=True)
    picture.figure.set_dpi(80)
    canvas = FigureCanvasAgg(picture.figure)
    palette = _palette()
    frames = []
    records = np.linspace(0, count - 1, min(count, MOST_FRAMES)).round().astype(int)
    for record in records:
        picture.show(record)
        canvas.draw()
        picture.figure.set_layout_engine("none")  # The first frame's layout holds, so that nothing shakes.
        frame = Image.fromarray(np.array(canvas.buffer_rgba())[..., :3])
        frames.append(frame.quantize(palette=palette, dither=Image.Dither.NONE))
        progress("Drawing", len(frames), len(records))
    durations = [_FRAME_TIME] * (len(frames) - 1) + [_LAST_FRAME_TIME]
    frames[0].save(path, save_all=True, append_images=frames[1:], duration=durations, loop=0)


def _palette() -> Image.Image:
    """One for all frames, so that no colour flickers: the colour bar, and each line's colour fading into white."""
    fading = [np.linspace(to_rgb(ink), 1, count) for ink, count in (("k", 16), (_CURVE, 8), (_MARKER, 8))]
    colours = np.concatenate([colormaps[_COLOURS](np.linspace(0, 1, 200))[:, :3], *fading])
    palette = Image.new("P", (1, 1))
    palette.putpalette((255 * colours).round().astype(np.uint8).tobytes())
    return palette


def _can_map(data: xr.Dataset, name: str) -> bool:
    """Whether a field is there, with whole polygons for it."""
    topology = data[name].attrs.get("mesh") if name in data else None
    if not all(f"{topology}_{part}" in data for part in ("node_x", "node_y", "face_nodes")):
        return False
    corners = data[f"{topology}_face_nodes"]
    nodes = data[f"{topology}_node_x"]
    whole = corners.ndim == 2 and corners.shape[1] > 2 and corners.max() < nodes.size
    return bool(whole and corners.dims[0] in data[name].dims)


def _in_layer(field: xr.DataArray, layer: int | None) -> xr.DataArray:
    if "z" not in field.dims:
        return field
    count = field.sizes["z"]
    if layer is None:
        return field.isel(z=count // 2 if field.name == "w" else -1)
    if not 0 < abs(layer) <= count:
        raise InputError(f"There is no layer {layer}. Count from 1 at the top to {count}, or from -1 at the bottom.")
    return field.isel(z=count - layer if layer > 0 else -layer - 1)


def _trend(rate: float) -> str:
    if not rate:
        return "no growth"
    return f"amplitude {'e-folds' if rate > 0 else 'decays by a factor of e'} in {e_folding(abs(rate))}"


def _history(axes: Axes, data: xr.Dataset, time: np.ndarray) -> Line2D:
    """Draw energy over time, and return a line of markers. One of them will show the time of the maps."""
    decades = data["log_energy"].values / np.log(10)
    rate = energy_growth(data)
    axes.plot(time / DAY, decades, ".-", color=_CURVE, label="kinetic plus potential")
    line = decades[-1] + 2 * rate * (time - time[-1]) / np.log(10)
    axes.plot(time / DAY, line, label=_trend(rate), **IDEAL_STYLE)
    axes.set(xlabel="time (days)", ylabel="log₁₀ of energy (J/kg)", title="Energy")
    axes.legend(loc="upper left" if rate > 0 else "upper right")
    return axes.plot(time / DAY, decades, "o", color=_MARKER, markersize=11, zorder=1)[0]
