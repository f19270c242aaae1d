"""Labelled branches with their modes' structure, and the effect of a calibration."""

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from ..datasets.captions import caption
from ..datasets.variables import wavevectors_of
from .style import GROWTH, IDEAL_STYLE, LABEL_COLOURS, growth_axes, is_line, new_figure, zone_map


def modes(data: xr.Dataset) -> Figure:
    unit, k = data.attrs["growth_unit"], wavevectors_of(data) / data.attrs["cutoff"]
    growth, labels = data["mode_growth_rate"].values / unit, data["mode_label"].values
    present = [label for label in LABEL_COLOURS if (labels == label).any()]
    figure = new_figure(11, 7.6, caption(data))
    upper, lower = figure.subfigures(2, squeeze=False, height_ratios=(5, 4)).ravel()

    if is_line(k) or len(k) < 8:
        axes, wavenumber = upper.subplots(), np.hypot(*k.T)
        order = np.argsort(wavenumber)
        axes.plot(wavenumber[order], data["ideal_growth_rate"][order] / unit, label="true growth", **IDEAL_STYLE)
        for label in present:
            rows, columns = np.nonzero(labels == label)
            axes.plot(wavenumber[rows], growth[rows, columns], "o", color=LABEL_COLOURS[label], ms=3.5, label=label)
        growth_axes(axes, "Every unstable mode")
        axes.legend()
    else:
        maps = upper.subplots(1, 3, sharex=True, sharey=True)
        for axes, label in zip(maps, LABEL_COLOURS, strict=True):
            fastest = np.where(labels == label, growth, 0).max(1)
            image = zone_map(axes, k, fastest, cmap="magma_r", vmin=0, vmax=np.nan_to_num(growth).max() or 1)
            axes.set_title(f"Fastest {label} mode", color=LABEL_COLOURS[label])
            axes.label_outer()
        upper.colorbar(image, ax=maps, label=GROWTH, shrink=0.8)

    if not present:
        lower.text(0.5, 0.5, "No mode is unstable.", ha="center")
        return figure
    *profiles, budget = lower.subplots(1, len(present) + 1, width_ratios=[1] * len(present) + [1.4])
    terms, height = np.arange(data.sizes["term"]), 0.8 / len(present)
    for i, (axes, label) in enumerate(zip(profiles, present, strict=True)):
        row, column = np.unravel_index(np.argmax(np.where(labels == label, growth, 0)), growth.shape)
        mode, tint = data.isel(wavevector=row, mode=column), LABEL_COLOURS[label]
        for name, dashes in (("kinetic", "-"), ("potential", ":")):
            axes.plot(mode[f"{name}_profile"], data["z"], dashes, marker=".", color=tint, label=name)
        title = f"Fastest {label} mode\nat {np.hypot(*k[row]):.2f} cutoffs"
        axes.set(xlabel="energy share of each layer", ylabel="" if i else "z (m)", title=title, xlim=(0, None))
        axes.tick_params(labelleft=not i)
        budget.barh(terms - 0.4 + (i + 0.5) * height, mode["budget"] / unit, height, color=tint)
    profiles[-1].legend()
    budget.set_yticks(terms, [term.replace("_", " ") for term in data["term"].values])
    budget.set(xlabel="part of the growth rate (M²/N)", title="Their energy budgets")
    budget.axvline(0, color="0.6", linewidth=0.8)
    budget.invert_yaxis()
    return figure


def calibration(data: xr.Dataset) -> Figure:
    figure = new_figure(8, 5, caption(data))
    axes, unit = figure.subplots(), data.attrs["growth_unit"]
    wavenumber = np.hypot(*wavevectors_of(data).T) / data.attrs["cutoff"]
    before, after = ("--", "-") if "axis" in data.attrs else ("+", ".")
    for label, name in (("physical", "physical or mixed"), ("spurious", "spurious")):
        for suffix, marks, note in (("_undamped", before, "before"), ("", after, "after")):
            growth = data[f"growth_rate_{label}{suffix}"] / unit
            axes.plot(wavenumber, growth, marks, color=LABEL_COLOURS[label], label=f"{name}, {note}")
    axes.axhline(data.attrs["threshold"] / unit, color="0.45", linestyle=":", label="threshold")
    outcome = "the weakest setting that will do" if np.isfinite(data["dissipation"]) else "no setting will do"
    growth_axes(axes, f"Calibration ({data.attrs['kind']}): {outcome}")
    figure.legend(loc="outside lower center", ncols=3)
    return figure
