"""A sweep's spectra and largest growth rates."""

import itertools

import numpy as np
import xarray as xr
from matplotlib import colormaps
from matplotlib.figure import Figure

from ..datasets.captions import caption
from .style import GROWTH, axis_title, growth_axes, new_figure

_MOST_IN_LEGEND = 12


def _text(value: object) -> str:
    return f"{value:g}" if isinstance(value, float) else str(value)


def sweep(data: xr.Dataset) -> Figure:
    keys = [str(key) for key in data["max_growth_rate"].dims]
    method = "Fourier analysis" if data.attrs["route"] == "fourier" else "simulation"
    title = f"Growth against {' and '.join(keys)}, by {method}"
    note = f"The sweep varies this case. {caption(data)} Rates are in units of each case's own M²/N = |f|/√Ri."
    if "axis" in data.attrs:
        note += " The cutoff is about the shortest wave that a mesh holds."
    figure = new_figure(11 if "axis" in data.attrs else 7.5, 5, title, note)
    peaks, *spectra = figure.subplots(1, 2 if "axis" in data.attrs else 1, squeeze=False)[0]

    # The numeric key with the most values runs along x, and each combination of the others is a line.
    along = max(keys, key=lambda key: (data[key].dtype.kind in "if", data.sizes[key]))
    others = [key for key in keys if key != along]
    values = data[along].values
    numeric = values.dtype.kind in "if" and np.isfinite(values).all()
    if numeric:
        data = data.sortby(along)
    x = data[along].values if numeric else np.arange(len(values))
    lines = list(itertools.product(*(data[key].values for key in others)))
    for i, line in enumerate(lines):
        chosen = data.sel(dict(zip(others, line, strict=True)))
        label = ", ".join(f"{key} {_text(value)}" for key, value in zip(others, line, strict=True))
        tint = colormaps["tab10"](i % 10)
        peaks.plot(
            x, chosen["max_growth_rate"] / chosen["growth_unit"], "o-" if numeric else "o", color=tint, label=label
        )
        for axes in spectra:
            for j in range(len(x)):
                one = chosen.isel({along: j})
                shade = {"color": tint, "alpha": 1 - 0.75 * j / len(x)} if others else {}
                name = None if i else f"{along} {_text(one[along].item())}"
                wavenumber = np.hypot(one["kx"], one["ky"]) / one["cutoff"]
                axes.plot(wavenumber, one["growth_rate"] / one["growth_unit"], label=name, linewidth=1.2, **shade)
    if not numeric:
        peaks.set_xticks(x, [_text(value)[-30:] for value in values], rotation=30, ha="right")
    elif x[0] > 0 and x[-1] > 50 * x[0]:
        peaks.set_xscale("log")
        peaks.xaxis.set_major_formatter("{x:g}")
    peaks.set(xlabel=data[along].attrs["long_name"], ylabel=GROWTH, title="Largest growth rate")
    if others and len(lines) <= _MOST_IN_LEGEND:
        peaks.legend()
    for axes in spectra:
        growth_axes(axes, axis_title(data.attrs["axis"]))
        if len(x) <= _MOST_IN_LEGEND:
            axes.legend()
    return figure
