"""The verdict in one picture: where growth is true and false, the worst mode, and the remedies."""

import textwrap

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Polygon
from scipy.interpolate import RBFInterpolator
from scipy.ndimage import gaussian_filter

from eady.cases.stored import stored_settings
from eady.runtime.units import DAY

from ..datasets import verdict as found
from ..datasets.captions import capitalized, caption, flow_words
from ..datasets.quantities import e_folding, kilometres, rounded
from ..datasets.variables import wavevectors_of
from .style import LABEL_COLOURS, brillouin_zone, fill, new_figure

_TRUE = LABEL_COLOURS["physical"]
_FALSE = LABEL_COLOURS["spurious"]
_PIXELS = 160
_GROWTH = "growth rate (1/day)"
_RINGS = (2, 3, 5, 12)  # about these wavelengths, in spacings, get a ring


def check(data: xr.Dataset) -> Figure:
    headline = _headline(data)
    title = f"{data.attrs['model']}: {headline}" if "model" in data.attrs else capitalized(headline)
    figure = new_figure(13, 7.4, title, caption(data))
    figure.texts[0].set_fontsize(13.5)
    left, right = figure.subfigures(1, 2, width_ratios=(1, 1.1), squeeze=False).ravel()
    panels = left.subplot_mosaic("zz;tf", height_ratios=(40, 1))
    _all_waves(panels["z"], {"physical": panels["t"], "spurious": panels["f"]}, data)
    upper, lower = right.subfigures(2, height_ratios=(1.25, 1), squeeze=False).ravel()
    if "mode_depth" in data:
        above, depth = upper.subplots(1, 2, width_ratios=(1.9, 1))
        _from_above(above, data)
        _depth(depth, data)
    _bars(lower.subplots(), data)
    return figure


def _headline(data: xr.Dataset) -> str:
    false = found.peak(data, "spurious")
    if false and found.has_false_growth(data):
        causes = {None: "", found.NO_SINGLE_CAUSE: ". It has no single cause"}
        cause = causes.get(name := data.attrs.get("cause"), f". Its cause is the {name}")
        return f"a false mode {found.against_true_growth(data, false)}{cause}"
    clean = f"no false mode e-folds in under {e_folding(data.attrs['threshold'])}"
    return clean if found.verdict(data) == found.CLEAN else f"{clean}, but the ocean is unstable at the grid scale"


def _all_waves(axes: Axes, bars: dict[str, Axes], data: xr.Dataset) -> None:
    """Growth over the Brillouin zone, in waves per km. The two colours multiply, so both show where they overlap."""
    per_km = 1000 / (2 * np.pi)
    k = wavevectors_of(data) * per_km
    boundary = brillouin_zone(data["reciprocal_basis"].values) * per_km
    reach = 1.04 * abs(boundary).max()
    threshold = data.attrs["threshold"]
    picture = np.ones((_PIXELS, _PIXELS, 3))
    for name, tint, words, peak in (
        ("spurious", _FALSE, "false", found.peak(data, "spurious")),
        ("physical", _TRUE, "true", found.peaks_to_compare(data)[0] or found.peak(data, "physical")),
    ):
        rates = data[f"growth_rate_{name}"].values
        scale = Normalize(0, DAY * max(rates.max(), data["physical_peak"].item(), 2 * threshold))
        shades = LinearSegmentedColormap.from_list(name, ["white", tint])
        picture *= shades(scale(DAY * _smooth_map(k / reach, rates)))[..., :3]
        axes.figure.colorbar(
            ScalarMappable(scale, shades), bars[name], orientation="horizontal", label=f"{words} {_GROWTH}"
        )
        if peak and peak.rate > threshold:
            where = f" at {kilometres(peak.wavelength)}" if peak.k.any() else ""
            _mark(axes, peak.k * per_km, reach, f"{words}: {e_folding(peak.rate)}{where}", tint)
    outline = axes.add_patch(Polygon(boundary, fill=False, color="0.5", linewidth=0.8))
    extent = (-reach, reach, -reach, reach)
    axes.imshow(picture, origin="lower", extent=extent, interpolation="bicubic").set_clip_path(outline)

    case = stored_settings(data)
    for spacings in _RINGS:
        km = float(rounded(spacings * case["mesh.spacing"] / 1000, 2))
        axes.add_patch(Circle((0, 0), 1 / km, fill=False, color="0.35", linewidth=0.5, linestyle=":"))
        axes.text(0, 1 / km, f"{km:g} km", ha="center", va="bottom", fontsize=8, color="0.25")
    angle = np.radians(case["physics.flow_angle"])
    start = np.array([-0.85, 0.88]) * reach
    arrow = 0.09 * reach * np.array([np.cos(angle), np.sin(angle)])
    axes.annotate("", start + arrow, start - arrow, arrowprops={"arrowstyle": "->", "color": "0.3"})
    axes.text(start[0], start[1] - 0.15 * reach, "flow", ha="center", color="0.3")
    flow = f"The worst of {data.sizes['background']} flows is" if data.sizes["background"] > 1 else "The flow is"
    axes.set(xlabel="waves per km along x; rings give the wavelength", ylabel="waves per km along y")
    axes.set_title(f"Growth of all waves that the mesh holds\n{flow} {flow_words(case)}")


