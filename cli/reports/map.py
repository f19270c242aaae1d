"""The report of `eady map`: how much of the ocean grows false modes, above which speed, and where."""

import math

import numpy as np
import xarray as xr

from eady.analysis.datasets.captions import capitalized
from eady.analysis.datasets.growth_map import FAILED, FINE, MapSummary, second_name
from eady.analysis.datasets.quantities import counted, e_folding, percent
from eady.ocean.sphere import position_text

from ..terminal import say, section, table


def growth_map(data: xr.Dataset) -> None:
    first, *second = MapSummary.of(data)
    say(_headline(first), "bold red" if first.is_false.any() else "bold green")
    count = f"{first.analysed.sum()} of {len(first.rate)} places were analysed"
    section("Data", f"The case {first.name}, in {data.attrs['source']}. {count}.", *data.attrs["comment"].splitlines())
    if first.is_false.any():
        section("Onset", _onset(first))
        section("Worst", "The places where false modes grow fastest:")
        _worst(data, first)
    if remarks := _remarks(first):
        section("Remarks", *remarks)
    for other in second:
        change = f"{percent(other.share())} of the area, against {percent(first.share())}"
        fastest = f" The fastest e-folds in {e_folding(np.nanmax(other.rate))}." if other.is_false.any() else ""
        others = [remark for remark in _remarks(other) if remark not in remarks]
        section("Second case", f"{second_name(data)}: false growth over {change}.{fastest}", *others)
    section(
        "Limits",
        "Each place is analysed as if its column filled the ocean, and only for small disturbances. Data that are "
        "averaged over time have slower currents than a snapshot, and so less false growth.",
    )


def _headline(summary: MapSummary) -> str:
    limit = e_folding(summary.threshold)
    if not summary.analysed.any():
        return "NOT CHECKED: every place was left out."
    if not summary.is_false.any():
        return f"CLEAN: no false mode e-folds in under {limit}, at any place."
    return f"FALSE GROWTH over {percent(summary.share())} of the area: there a false mode e-folds in under {limit}."


def _onset(summary: MapSummary) -> str:
    slowest = f"The slowest flow with false growth has {summary.speed[summary.is_false].min():.2g} m/s."
    if math.isnan(onset := summary.onset_speed):
        return f"Here, false growth does not depend on the speed alone. {slowest}"
    is_faster = summary.speed >= onset
    if not (summary.analysed & ~is_faster).any():
        return f"False growth starts below the speeds of this map. {slowest}"
    faster = percent(summary.share(is_faster))
    slower = percent(summary.share(~is_faster))
    return (
        f"False growth starts near {onset:.2g} m/s. It covers {faster} of the area where the flow is faster than that, "
        f"and {slower} of the rest."
    )


def _worst(data: xr.Dataset, summary: MapSummary) -> None:
    rows = []
    for rank, index in enumerate(summary.worst, 1):
        place = {name: data[name].values[index] for name in ("lon", "lat", "spurious_wavelength", "spacing", "depth")}
        rows.append(
            (
                str(rank),
                position_text((place["lon"], place["lat"])),
                e_folding(summary.rate[index]),
                f"{place['spurious_wavelength'] / 1000:.3g}",
                f"{place['spacing'] / 1000:.3g}",
                f"{summary.speed[index]:.2f}",
                f"{place['depth']:.0f}",
                "" if summary.status[index] == FINE else str(summary.status[index]),
            )
        )
    headings = ("", "place", "e-folds in", "wavelength (km)", "spacing (km)", "speed (m/s)", "depth (m)", "")
    table(headings, rows, left=2)


def _remarks(summary: MapSummary) -> list[str]:
    lines = []
    for remark, (count, share) in summary.remarks().items():
        start = capitalized(remark) if remark.startswith("left out") else f"Doubtful, since {remark}"
        lines.append(f"{start} ({counted(count, 'place')}, {percent(share)} of the water).")
    failures = [str(status).removeprefix(f"{FAILED}: ") for status in summary.status if str(status).startswith(FAILED)]
    return lines + [f"The first failure: {failure}" for failure in failures[:1]]
