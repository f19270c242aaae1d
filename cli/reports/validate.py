"""Two routes side by side, and their verdict."""

import numpy as np
import xarray as xr

from eady.analysis.simulation.integration import THRESHOLD
from eady.analysis.simulation.measure import TOLERANCE
from eady.cases.stored import stored_settings

from ..terminal import say
from .tables import by_wavevector, days, fastest_by_band, formatted, in_days, rates

_NOT_CHECKED = {
    "too_fast": "wavevectors whose external waves are too fast to resolve in time",
    "ill_conditioned": "wavevectors with ill-conditioned eigenvalues, which round-off alone moves by more than the "
    "limit (fewer layers or some dissipation cure that)",
}


def validation(data: xr.Dataset) -> None:
    reference, compared = data.attrs["reference"], data["compared"].values
    name = "Fourier" if reference == "fourier" else "eigensolve"
    simulated, expected = rates(data, "growth_rate_simulated"), rates(data, f"growth_rate_{reference}")
    difference = simulated - expected
    allowed = rates(data, "tolerance") if "tolerance" in data else TOLERANCE
    wrong = np.flatnonzero(compared & ~(abs(difference) <= allowed))
    rows = np.arange(len(simulated))
    if reference == "fourier":
        worst = wrong[np.argsort(-abs(difference[wrong]))][:5]
        rows = np.array(list(dict.fromkeys([*fastest_by_band(data, expected), *worst])))
    columns = {
        "simulated": formatted(simulated[rows]),
        name: formatted(expected[rows]),
        "days": days(expected[rows], data.attrs["growth_unit"]),
        "difference": formatted(difference[rows], ".1e"),
        "own err": formatted(rates(data, "growth_rate_error")[rows], ".0e"),
    }
    if reference == "eigensolve":
        columns["regular mesh"] = formatted(rates(data, "growth_rate_fourier")[rows])
    by_wavevector(data, rows, columns)

    _remarks(data)
    _verdict(data, len(wrong))
    if "spurious_growth_rate" in data:
        _findings(data)


def _remarks(data: xr.Dataset) -> None:
    if data.attrs["reference"] == "eigensolve":
        regular = data.attrs["regular_growth_rate"] / data.attrs["growth_unit"]
        say(f"The regular mesh's largest growth would be {regular:.5f}.")
        say(
            "This mesh is irregular. The eigensolve shares the model's operators, "
            "so this is not the independent Fourier check."
        )
    external = rates(data, "growth_rate_external") if "growth_rate_external" in data else np.zeros(0)
    if (growing := external > THRESHOLD).any():
        say(
            f"At {growing.sum()} wavevectors an external wave is the fastest mode, at up to {np.nanmax(external):.3f}. "
            "An ocean model's implicit step damps such waves."
        )
        if "not_checked" not in data.attrs:
            say("This file is of format 1: there its Fourier rate is that of the time-stepped equations.")
    if unsure := (data["compared"].values & ~data["converged"].values).sum():
        say(f"{unsure} of the compared rates have not converged. A longer run.duration or smaller run.dt would help.")


def _verdict(data: xr.Dataset, wrong: int) -> None:
    count, regular = int(data["compared"].sum()), data.attrs["reference"] == "fourier"
    things = "wavevectors" if regular else "modes"
    limit = "1e-3, and 1e-6 where the measurement is that good" if "tolerance" in data else "1e-3"
    largest = f"{data.attrs['largest_difference'] / data.attrs['growth_unit']:.1e} M²/N (limit {limit})"
    gaps = [f"{int(data[name].sum())} {why}" for name, why in _NOT_CHECKED.items() if name in data and data[name].any()]
    if not regular and np.isfinite(stored_settings(data)["physics.gravity"]):
        gaps.append("external waves, which both sides damp")
    if not data.attrs["passed"]:
        verdict = f"FAIL: {wrong} of {count} growing {things} differ by up to {largest}."
    elif count:
        verdict = f"PASS: {'' if gaps else 'all '}{count} growing {things} agree, to {largest}."
    else:
        verdict = f"PASS: neither route finds {'other ' if gaps else ''}growth above 0.02 M²/N."
    colour = "red" if not data.attrs["passed"] else "yellow" if gaps else "green"
    say(verdict + (f" Not checked: {'; '.join(gaps)}." if gaps else ""), f"bold {colour}")


def _findings(data: xr.Dataset) -> None:
    """That two routes agree says nothing of the scheme, so the last word is about that."""
    unit, where = data.attrs["growth_unit"], "this axis" if "axis" in data.attrs else "this mesh"
    true, false = (float(rates(data, name)) for name in ("physical_peak", "spurious_growth_rate"))
    grown = f"grows the true instability at {true:.3f} M²/N" if true else "grows no true mode of note"
    if false:
        length = 2 * np.pi / np.hypot(data["spurious_kx"].item(), data["spurious_ky"].item() + 1e-300) / 1000
        found = f"and a false one at {false:.3f}{in_days(false, unit)}, on waves of {length:.3g} km"
    else:
        found = "and no false one above 0.02"
    say(f"On {where} the scheme {grown}, {found}.", "bold")
    say("`eady check` searches all waves and flows, and gives the cause and the remedies.")
