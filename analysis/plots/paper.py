"""The pictures of `eady figures`."""

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from eady.cases.stored import stored_settings

from ..datasets.captions import AXIS_WORDS, short
from ..simulation.integration import THRESHOLD
from ..simulation.measure import TOLERANCE
from .style import GROWTH, IDEAL_STYLE, colour, growth_axes, new_figure

_PAPER_AXIS = "wavenumber, in units of 2π/(√3 spacing)"
_SQUARES_AXIS = "wavenumber, in units of π/spacing"
_UNIT = "M²/N = |f|/√Ri is the unit of growth"
_MODELS = {"tri-b": ("tri-b fdv", "FESOM"), "tri-c": ("tri-c icon", "ICON-O"), "hex-c": ("hex-c mpas", "MPAS")}


def growth_figure(data: xr.Dataset) -> Figure:
    name = data.attrs["figure"]
    case = stored_settings(data)
    squares = name == "quadrilateral"
    columns = 1 if name == "symmetric" else 2
    subject = "Grids of squares"
    if not squares:
        subject = f"Waves {AXIS_WORDS[name]} (the {name} axis), Ri = {case['physics.richardson']:g}"
    rows = data.sizes["panel"] // columns
    title = f"{subject}, {case['scheme.layers']} layers\nLines: Fourier analysis. Points: simulation. {_UNIT}."
    figure = new_figure(4.5 + 4 * columns, 1.2 + 2.85 * rows, title)
    for i, axes in enumerate(figure.subplots(rows, columns).ravel()):
        panel = data.isel(panel=i)
        cutoff = float(panel["cutoff"])
        unit = float(panel["growth_unit"])
        reach = float(panel["wavenumber"][1:].max()) / cutoff if squares else 1
        for scheme in data["scheme"].values:
            one = panel.sel(scheme=scheme)
            style = IDEAL_STYLE if scheme.startswith("ideal") else {"color": colour(scheme), "linewidth": 1.1}
            label = "exact operators" if scheme.startswith("ideal") else short(scheme)
            x, y = (
                np.append(0, one[key] / scale) for key, scale in (("wavenumber", cutoff), ("growth_rate_fourier", unit))
            )
            axes.plot(x[x < 1.04 * reach], y[x < 1.04 * reach], label=label, **style)
            x, y = one["wavenumber_simulated"].values / cutoff, one["growth_rate_simulated"].values / unit
            shown = (one["growth_rate_error"].values < 10 * TOLERANCE * unit) & (y > THRESHOLD) & (x < 1.001 * reach)
            axes.plot(x[shown], y[shown], "o", color=style["color"], markersize=3)
        growth_axes(axes, panel["panel"].item())
        last_row = i >= (rows - 1) * columns
        axes.set(xlim=(0, reach), xlabel=(_SQUARES_AXIS if squares else _PAPER_AXIS) if last_row else "")
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=5)
    return figure


def advection_figure(data: xr.Dataset) -> Figure:
    figure = new_figure(12, 6.8, "Eigenvalues of the advection symbols, for a flow and waves along the mesh's rows")
    variants = [variant.rsplit(" ", 1) for variant in data["variant"].values]
    panels = [
        ("momentum", "Momentum, tri-a and tri-b", ("tri-a", "tri-b"), "2"),
        ("momentum", "Momentum, tri-c icon", ("tri-c icon ",), "2"),
        ("momentum", "Momentum, tri-c icon-filtered", ("tri-c icon-filtered",), "2"),
        ("momentum", "Momentum, hex-c", ("hex-c",), "2"),
        ("scalar", "Buoyancy on vertices (tri-a, tri-b, hex-c)", ("tri-b fdv",), "24"),
        ("scalar", "Buoyancy on triangles (tri-c)", ("tri-c icon ",), "2"),
    ]
    k = data["wavenumber"].values
    for axes, (field, title, starts, orders) in zip(figure.subplots(2, 3, sharey=True).ravel(), panels, strict=True):
        axes.plot(k / data.attrs["cutoff"], k, label="exact", **IDEAL_STYLE)
        for i, (scheme, order) in enumerate(variants):
            if f"{scheme} ".startswith(starts) and order in orders:
                turning = data["turning"].sel(operator=f"{field}_advection").isel(variant=i)
                dotted = order == "4" or scheme.endswith("avi")  # avi lies on top of fdv
                style = {
                    "color": colour(scheme),
                    "linestyle": ":" if dotted else "-",
                    "linewidth": 2.2 if dotted else 1.3,
                }
                lines = axes.plot(k / data.attrs["cutoff"], turning, zorder=3 if dotted else 2, **style)
                lines[0].set_label(short(scheme) if field == "momentum" else f"order {order}")
        axes.set(title=title, xlabel=_PAPER_AXIS, ylabel="imaginary part (flow speed / spacing)", xlim=(0, 1))
        axes.label_outer()
        axes.legend(loc="upper left", fontsize=8, ncols=2)
    return figure


def distortion_figure(data: xr.Dataset) -> Figure:
    figure = new_figure(
        10, 4.6, f"Simulated growth on distorted meshes\nPoints: each mesh. Lines: their mean. {_UNIT}."
    )
    titles = {
        "physical": "True growth: the domain holds one Eady wave",
        "spurious": "False growth: the domain is too small for a true mode",
    }
    for axes, (kind, title) in zip(figure.subplots(1, 2), titles.items(), strict=True):
        for grid, (scheme, model) in _MODELS.items():
            growth = data["max_growth_rate"].sel(kind=kind, grid=grid) / data.attrs["growth_unit"]
            axes.plot(data["jitter"], growth.mean("seed"), color=colour(scheme), label=f"{scheme} ({model})")
            axes.plot(data["jitter"], growth, "o", color=colour(scheme), markersize=3)
        axes.set(xlabel="jitter: the most that a vertex is moved, in spacings", ylabel=GROWTH, title=title)
    figure.axes[1].set_ylim(bottom=0)
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return figure
