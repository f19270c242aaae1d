"""The report of `eady validate`: whether simulation and analysis agree, and what they say about the scheme."""

import numpy as np
import xarray as xr

from eady.analysis.datasets.captions import AXIS_WORDS
from eady.analysis.datasets.quantities import counted, kilometres
from eady.analysis.simulation.integration import THRESHOLD
from eady.analysis.simulation.measure import TOLERANCE
from eady.cases.stored import stored_settings

from ..terminal import say, section
from .tables import E_FOLDING, by_wavevector, days, explain_units, fastest_by_band, formatted, rates, timed

_NOT_CHECKED = {
    "too_fast": "whose external waves are too fast for the time step to resolve",
    "ill_conditioned": "with ill-conditioned eigenvalues, which round-off alone moves by more than the limit "
    "(fewer layers or some friction cure that)",
}
_MOST_WRONG_ROWS = 5


def validation(data: xr.Dataset) -> None:
    difference = rates(data, "growth_rate_simulated") - rates(data, f"growth_rate_{data.attrs['reference']}")
    allowed = rates(data, "tolerance") if "tolerance" in data else TOLERANCE
    wrong = np.flatnonzero(data["compared"].values & ~(abs(difference) <= allowed))

    say(f"Growth rates from a simulation and from {_reference(data)}", "bold")
    explain_units(data)
    _table(data, difference, wrong)
    _outcome(data, len(wrong))
    section("Agreement", *_agreement(data), *_remarks(data))
    if "spurious_growth_rate" in data:
        _findings(data)


def _is_regular(data: xr.Dataset) -> bool:
    return bool(data.attrs["reference"] == "fourier")


def _reference(data: xr.Dataset) -> str:
    return "Fourier analysis" if _is_regular(data) else "an eigenvalue solver"


def _table(data: xr.Dataset, difference: np.ndarray, wrong: np.ndarray) -> None:
    expected = rates(data, f"growth_rate_{data.attrs['reference']}")
    rows = np.arange(len(expected))
    if _is_regular(data):
        worst = wrong[np.argsort(-abs(difference[wrong]))][:_MOST_WRONG_ROWS]
        rows = np.array(list(dict.fromkeys([*fastest_by_band(data, expected), *worst])))
    columns = {
        "simulated\n(M²/N)": formatted(rates(data, "growth_rate_simulated")[rows]),
        f"{'Fourier' if _is_regular(data) else 'solver'}\n(M²/N)": formatted(expected[rows]),
        E_FOLDING: days(expected[rows], data.attrs["growth_unit"]),
        "difference\n(M²/N)": formatted(difference[rows], ".1e"),
        "estimated\nerror": formatted(rates(data, "growth_rate_error")[rows], ".0e"),
    }
    if not _is_regular(data):
        columns["regular\nmesh"] = formatted(rates(data, "growth_rate_fourier")[rows])
    by_wavevector(data, rows, columns)


def _outcome(data: xr.Dataset, wrong: int) -> None:
    count = int(data["compared"].sum())
    compared = counted(count, "growing wavevector" if _is_regular(data) else "growing mode")
    both = f"the simulation and {_reference(data)}"
    gaps = _not_checked(data)
    if not data.attrs["passed"]:
        say(f"\nFAIL: {both} disagree on {wrong} of {compared}.", "bold red")
        return
    if count:
        text = f"{both} agree on {'' if gaps else 'all '}{compared}"
    else:
        text = f"{both} find no {'other ' if gaps else ''}growth above {THRESHOLD:g} M²/N"
    say(f"\nPASS: {text}.", "bold yellow" if gaps else "bold green")


def _agreement(data: xr.Dataset) -> list[str]:
    largest = data.attrs["largest_difference"] / data.attrs["growth_unit"]
    limit = "1e-3, and 1e-6 where the simulation is that accurate" if "tolerance" in data else "1e-3"
    lines = [f"The largest difference is {largest:.1e} M²/N. The limit is {limit}."]
    if gaps := _not_checked(data):
        lines.append(f"Not checked: {'; '.join(gaps)}.")
    return lines


def _not_checked(data: xr.Dataset) -> list[str]:
    counts = {why: int(data[name].sum()) for name, why in _NOT_CHECKED.items() if name in data}
    gaps = [f"{counted(count, 'wavevector')} {why}" for why, count in counts.items() if count]
    if not _is_regular(data) and np.isfinite(stored_settings(data)["physics.gravity"]):
        gaps.append("external waves, which both methods damp")
    return gaps


def _remarks(data: xr.Dataset) -> list[str]:
    lines = []
    if not _is_regular(data):
        regular = data.attrs["regular_growth_rate"] / data.attrs["growth_unit"]
        lines += [
            "This mesh is irregular, so this is not the independent Fourier check: the solver uses the same "
            "operators as the simulation.",
            f"On the regular mesh, the largest growth would be {regular:.5f} M²/N.",
        ]
    external = rates(data, "growth_rate_external") if "growth_rate_external" in data else np.zeros(0)
    if (growing := external > THRESHOLD).any():
        lines.append(
            f"At {counted(growing.sum(), 'wavevector')} the fastest mode is an external (surface) wave, at up to "
            f"{np.nanmax(external):.3f} M²/N. An ocean model's implicit time step damps such waves."
        )
        if "not_checked" not in data.attrs:
            lines.append("In this file of format 1, their Fourier rate includes that damping.")
    if unsure := (data["compared"].values & ~data["converged"].values).sum():
        lines.append(f"{unsure} of the compared rates have not converged. Try a longer run.duration or shorter run.dt.")
    return lines


def _findings(data: xr.Dataset) -> None:
    """Agreement does not mean that the scheme is good, so the report goes on to say what it grows."""
    waves = f"Among waves {AXIS_WORDS[data.attrs['axis']]}" if "axis" in data.attrs else "On this mesh"
    true = data["physical_peak"].item()
    false = data["spurious_growth_rate"].item()
    grown = "the scheme grows no true mode, or only very slow ones"
    if true:
        grown = f"the scheme's fastest true mode e-folds in {timed(data, true)}"
    section("True growth", f"{waves}, {grown}.")
    text = f"No false mode grows faster than {THRESHOLD:g} M²/N."
    if false:
        wavenumber = np.hypot(data["spurious_kx"].item(), data["spurious_ky"].item())
        shape = f"on waves of {kilometres(2 * np.pi / wavenumber)}" if wavenumber else "in the same way in every cell"
        text = f"Its fastest false mode e-folds in {timed(data, false)}, {shape}."
    section("False growth", text, "`eady check` searches all waves and flows, and gives the cause and the remedies.")
