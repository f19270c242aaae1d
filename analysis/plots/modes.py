"""True and false modes with their structure, and the effect of a calibration."""

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from ..datasets.captions import LABEL_WORDS
from ..datasets.quantities import kilometres
from ..datasets.variables import wavevectors_of
from .style import (
    GROWTH,
    IDEAL_STYLE,
    LABEL_COLOURS,
    axis_title,
    growth_axes,
    growth_caption,
    is_line,
    new_figure,
    wavevector_map,
)


def modes(data: xr.Dataset) -> Figure:
    unit = data.attrs["growth_unit"]
    k = wavevectors_of(data) / data.attrs["cutoff"]
    growth = data["mode_growth_rate"].values / unit
    labels = data["mode_label"].values
    present = [label for label in LABEL_COLOURS if (labels == label).any()]
    figure = new_figure(11, 7.6, "Every unstable mode, and whether it is true or false", growth_caption(data))
    upper, lower = figure.subfigures(2, squeeze=False, height_ratios=(5, 4)).ravel()

    if is_line(k) or len(k) < 8:
        axes = upper.subplots()
        wavenumber = np.hypot(*k.T)
        order = np.argsort(wavenumber)
        axes.plot(
            wavenumber[order], data["ideal_growth_rate"][order] / unit, label="continuous equations", **IDEAL_STYLE
        )
        for label in present:
            rows, columns = np.nonzero(labels == label)
            style = {"color": LABEL_COLOURS[label], "label": f"{LABEL_WORDS[label]} mode"}
            axes.plot(wavenumber[rows], growth[rows, columns], "o", ms=3.5, **style)
        growth_axes(axes, axis_title(data.attrs["axis"]) if "axis" in data.attrs else "")
        axes.legend()
    else:
        maps = upper.subplots(1, 3, sharex=True, sharey=True)
        for axes, label in zip(maps, LABEL_COLOURS, strict=True):
            fastest = np.where(labels == label, growth, 0).max(1)
            image = wavevector_map(axes, k, fastest, cmap="magma_r", vmin=0, vmax=np.nan_to_num(growth).max() or 1)
            axes.set_title(f"Fastest {LABEL_WORDS[label]} mode", color=LABEL_COLOURS[label])
            axes.label_outer()
        upper.colorbar(image, ax=maps, label=GROWTH, shrink=0.8)

    if not present:
        lower.text(0.5, 0.5, "No mode is unstable.", ha="center")
        return figure
    *profiles, budget = lower.subplots(1, len(present) + 1, width_ratios=[1] * len(present) + [1.4])
    terms = np.arange(data.sizes["term"])
    height = 0.8 / len(present)
    for i, (axes, label) in enumerate(zip(profiles, present, strict=True)):
        row, column = np.unravel_index(np.argmax(np.where(labels == label, growth, 0)), growth.shape)
        mode = data.isel(wavevector=row, mode=column)
        tint = LABEL_COLOURS[label]
        for name, dashes in (("kinetic", "-"), ("potential", ":")):
            axes.plot(mode[f"{name}_profile"], -data["z"], dashes, marker=".", color=tint, label=name)
        size = np.hypot(*k[row]) * data.attrs["cutoff"]
        wave = f"a wave of {kilometres(2 * np.pi / size)}" if size else "the same in every cell"
        title = f"Fastest {LABEL_WORDS[label]} mode:\n{wave}"
        axes.set(xlabel="share of the energy", ylabel="" if i else "depth (m)", title=title, xlim=(0, None))
        axes.invert_yaxis()
        axes.tick_params(labelleft=not i)
        budget.barh(terms - 0.4 + (i + 0.5) * height, mode["budget"] / unit, height, color=tint)
    profiles[-1].legend()
    budget.set_yticks(terms, [term.replace("_", " ") for term in data["term"].values])
    budget.set(xlabel="part of the growth rate (M²/N)", title="What feeds these modes")
    budget.axvline(0, color="0.6", linewidth=0.8)
    budget.invert_yaxis()
    return figure


def calibration(data: xr.Dataset) -> Figure:
    outcome = "the weakest setting that is enough" if np.isfinite(data["dissipation"]) else "no setting is enough"
    figure = new_figure(9.5, 5, f"Growth before and after the calibration: {outcome}", growth_caption(data))
    axes = figure.subplots()
    unit = data.attrs["growth_unit"]
    wavenumber = np.hypot(*wavevectors_of(data).T) / data.attrs["cutoff"]
    before, after = ("--", "-") if "axis" in data.attrs else ("+", ".")
    for label, name in (("physical", "true or mixed"), ("spurious", "false")):
        for suffix, marks, note in (("_undamped", before, "before"), ("", after, "after")):
            growth = data[f"growth_rate_{label}{suffix}"] / unit
            axes.plot(wavenumber, growth, marks, color=LABEL_COLOURS[label], label=f"{name}, {note}")
    axes.axhline(data.attrs["threshold"] / unit, color="0.45", linestyle=":", label="threshold")
    growth_axes(axes, axis_title(data.attrs["axis"]) if "axis" in data.attrs else "All waves that the mesh holds")
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1))
    return figure
