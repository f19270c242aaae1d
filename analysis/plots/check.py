"""The verdict in one picture: where growth is true and false, the worst mode, and the remedies."""

import textwrap

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Polygon
from scipy.interpolate import griddata

from eady.cases.stored import stored_settings

from ..datasets.captions import caption
from ..datasets.variables import wavevectors_of
from ..datasets.verdict import has_false_growth, peaks, remedies, setting_text
from .style import GROWTH, LABEL_COLOURS, fill, new_figure, zone_outline

_TRUE, _FALSE = LABEL_COLOURS["physical"], LABEL_COLOURS["spurious"]
_PIXELS = 360


def check(data: xr.Dataset) -> Figure:
    false, _, true = peaks(data)
    headline = f"No false mode grows faster than {data.attrs['threshold'] / data.attrs['growth_unit']:g} M²/N"
    if has_false_growth(data):
        against = f", {false.rate / true.rate:.0%} as fast as the true one" if true.rate else ""
        headline = f"A false mode e-folds in {false.days:.3g} days{against}. Its cause is the {data.attrs['cause']}"
    figure = new_figure(13, 7.3, "")
    figure.suptitle(
        f"{data.attrs['model']}: {headline[0].lower()}{headline[1:]}" if "model" in data.attrs else headline,
        fontsize=15,
    )
    figure.supxlabel(textwrap.fill(caption(data), 190), fontsize=8.5, color="0.35")
    left, right = figure.subfigures(1, 2, width_ratios=(1, 1.1), squeeze=False).ravel()
    panels = left.subplot_mosaic("zz;tf", height_ratios=(40, 1))
    _zone(panels["z"], {"physical": panels["t"], "spurious": panels["f"]}, data)
    upper, lower = right.subfigures(2, height_ratios=(1.25, 1), squeeze=False).ravel()
    if "mode_depth" in data:
        plan, depth = upper.subplots(1, 2, width_ratios=(1.9, 1))
        _plan(plan, data)
        _depth(depth, data)
    _bars(lower.subplots(), data)
    return figure


def _zone(axes: Axes, bars: dict[str, Axes], data: xr.Dataset) -> None:
    """Each kind of growth is a wash of its own colour, so that both show where they overlap."""
    unit, cutoff = data.attrs["growth_unit"], data.attrs["cutoff"]
    k, rim = wavevectors_of(data) / cutoff, zone_outline(data["reciprocal_basis"].values) / cutoff
    reach = 1.04 * abs(rim).max()
    pixels = tuple(np.meshgrid(*2 * [np.linspace(-reach, reach, _PIXELS)]))
    false, physical, _ = peaks(data)
    picture = np.ones((_PIXELS, _PIXELS, 3))
    for name, tint, words, peak in (("spurious", _FALSE, "false", false), ("physical", _TRUE, "true", physical)):
        scale = Normalize(0, max(peak.rate, physical.rate, 0.02 * unit) / unit)
        wash = LinearSegmentedColormap.from_list(name, ["white", tint])
        points, rates = np.vstack([k, -k]), np.tile(data[f"growth_rate_{name}"].values / unit, 2)
        values = griddata(points, rates, pixels)
        picture *= wash(scale(np.where(np.isnan(values), griddata(points, rates, pixels, "nearest"), values)))[..., :3]
        axes.figure.colorbar(
            ScalarMappable(scale, wash), bars[name], orientation="horizontal", label=f"{words} {GROWTH}"
        )
        if peak.rate > data.attrs["threshold"]:
            _mark(axes, peak.k / cutoff, f"{words}: {peak.days:.3g} days", tint)
    outline = axes.add_patch(Polygon(rim, fill=False, color="0.5", linewidth=0.8))
    axes.imshow(picture, origin="lower", extent=(-reach, reach, -reach, reach)).set_clip_path(outline)

    case = stored_settings(data)
    angle = np.radians(case["physics.flow_angle"])
    start, arrow = np.array([-0.85, 0.88]) * reach, 0.09 * reach * np.array([np.cos(angle), np.sin(angle)])
    axes.annotate("", start + arrow, start - arrow, arrowprops={"arrowstyle": "->", "color": "0.3"})
    axes.text(start[0], start[1] - 0.15 * reach, "flow", ha="center", color="0.3")
    flow = f"{case['physics.flow_angle']:g}°, shift {case['physics.flow_shift']:g}"
    which = f"the worst of {data.sizes['background']} flows" if data.sizes["background"] > 1 else "one flow"
    axes.set(xlabel="kx / cutoff", ylabel="ky / cutoff", title=f"All waves that the grid holds, in {which} ({flow})")


