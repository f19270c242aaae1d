"""Where false modes grow, beside the true growth there, and how that follows the flow's speed."""

from typing import Any

import matplotlib
import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap, LogNorm
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import NullLocator

from eady.ocean.sphere import wrapped
from eady.runtime.units import DAY

from ..datasets.growth_map import MapSummary, second_name
from ..datasets.quantities import e_folding, percent
from .style import new_figure

_LAND = "#b9b4aa"
_CLEAN = "#eef5fa"
_LEFT_OUT = "#dedede"
_CASES = ("#c0272d", "#0072b2")
_DAYS = (0.03, 0.1, 0.3, 1, 3, 10, 30, 100, 300)


def growth_map(data: xr.Dataset) -> Figure:
    summaries = MapSummary.of(data)
    first = summaries[0]
    longest = 1 / (first.threshold * DAY)
    days = LogNorm(min(1, longest / 10), longest)
    height = float(
        np.clip(6.2 * _aspect(data) * np.ptp(data["pixel_lat"].values) / np.ptp(data["pixel_lon"].values), 2.8, 4.6)
    )
    figure = new_figure(
        13.5, 2 * height + 1.9, f"Where the case {first.name} grows false modes, in {data.attrs['source']}"
    )
    if len(summaries) > 1:
        panels = figure.subplot_mosaic([["false 0", "false 1"], ["true", "speed"]])
    else:  # The map that matters is the large one.
        figure.set_figheight(1.4 * height + 2.3)
        panels = figure.subplot_mosaic([["false 0", "true"], ["false 0", "speed"]], width_ratios=[1.9, 1])

    names = [first.name, second_name(data)] if len(summaries) > 1 else [""]
    for index, (summary, name) in enumerate(zip(summaries, names, strict=True)):
        title = f"False growth over {percent(summary.share())} of the area"
        axes = panels[f"false {index}"]
        _rates(axes, data, summary.rate, days, "inferno", f"{title}\n{name}".strip())
    _rates(panels["true"], data, data["resolved_peak"].values, days, "viridis", "True growth, as the scheme has it")
    _against_speed(panels["speed"], summaries, ["first case", "second case"] if len(summaries) > 1 else [None])
    kinds = {
        f"takes over {e_folding(first.threshold)} to e-fold": _CLEAN,
        "left out": _LEFT_OUT,
        "land, or no data": _LAND,
    }
    handles = [Patch(facecolor=colour, edgecolor="0.5", linewidth=0.5, label=label) for label, colour in kinds.items()]
    figure.legend(handles=handles, loc="outside lower left", ncols=3)
    return figure


def _aspect(data: xr.Dataset) -> float:
    """A region keeps its shapes at its middle latitude."""
    return float(1 / np.cos(np.radians(data["pixel_lat"].values.mean())))


def _rates(axes: Axes, data: xr.Dataset, rates: np.ndarray, days: LogNorm, colours: str, title: str) -> None:
    """Each pixel has the e-folding time of the place that stands for it."""
    shown, longitude, latitude = (data[name].values for name in ("pixel_place", "pixel_lon", "pixel_lat"))
    if shown.max() >= len(rates):
        raise KeyError("place")
    rate = np.where(shown < 0, np.nan, rates[shown])
    half = np.diff(longitude[:2])[0] / 2, np.diff(latitude[:2])[0] / 2
    extent = longitude[0] - half[0], longitude[-1] + half[0], latitude[0] - half[1], latitude[-1] + half[1]
    style: dict[str, Any] = {"origin": "lower", "extent": extent, "interpolation": "nearest", "aspect": _aspect(data)}
    kind = np.select([shown < 0, np.isnan(rate)], [0, 1], 2)
    axes.imshow(kind, cmap=ListedColormap([_LAND, _LEFT_OUT, _CLEAN]), vmin=0, vmax=2, **style)
    times = 1 / (DAY * np.ma.masked_where(~(rate > data.attrs["threshold"]), rate))
    palette = ListedColormap(matplotlib.colormaps[colours](np.linspace(0.1, 0.92, 256)))
    image = axes.imshow(times, cmap=palette, norm=days, **style)
    if (shown < 0).any():
        axes.contour(longitude, latitude, shown < 0, [0.5], colors="0.35", linewidths=0.4)
    bar = axes.figure.colorbar(image, ax=axes, location="bottom", extend="min", shrink=0.6, aspect=35, pad=0.02)
    bar.set_label("e-folding time (days)")
    _in_days(bar.ax.xaxis, days.vmin or 0, days.vmax or 0)
    axes.xaxis.set_major_formatter(lambda value, _: _degrees(wrapped(value), "EW"))
    axes.yaxis.set_major_formatter(lambda value, _: _degrees(value, "NS"))
    axes.spines[:].set_visible(True)
    axes.set_title(title)


def _against_speed(axes: Axes, summaries: list[MapSummary], labels: list[Any]) -> None:
    """Clean places lie in a row under the threshold."""
    longest = 1 / (summaries[0].threshold * DAY)
    for index, (summary, colour, label) in enumerate(zip(summaries, _CASES, labels, strict=False)):
        with np.errstate(divide="ignore"):
            times = np.where(summary.is_false, 1 / (summary.rate * DAY), longest * (2 + index))
        shown = summary.analysed & (summary.speed > 0)
        axes.scatter(summary.speed[shown], times[shown], 9, colour, alpha=0.55, linewidths=0, label=label)
    axes.axhline(longest, color="0.6", linewidth=0.8, linestyle="--")
    if np.isfinite(onset := summaries[0].onset_speed):
        axes.axvline(onset, color="0.3", linewidth=0.8, label=f"starts near {onset:.2g} m/s")
    rates = np.concatenate([summary.rate[summary.analysed] for summary in summaries])
    shortest = min(longest / 30, 0.7 / (rates.max(initial=summaries[0].threshold) * DAY))
    speeds = summaries[0].speed[summaries[0].speed > 0]
    fastest = speeds.max(initial=0.01)
    axes.set(
        xscale="log",
        yscale="log",
        ylim=(4 * longest, shortest),
        title="False growth against speed: a dot for each place",
    )
    axes.set(xlim=(0.8 * max(speeds.min(initial=fastest), fastest / 300), 1.3 * fastest))
    axes.set(xlabel="speed of the fastest layer (m/s)", ylabel="e-folding time (days)")
    axes.xaxis.set_major_formatter("{x:g}")
    axes.tick_params(axis="x", which="minor", pad=5)  # level with the major labels
    axes.xaxis.set_minor_formatter(lambda value, _: f"{value:g}" if f"{value:e}"[0] == "3" else "")
    _in_days(axes.yaxis, shortest, longest, {2.4 * longest: "clean"})
    if axes.get_legend_handles_labels()[0]:
        axes.legend(loc="upper left", frameon=True, edgecolor="none")


def _in_days(axis: Any, shortest: float, longest: float, more: dict[float, str] | None = None) -> None:
    ticks = {days: f"{days:g}" for days in _DAYS if 0.999 * shortest <= days <= 1.001 * longest} | (more or {})
    axis.set_ticks(list(ticks), list(ticks.values()))
    axis.set_minor_locator(NullLocator())


def _degrees(value: float, sides: str) -> str:
    return f"{abs(value):g}°{'' if abs(value) in (0, 180) else sides[int(value < 0)]}"
