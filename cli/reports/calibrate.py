"""The dissipation that was found, and its cost."""

import numpy as np
import xarray as xr

from eady.cases.stored import stored_settings

from ..terminal import say
from .tables import rates


def calibration(data: xr.Dataset) -> None:
    unit, case, kind = data.attrs["growth_unit"], stored_settings(data), data.attrs["kind"]
    nothing, answer = _words(data, kind)
    where = f"on the {data.attrs['axis']} axis" if "axis" in data.attrs else "over the whole zone"
    goal = f"keeps spurious growth under {data.attrs['threshold'] / unit:g} M²/N {where}"
    before, after = (rates(data, f"growth_rate_spurious{suffix}").max() for suffix in ("_undamped", ""))
    if data.attrs["flows"] > 1:
        flow = f"angle {case['physics.flow_angle']:g}° and shift {case['physics.flow_shift']:g}"
        say(f"The worst of {data.attrs['flows']} flows has {flow}.")
    if np.isnan(data["dissipation"]):
        say(f"No {nothing} {goal}: {after:.4f} remains of {before:.4f}.", "bold")
        return
    say(f"{answer} {goal}.", "bold")
    say(f"Spurious growth goes from {before:.4f} to {after:.4f} M²/N.")
    peaks = [float(data[f"physical_peak{suffix}"]) / unit for suffix in ("_undamped", "")]
    say(f"The physical peak goes from {peaks[0]:.4f} to {peaks[1]:.4f} M²/N: a cost of {float(data['cost']):.1%}.")
    if "confirmed" in data.attrs:
        verdict = "confirms it" if data.attrs["confirmed"] else "does NOT confirm it"
        say(
            f"A simulation {verdict}: {float(data['simulated_spurious']) / unit:.4f} M²/N where nothing physical grows."
        )


def _words(data: xr.Dataset, kind: str) -> tuple[str, str]:
    """What was tried, and what was found."""
    value = float(data["dissipation"])
    if kind == "harmonic":
        return "harmonic viscosity up to the spacing times 1 m/s", f"A harmonic viscosity of {value:.3g} m²/s"
    if kind == "upwinding":
        return "upwinding at order 3", f"An upwinding of {value:.3g}, at order 3,"
    if kind == "step":
        return "step down to a sixteenth of the case's", f"A step of {value:.3g} s"
    what = "viscosity and diffusivity" if kind == "both" else f"{kind} alone"
    return f"V up to 1 m/s, as {what},", f"V = {value:.3g} m/s ({float(data['coefficient']):.3g} m⁴/s), as {what},"
