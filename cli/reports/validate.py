"""Two routes side by side, and their verdict."""

import numpy as np
import xarray as xr

from eady.analysis.simulation.measure import TOLERANCE

from ..terminal import say
from .tables import by_wavevector, fastest_by_band, formatted, rates


def validation(data: xr.Dataset) -> None:
    reference, compared = data.attrs["reference"], data["compared"].values
    name = "Fourier" if reference == "fourier" else "eigensolve"
    simulated, expected = rates(data, "growth_rate_simulated"), rates(data, f"growth_rate_{reference}")
    difference = simulated - expected
    wrong = np.flatnonzero(compared & ~(abs(difference) <= TOLERANCE))
    rows = np.arange(len(simulated))
    if reference == "fourier":
        worst = wrong[np.argsort(-abs(difference[wrong]))][:5]
        rows = np.array(list(dict.fromkeys([*fastest_by_band(data, expected), *worst])))
    columns = {
        "simulated": formatted(simulated[rows]),
        name: formatted(expected[rows]),
        "difference": formatted(difference[rows], ".1e"),
        "own err": formatted(rates(data, "growth_rate_error")[rows], ".0e"),
    }
    if reference == "eigensolve":
        columns["regular mesh"] = formatted(rates(data, "growth_rate_fourier")[rows])
    by_wavevector(data, rows, columns)

    if reference == "eigensolve":
        regular = data.attrs["regular_growth_rate"] / data.attrs["growth_unit"]
        say(f"The regular mesh's largest growth would be {regular:.5f}.")
        say(
            "This mesh is irregular. The eigensolve shares the model's operators, "
            "so this is not the independent Fourier check."
        )
    if "growth_rate_external" in data and (external := np.isfinite(data["growth_rate_external"].values)).any():
        say(
            f"At {external.sum()} wavevectors an external wave is the fastest mode, at up to "
            f"{np.nanmax(rates(data, 'growth_rate_external')):.3f}. The implicit step damps such waves, so there the "
            "Fourier rate is that of the time-stepped equations."
        )
    if unsure := (compared & ~data["converged"].values).sum():
        say(f"{unsure} of the compared rates have not converged. A longer run.duration or smaller run.dt would help.")
    if "ill_conditioned" in data and (count := int(data["ill_conditioned"].sum())):
        say(
            f"At {count} of the wavevectors that differ, round-off alone moves the eigenvalue by more than the limit, "
            "so no simulation in double precision can find it. Fewer layers or some dissipation cure that."
        )
    things = "wavevectors" if reference == "fourier" else "modes"
    largest = data.attrs["largest_difference"] / data.attrs["growth_unit"]
    if not compared.any():
        say("PASS: neither route finds growth above 0.02 M²/N.", "bold green")
    elif data.attrs["passed"]:
        say(f"PASS: all {compared.sum()} growing {things} agree, to {largest:.1e} M²/N (limit 1e-3).", "bold green")
    else:
        say(
            f"FAIL: {len(wrong)} of {compared.sum()} growing {things} differ by up to {largest:.1e} M²/N (limit 1e-3).",
            "bold red",
        )
