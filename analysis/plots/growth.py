"""Spectra of growth rates, and a simulation beside its Fourier analysis."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from eady.mesh.tables import cross

from ..datasets.captions import AXIS_WORDS, caption, growth_unit_words, scheme_of
from ..datasets.variables import wavevectors_of
from ..simulation.measure import TOLERANCE
from .style import (
    GROWTH,
    IDEAL_STYLE,
    axis_title,
    brillouin_zone,
    colour,
    fill,
    growth_axes,
    growth_caption,
    is_line,
    new_figure,
    wavevector_map,
)

_BOTH = "Growth rates from a simulation and from Fourier analysis"


def spectrum(data: xr.Dataset) -> Figure:
    figure = new_figure(7.5, 5, "The fastest mode at each wavevector, by Fourier analysis", growth_caption(data))
    axes = figure.subplots()
    k = wavevectors_of(data) / data.attrs["cutoff"]
    growth = data["growth_rate"].values / data.attrs["growth_unit"]
    if is_line(k) or len(k) < 8:
        marks = "-" if "axis" in data.attrs else "o"
        axes.plot(np.hypot(*k.T), growth, marks, color=colour(scheme_of(data)))
        growth_axes(axes, axis_title(data.attrs["axis"]) if "axis" in data.attrs else "")
    else:
        figure.colorbar(
            wavevector_map(axes, k, growth, cmap="magma_r", vmin=0, vmax=max(growth.max(), 0.02)), label=GROWTH
        )
    return figure


def validation(data: xr.Dataset) -> Figure:
    if data.attrs["reference"] == "eigensolve":
        return _irregular(data)
    unit = data.attrs["growth_unit"]
    k = wavevectors_of(data) / data.attrs["cutoff"]
    simulated, fourier = (data[f"growth_rate_{route}"].values / unit for route in ("simulated", "fourier"))
    compared = data["compared"].values
    if "axis" in data.attrs:
        figure = new_figure(8, 6.2, _BOTH, growth_caption(data))
        top, bottom = figure.subplots(2, height_ratios=(3, 1), sharex=True)
        _cut(top, data, 0)
        top.legend()
        bottom.semilogy(np.hypot(*k[compared].T), abs(simulated - fourier)[compared].clip(1e-16), "k.")
        bottom.axhline(TOLERANCE, color="#c0272d", linewidth=1)
        bottom.set(xlabel=top.get_xlabel(), ylabel="difference (M²/N)", ylim=(1e-17, 1), yticks=[1e-15, 1e-9, 1e-3])
        bottom.set_yticklabels(["1e-15", "1e-9", "limit 1e-3"])
        top.set_xlabel("")
        return figure

    figure = new_figure(11, 7.5, _BOTH, growth_caption(data))
    upper, lower = figure.subfigures(2, squeeze=False).ravel()
    # With false growth to show, only the axis with the faster true growth stays.
    shown = (int(data["curve_ideal"][:2].max("sample").argmax("cut")), 2) if data.sizes["cut"] > 2 else (0, 1)
    for i, axes in zip(shown, upper.subplots(1, 2), strict=True):
        _cut(axes, data, i)
    upper.axes[0].legend()
    limits = [axes.get_ylim() for axes in upper.axes]
    for axes in upper.axes:
        axes.set_ylim(np.min(limits), np.max(limits))
    lower.suptitle("All waves that the mesh holds (the Brillouin zone). Long waves are in the middle.", fontsize=10.5)
    maps = lower.subplots(1, 3, sharex=True, sharey=True)
    for axes, values, title in zip(maps, (simulated, fourier), ("Simulation", "Fourier analysis"), strict=False):
        image = wavevector_map(axes, k, values, cmap="magma_r", vmin=0, vmax=max(fourier.max(), 0.02))
        axes.set_title(title)
    lower.colorbar(image, ax=maps[:2], label=GROWTH, shrink=0.9)
    difference = np.where(compared, simulated - fourier, np.nan)
    limit = max(abs(difference[compared]).max(initial=0), 1e-12)
    image = wavevector_map(maps[2], k, difference, cmap="coolwarm", vmin=-limit, vmax=limit)
    maps[2].set_title("Difference, where waves grow")
    lower.colorbar(image, ax=maps[2], label="simulation − Fourier (M²/N)", shrink=0.9)
    for axes in maps:
        axes.plot(
            *(brillouin_zone(data["reciprocal_basis"].values) / data.attrs["cutoff"]).T, color="0.6", linewidth=0.7
        )
        axes.label_outer()
    return figure


def _cut(axes: Axes, data: xr.Dataset, index: int) -> None:
    cut = data.isel(cut=index)
    unit = data.attrs["growth_unit"]
    cutoff = data.attrs["cutoff"]
    direction = cut["cut_direction"].values
    k = wavevectors_of(data) / cutoff
    tint = colour(scheme_of(data))
    truth = "continuous equations" if data.attrs.get("truth") == "continuous" else "exact operators, same layers"
    axes.plot(cut["curve_wavenumber"] / cutoff, cut["curve_ideal"] / unit, label=truth, **IDEAL_STYLE)
    axes.plot(
        cut["curve_wavenumber"] / cutoff, cut["curve_fourier"] / unit, color=tint, label="scheme: Fourier analysis"
    )
    on_line = abs(cross(direction, k)) < 1e-7
    converged = data["converged"].values
    for chosen, face, label in ((converged, tint, "scheme: simulation"), (~converged, "white", "not converged")):
        if (chosen := chosen & on_line).any():
            growth = data["growth_rate_simulated"].values[chosen] / unit
            axes.plot(np.hypot(*k[chosen].T), growth, "o", color=tint, markerfacecolor=face, markersize=4, label=label)
    angle = np.degrees(np.arctan2(direction[1], direction[0])) + 0.0
    name = cut["cut"].item()
    which = AXIS_WORDS.get(name, "where false growth is fastest")
    growth_axes(axes, f"Waves at {angle:.3g}° to the x axis, {which}")


def _irregular(data: xr.Dataset) -> Figure:
    title = "Growth rates on an irregular mesh, from a simulation and from an eigenvalue solver"
    figure = new_figure(11, 4.6, title, f"{caption(data)} {growth_unit_words(data.attrs['growth_unit'])}")
    rates, shape = figure.subplots(1, 2)
    unit = data.attrs["growth_unit"]
    rank = np.arange(data.sizes["mode"]) + 1
    tint = colour(scheme_of(data))
    rates.plot(rank, data["growth_rate_eigensolve"] / unit, "s", color="k", fillstyle="none", ms=10, label="solver")
    rates.plot(rank, data["growth_rate_simulated"] / unit, "o", color=tint, label="simulation")
    rates.plot(rank, data["growth_rate_fourier"] / unit, "x", color="0.45", label="regular mesh, same wavevector")
    rates.axhline(data.attrs["regular_growth_rate"] / unit, label="regular mesh, fastest", **IDEAL_STYLE)
    rates.set(xlabel="mode", ylabel=GROWTH, xticks=rank, title="The fastest modes")
    rates.legend(loc="lower left")
    cells = fill(shape, data["cell_corners"].values, data["mode_buoyancy"].values[0], cmap="RdBu_r", clim=(-1, 1))
    shape.set_title("Fastest mode: buoyancy in the top layer")
    figure.colorbar(cells, label="share of its largest value")
    return figure