def _mark(axes: Axes, place: np.ndarray, words: str, tint: str) -> None:
    """Of ±k, the false mode is marked above the middle and the true one below, so that their labels stay apart."""
    side = 1 if tint == _FALSE else -1
    place = place * side * (1 if place[1] >= 0 else -1)
    axes.plot(*place, "o", ms=11, fillstyle="none", color="k")
    box = {"boxstyle": "round,pad=0.2", "fc": "white", "ec": "none", "alpha": 0.85}
    label = axes.annotate(words, place, (0, 17 * side), textcoords="offset points", color=tint, weight="bold", bbox=box)
    label.set(ha="left" if place[0] < 0.3 else "right", va="center")


def _plan(axes: Axes, data: xr.Dataset) -> None:
    corners, buoyancy = data["cell_corners"].values, data["mode_buoyancy"].values
    limit = max(abs(buoyancy).max(), 0.05)
    fill(axes, corners, buoyancy, cmap="PuOr_r", clim=(-1.3 * limit, 1.3 * limit), edgecolor="white", linewidth=0.4)
    metres = 1000 if "km" in axes.get_xlabel() else 1
    points, velocity = data["velocity_points"].values / metres, data["mode_velocity"].values
    length = 0.7 * stored_settings(data)["mesh.spacing"] / metres
    axes.quiver(
        *points.T, *(length * velocity).T, angles="xy", scale_units="xy", scale=1, pivot="mid", width=0.004, minlength=0
    )
    which = "false mode" if has_false_growth(data) else "true mode"
    axes.set_title(f"The {which} at {data['mode_depth'].item():.0f} m: buoyancy and flow")


def _depth(axes: Axes, data: xr.Dataset) -> None:
    tint = _FALSE if has_false_growth(data) else _TRUE
    density = {name: data[f"{name}_profile"] / data["thickness"] for name in ("kinetic", "potential")}
    largest = max(float(values.max()) for values in density.values())
    for (name, values), dashes in zip(density.items(), ("-", ":"), strict=True):
        axes.plot(values / largest, -data["z"], dashes, marker=".", color=tint, label=name)
    axes.set(
        xlabel="energy",
        ylabel="depth (m)",
        title="In depth",
        xlim=(-0.03, 1.05),
        ylim=(float(data["thickness"].sum()), 0),
    )
    axes.legend(fontsize=8.5)


def _bars(axes: Axes, data: xr.Dataset) -> None:
    false, physical, true = peaks(data)
    unit, rows = data.attrs["growth_unit"], [("as it is", physical.rate, false.rate)]
    for one in remedies(data):
        settings = [line.rpartition(": ")[2] for line in one["namelist_lines"]]
        keys = [f"{key.partition('.')[2]} = {setting_text(value)}" for key, value in one["keys"].items()]
        words = "\n".join(
            textwrap.fill(text, 46, max_lines=lines, placeholder=" …")
            for text, lines in ((one["name"], 1), (", ".join(settings or keys).replace(" = ", "="), 2))
        )
        rows.append((words, physical.rate * (1 - one["cost"]), one["spurious_growth_rate"]))
    names, *rates = zip(*rows, strict=True)
    for offset, values, tint in zip((-0.19, 0.19), np.array(rates) / unit, (_TRUE, _FALSE), strict=True):
        bars = axes.barh(np.arange(len(rows)) + offset, values, 0.36, color=tint)
        axes.bar_label(bars, fmt="%.3f", padding=4, fontsize=8.5, color=tint)
    axes.axvline(true.rate / unit, color="0.45", linestyle="--", linewidth=1, zorder=0)
    title = "True and false peaks; dashed, the continuous problem's"
    if "remedies" in data.attrs:
        title = f"{'Remedies' if len(rows) > 1 else 'No remedy was found'}. {title}"
    axes.set_yticks(range(len(rows)), names, fontsize=8.5)
    axes.set(
        xlabel=GROWTH,
        ylim=(max(len(rows), 2) - 0.5, -0.5),
        xlim=(0, 1.15 * max(true.rate, *rates[0], *rates[1], 0.02 * unit) / unit),
    )
    axes.set_title(title, loc="right")