def _smooth_map(k: np.ndarray, rates: np.ndarray) -> np.ndarray:
    """Pixels over the square from −1 to 1, with rows along y, from scattered samples at ±`k`.

    A smooth surface through samples that do not grow would ripple about 0, so it is drawn through them a little lower.
    """
    points, first = np.unique(np.round(np.vstack([k, -k]), 2), axis=0, return_index=True)
    heights = np.tile(np.where(rates > 0, rates, -0.1 * rates.max()), 2)[first]
    pixels = np.stack(np.meshgrid(*2 * [np.linspace(-1, 1, _PIXELS)]), -1).reshape(-1, 2)
    surface = RBFInterpolator(points, heights, kernel="linear")(pixels).reshape(_PIXELS, _PIXELS)
    return gaussian_filter(surface.clip(0, rates.max()), 1.0)


def _mark(axes: Axes, place: np.ndarray, reach: float, words: str, tint: str) -> None:
    """Of ±k, the false mode is marked on the right and the true one on the left, with their labels in the corners."""
    side = 1 if tint == _FALSE else -1
    place = place * side * (1 if place[0] >= 0 else -1)
    axes.plot(*place, "o", ms=11, fillstyle="none", color="k")
    line = {"arrowstyle": "-", "color": "0.3", "linewidth": 0.6, "shrinkB": 6}
    box = {"boxstyle": "round,pad=0.2", "fc": "white", "ec": "none", "alpha": 0.85}
    label = axes.annotate(words, place, 0.98 * side * np.full(2, reach), color=tint, weight="bold", arrowprops=line)
    label.set(ha="right" if side > 0 else "left", va="top" if side > 0 else "bottom", bbox=box)


def _from_above(axes: Axes, data: xr.Dataset) -> None:
    corners = data["cell_corners"].values
    buoyancy = data["mode_buoyancy"].values
    limit = max(abs(buoyancy).max(), 0.05)
    fill(axes, corners, buoyancy, cmap="PuOr_r", clim=(-1.3 * limit, 1.3 * limit), edgecolor="white", linewidth=0.4)
    metres = 1000 if "km" in axes.get_xlabel() else 1
    points = data["velocity_points"].values / metres
    velocity = data["mode_velocity"].values
    length = 0.7 * stored_settings(data)["mesh.spacing"] / metres
    axes.quiver(
        *points.T, *(length * velocity).T, angles="xy", scale_units="xy", scale=1, pivot="mid", width=0.004, minlength=0
    )
    which = "false mode" if found.has_false_growth(data) else "true mode"
    axes.set_title(f"The {which} at a depth of {data['mode_depth'].item():.0f} m\nColours: buoyancy. Arrows: velocity.")


def _depth(axes: Axes, data: xr.Dataset) -> None:
    tint = _FALSE if found.has_false_growth(data) else _TRUE
    density = {name: data[f"{name}_profile"] / data["thickness"] for name in ("kinetic", "potential")}
    largest = max(float(values.max()) for values in density.values())
    for (name, values), dashes in zip(density.items(), ("-", ":"), strict=True):
        axes.plot(values / largest, -data["z"], dashes, marker=".", color=tint, label=name)
    axes.set(
        xlabel="energy (relative)",
        ylabel="depth (m)",
        title="Where its energy is",
        xlim=(-0.03, 1.05),
        ylim=(float(data["thickness"].sum()), 0),
    )
    axes.legend(fontsize=8.5, borderaxespad=1.5)


def _bars(axes: Axes, data: xr.Dataset) -> None:
    scheme, ocean = found.peaks_to_compare(data)
    true, continuous = (peak.rate if peak else 0.0 for peak in (scheme, ocean))
    rows = [("as it is", true, data["spurious_growth_rate"].item())]
    for one in found.remedies(data):
        settings = [line.rpartition(": ")[2] for line in one["namelist_lines"]]
        keys = [f"{key.partition('.')[2]} = {found.setting_text(value)}" for key, value in one["keys"].items()]
        words = "\n".join(
            textwrap.fill(text, 46, max_lines=lines, placeholder=" …")
            for text, lines in ((one["name"], 1), (", ".join(settings or keys).replace(" = ", "="), 2))
        )
        rows.append((words, true * (1 - one["cost"]), one["spurious_growth_rate"]))
    names, *rates = zip(*rows, strict=True)
    for offset, values, tint in zip((-0.19, 0.19), DAY * np.array(rates), (_TRUE, _FALSE), strict=True):
        bars = axes.barh(np.arange(len(rows)) + offset, values, 0.36, color=tint)
        times = [e_folding(value / DAY) if value > 0 else "none" for value in values]
        axes.bar_label(bars, times, padding=4, fontsize=8.5, color=tint, bbox={"fc": "white", "ec": "none", "pad": 1})
    axes.axvline(DAY * continuous, color="0.45", linestyle="--", linewidth=1, zorder=0)
    title = "The fastest true (blue) and false (red) mode"
    if "remedies" in data.attrs:
        title += ", and remedies" if len(rows) > 1 else ". No remedy was found"
    title += "\nDashed: the true mode in the continuous equations"
    axes.set_yticks(range(len(rows)), names, fontsize=8.5)
    axes.set(
        xlabel=f"{_GROWTH}, and e-folding time",
        ylim=(max(len(rows), 2) - 0.5, -0.5),
        xlim=(0, 1.2 * DAY * max(continuous, *rates[0], *rates[1], 2 * data.attrs["threshold"])),
    )
    axes.set_title(title, loc="right")
