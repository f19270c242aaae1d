"""A water column: the profile's rows, and what the layers make of them."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ..datasets.captions import column_caption
from ..datasets.column import veers
from ..datasets.quantities import kilometres
from .style import depth_axis, in_decades, new_figure

_LAYERS: dict[str, Any] = {"color": "#0072b2", "linewidth": 1.6, "label": "layers"}
_ROWS: dict[str, Any] = {"color": "#d53e00", "marker": ".", "markersize": 4, "linestyle": "", "label": "profile"}
_ACROSS = "#009e73"


def column(data: xr.Dataset) -> Figure:
    scales = (
        f"The deformation radius is {kilometres(float(data['deformation_radius']))}, "
        f"and the Richardson number of the whole column is {float(data['bulk_richardson']):.4g}."
    )
    figure = new_figure(11, 5.6, "The water column, as the layers hold it", f"{column_caption(data)} {scales}")
    stratification, flow, richardson, thickness = figure.subplots(1, 4, sharey=True)
    interfaces = np.append(np.cumsum(data["thickness"].values[::-1])[::-1], 0)
    panels = {
        "stratification": (stratification, "N² (1/s²)"),
        "flow": (flow, "flow (m/s)"),
        "richardson": (richardson, "Richardson number"),
        "thickness": (thickness, "layer thickness (m)"),
    }
    for name, (axes, label) in panels.items():
        _steps(axes, data, name, interfaces)
        axes.hlines(interfaces, 0, 1, transform=axes.get_yaxis_transform(), color="0.9", linewidth=0.6, zorder=0)
        axes.set_xlabel(label)
    if veers(data):
        lines = [flow.lines[0], _steps(flow, data, "flow_across", interfaces)]
        lines[1].set_color(_ACROSS)
        flow.legend(lines, ["along the main shear", "to its left"], loc="lower center", bbox_to_anchor=(0.5, 1))
        flow.locator_params(axis="x", nbins=4)
    in_decades(stratification)
    if np.isfinite(data["richardson"]).any():
        in_decades(richardson)
    else:
        richardson.set_xticks([])
        richardson.text(0.5, 0.5, "no shear", ha="center", transform=richardson.transAxes)
    thickness.set_xlim(0, 1.1 * float(data["thickness"].max()))
    depth_axis(stratification, interfaces[0], stretched=data["thickness"].max() > 4 * data["thickness"].min())
    if "profile_depth" in data:
        stratification.legend(loc="lower right")
    return figure


def _steps(axes: Axes, data: xr.Dataset, name: str, interfaces: np.ndarray) -> Line2D:
    """Draw the layers' values over the profile's rows, and return the layers' line."""
    values = np.where(np.isfinite(data[name]), data[name], np.nan)
    (line,) = axes.plot(values.repeat(2), interfaces.repeat(2)[1:-1], **_LAYERS)
    if f"profile_{name}" in data:
        inside = data["profile_depth"].values <= interfaces[0]
        if name == "stratification":  # Noise may be negative, which has no place on the logarithmic axis.
            inside &= data["profile_stratification"].values > values.min() / 100
        axes.plot(data[f"profile_{name}"][inside], data["profile_depth"][inside], zorder=1.5, **_ROWS)
    return line
