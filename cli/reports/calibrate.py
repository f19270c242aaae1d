"""The report of `eady calibrate`: the setting that was found, and its cost."""

import numpy as np
import xarray as xr

from eady.analysis.datasets.captions import AXIS_WORDS, flow_words
from eady.analysis.datasets.quantities import e_folding
from eady.cases.stored import stored_settings

from ..terminal import say, section
from .tables import explain_units, in_days, rates


def calibration(data: xr.Dataset) -> None:
    unit = data.attrs["growth_unit"]
    threshold = data.attrs["threshold"]
    is_found = not np.isnan(data["dissipation"])
    goal = f"slows all false growth to an e-folding time of over {e_folding(threshold)}"
    say(f"{_answer(data)} {goal}." if is_found else f"No {_tried(data)} {goal}.", "bold")
    explain_units(data)

    before, after = (rates(data, f"growth_rate_spurious{suffix}").max() for suffix in ("_undamped", ""))
    section(
        "False growth",
        f"It goes from {before:.4f} to {after:.4f} M²/N{in_days(after, unit)}.",
        f"The threshold is {threshold / unit:.3g} M²/N. {_searched(data)}",
    )
    if not is_found:
        return
    before, after = (rates(data, f"physical_peak{suffix}") for suffix in ("_undamped", ""))
    section(
        "True growth",
        f"The scheme's peak goes from {before:.4f} to {after:.4f} M²/N: a cost of {float(data['cost']):.1%}.",
    )
    if "confirmed" in data.attrs:
        outcome = "confirms it" if data.attrs["confirmed"] else "does NOT confirm it"
        simulated = rates(data, "simulated_spurious")
        section("Simulation", f"A run from noise {outcome}: at most {simulated:.4f} M²/N where no true mode grows.")


def _searched(data: xr.Dataset) -> str:
    waves = f"waves {AXIS_WORDS[data.attrs['axis']]}" if "axis" in data.attrs else "all waves that the mesh holds"
    if data.attrs["flows"] == 1:
        return f"Searched: {waves}."
    return f"Searched: {waves}, in {data.attrs['flows']} flows. Worst case: a flow {flow_words(stored_settings(data))}."


def _tried(data: xr.Dataset) -> str:
    kind = data.attrs["kind"]
    others = {
        "harmonic": "harmonic viscosity up to the spacing times 1 m/s",
        "upwinding": "upwinding at order 3",
        "step": "time step down to a sixteenth of the case's",
    }
    return others[kind] if kind in others else f"{_biharmonic(kind)} up to 1 m/s"


def _answer(data: xr.Dataset) -> str:
    kind = data.attrs["kind"]
    value = float(data["dissipation"])
    if kind == "harmonic":
        return f"A harmonic viscosity of {value:.3g} m²/s"
    if kind == "upwinding":
        return f"An upwinding of {value:.3g}, at order 3,"
    if kind == "step":
        return f"A time step of {value:.3g} s"
    return f"A {_biharmonic(kind)} of {value:.3g} m/s ({float(data['coefficient']):.3g} m⁴/s)"


def _biharmonic(kind: str) -> str:
    return "biharmonic viscosity and diffusivity" if kind == "both" else f"biharmonic {kind} alone"
