"""The data at one place, and the water column that was made of them."""

from typing import Any

import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from eady.ocean.curve import ranges

from .style import depth_axis, in_decades, new_figure

_BLUE = "#0072b2"
_ORANGE = "#d53e00"
_FEW_ROWS = 80  # Up to so many are drawn as larger dots.


def profile(data: xr.Dataset) -> Figure:
    measured = {"temperature": "Conservative Temperature (°C)", "salinity": "Absolute Salinity (g/kg)"}
    measured = {name: label for name, label in measured.items() if f"data_{name}" in data}
    figure = new_figure(7 + 2.2 * len(measured), 6, f"A water column from {data.attrs['source']}")
    *others, stratification, flow = figure.subplots(
        1, len(measured) + 2, sharey=True, width_ratios=[2] * len(measured) + [3, 3]
    )
    for axes, (name, label) in zip(others, measured.items(), strict=True):
        _dots(axes, data, name, color="0.3")
        axes.set_xlabel(label)
        axes.ticklabel_format(axis="x", useOffset=False)
        axes.locator_params(axis="x", nbins=4)
    _stratification(stratification, data)
    _flow(flow, data)
    depth_axis(
        figure.axes[0], 1.02 * float(data["depth"][-1]), stretched=data["thickness"].max() > 4 * data["thickness"].min()
    )
    return figure


def _dots(axes: Axes, data: xr.Dataset, name: str, **style: Any) -> None:
    values = data[f"data_{name}"]
    axes.plot(values, data[f"{name}_depth"], ".", markersize=6 if values.size <= _FEW_ROWS else 1.5, **style)


def _stratification(axes: Axes, data: xr.Dataset) -> None:
    interfaces = data["depth"].values[::2]
    means = data["layer_N2"].values
    axes.plot(means.repeat(2), interfaces.repeat(2)[1:-1], color=_BLUE, linewidth=1.6, label="layers", zorder=3)
    in_decades(axes, margin=0.5)
    unstable = float((data["data_N2"] <= 0).mean())
    _dots(
        axes,
        data[["data_N2"]].where(data["data_N2"] > 0),
        "N2",
        color="0.6",
        label="data" + f" ({unstable:.0%} ≤ 0, not drawn)" * (unstable > 0),
    )
    for i, span in enumerate(ranges(interfaces, data["raised"].values)):
        axes.axhspan(*span, color="#e69f00", alpha=0.25, linewidth=0, label=None if i else "N² raised")
    axes.set_xlabel("N² (1/s²)")
    _legend(axes)


def _flow(axes: Axes, data: xr.Dataset) -> None:
    axes.axvline(0, color="0.85", linewidth=0.8, zorder=0)
    for name, direction, colour in (("u", "east", _BLUE), ("v", "north", _ORANGE)):
        axes.plot(data[name], data["depth"], color=colour, linewidth=1.6, label=direction, zorder=3)
    for name, direction, colour in (("u", "east", _BLUE), ("v", "north", _ORANGE)):
        if f"data_{name}" in data:
            _dots(axes, data, name, color=colour, alpha=0.45, label=f"data, {direction}")
    axes.set_xlabel("flow (m/s)")
    _legend(axes)


def _legend(axes: Axes) -> None:
    axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, columnspacing=1, handlelength=1.3)
