"""The report of `eady check`: the verdict, with days, km and m/s first."""

import math
from typing import Any

import numpy as np
import xarray as xr

from eady.analysis.datasets import verdict as found
from eady.analysis.datasets.captions import capitalized, flow_words
from eady.analysis.datasets.quantities import counted, e_folding, kilometres, rounded
from eady.analysis.datasets.verdict import Peak, number
from eady.analysis.tolerances import FAR, GROWN_WELL, RESOLVED_SPACINGS
from eady.cases.stored import coriolis_of, stored_settings

from ..terminal import say, section
from . import check_advice
from .tables import explain_units, rates, timed, warn_of_limit

_ALWAYS_LEFT_OUT = "walls, topography, the change of f with latitude, and all nonlinear terms"
_EQUATORIAL = 1.27e-5  # |f| at 5°, in 1/s
_ENERGY_SOURCES = {
    "shear_production": "the shear",
    "buoyancy_conversion": "the sloping density surfaces",
    "momentum_advection": "errors in momentum advection",
    "buoyancy_advection": "errors in buoyancy advection",
    "pressure": "errors in the pressure terms",
    "coriolis": "errors in the Coriolis term",
    "time_step": "errors in the time step",
    "gm": "the GM scheme",
    "redi": "Redi diffusion",
}
_DOUBTS = {
    "raised": "it lies in layers whose N² was raised. A real model would mix them.",
    "round_off": "round-off may have made it. Try fewer layers or some friction.",
}


def check(data: xr.Dataset) -> None:
    false = found.peak(data, "spurious")
    _headline(data, false)
    warn_of_limit(data)
    explain_units(data)
    section("True growth", *_true_growth(data))
    if lines := _unresolved_growth(data):
        section("Unresolved", *lines)
    section("False growth", *_false_growth(data, false))
    if not math.isnan(number(data, "onset_speed")):
        section("Onset", _onset(data))
    if false and found.has_false_growth(data) and "verdict" in data.attrs and "step_limit" not in data.attrs:
        section("Size", _size(data, false))
        section("Travel", *_travel(data, false))
    if rivals := found.branches(data, "rival"):
        section("Also false", *(f"Another mode {_described(data, one)}" for one in rivals))
    if "cause" in data.attrs:
        section("Cause", *check_advice.cause(data))
    if "remedies" in data.attrs:
        section("Remedies", *check_advice.remedies(data))
    section("Simulation", _simulation(data))
    section("Left out", *_left_out(data))


def _headline(data: xr.Dataset, false: Peak | None) -> None:
    clean = f"no false mode e-folds in under {e_folding(data.attrs['threshold'])}"
    if false and found.has_false_growth(data):
        say(f"FALSE GROWTH: a false mode {found.against_true_growth(data, false)}.", "bold red")
    elif found.verdict(data) == found.UNRESOLVED_GROWTH:
        say(f"UNRESOLVED GROWTH: {clean}, but the ocean itself is unstable at the grid scale.", "bold yellow")
    else:
        say(f"CLEAN: {clean}.", "bold green")


def _waves(data: xr.Dataset, peak: Peak) -> str:
    spacings = peak.wavelength / stored_settings(data)["mesh.spacing"]
    if spacings > 1000 and not peak.wavelength < 1e7:
        return "in a pattern that repeats in every cell"
    return f"on waves of {kilometres(peak.wavelength)} ({spacings:.{int(spacings < 10)}f} spacings)"


def _doubts(*branches: dict[str, Any]) -> str:
    return "".join(f" Doubtful: {why}" for branch in branches for name, why in _DOUBTS.items() if branch[name])


def _true_growth(data: xr.Dataset) -> list[str]:
    scheme, continuous = found.peaks_to_compare(data)
    if not scheme:
        return [_without_true_growth(data)]
    text = f"The scheme's peak of true growth e-folds in {timed(data, scheme.rate)}, {_waves(data, scheme)}."
    if continuous:
        text += (
            f" That is {scheme.rate / continuous.rate:.1%} of the rate in the continuous equations, where this mode "
            f"e-folds in {e_folding(continuous.rate)} at {kilometres(continuous.wavelength)}."
        )
    return [text + _doubts(*found.branches(data, "resolved")), *_shorter_waves(data)]


def _without_true_growth(data: xr.Dataset) -> str:
    true = found.peak(data, "true")
    if not true:
        return "The continuous equations are stable for all waves that the mesh holds."
    if true.rate == number(data, "unresolved_true_peak"):
        return f"The scheme grows no true wave of {RESOLVED_SPACINGS:g} spacings or more."
    return f"The scheme misses the true peak, which e-folds in {timed(data, true.rate)}, {_waves(data, true)}."


def _shorter_waves(data: xr.Dataset) -> list[str]:
    good = number(data, "shortest_good_wave")
    poor = number(data, "longest_poor_wave")
    enough = f"{GROWN_WELL:.0%} of their true rate"
    if math.isnan(good):
        return [] if math.isnan(poor) else [f"Even waves of {kilometres(poor)} grow at less than {enough}."]
    shorter = "Shorter ones are stable, or nearly so." if math.isnan(poor) else f"At {kilometres(poor)} they do not."
    return [f"Waves down to {kilometres(good)} grow at {enough} or more. {shorter}"]


def _unresolved_growth(data: xr.Dataset) -> list[str]:
    ocean = found.peak(data, "unresolved_true")
    if not ocean or ocean.rate <= data.attrs["threshold"]:
        return []
    text = (
        f"The ocean itself is unstable on waves shorter than {RESOLVED_SPACINGS:g} spacings. The fastest mode "
        f"e-folds in {e_folding(ocean.rate)}, {_waves(data, ocean)}."
    )
    scheme = found.peak(data, "unresolved")
    if not scheme or scheme.rate <= data.attrs["threshold"]:
        return [f"{text} The scheme keeps such waves from growing."]
    return [
        f"{text} In the scheme such waves e-fold in {e_folding(scheme.rate)}, at {kilometres(scheme.wavelength)}. "
        f"They are true, but will look like noise.{_doubts(*found.branches(data, 'unresolved'))}"
    ]


def _false_growth(data: xr.Dataset, false: Peak | None) -> list[str]:
    flows = data.sizes["background"]
    searched = f"Searched: all waves that the mesh holds, in {counted(flows, 'flow')}."
    if not false:
        return [f"None was found. {searched}"]
    case = stored_settings(data)
    text = f"The fastest false mode e-folds in {timed(data, false.rate)}, {_waves(data, false)}"
    if false.k.any():
        angle = np.degrees(np.arctan2(false.k[1], false.k[0])) - case["physics.flow_angle"]
        text += f" at {abs((angle + 90) % 180 - 90):.0f}° to the flow"
    text += "." if found.has_false_growth(data) else ". That is too slow to count."
    if fastest := found.branches(data, "fastest"):
        text += f" {_depth_and_source(fastest[0])}"
    elif found.has_false_growth(data):
        text += f" It is strongest at a depth of {data['mode_depth'].item():.0f} m."
    speed = f" of up to {rounded(number(data, 'top_speed'), 2)} m/s" if "top_speed" in data else ""
    return [text, f"{searched} {'Worst case:' if flows > 1 else 'The flow is'} a current{speed} {flow_words(case)}."]


def _depth_and_source(branch: dict[str, Any]) -> str:
    source = _ENERGY_SOURCES.get(branch["source"], branch["source"].replace("_", " "))
    depth = rounded(branch["depth"])
    return f"It is strongest at a depth of {depth} m, and takes its energy from {source}.{_doubts(branch)}"


def _described(data: xr.Dataset, branch: dict[str, Any]) -> str:
    mode = Peak(branch["growth_rate"], np.array([branch["kx"], branch["ky"]]))
    return f"e-folds in {e_folding(mode.rate)}, {_waves(data, mode)}. {_depth_and_source(branch)}"


def _onset(data: xr.Dataset) -> str:
    onset = number(data, "onset_speed")
    if not onset:
        return "A slower current does not help: false growth stays even when the flow is nearly at rest."
    share = onset / number(data, "top_speed")
    return f"False growth starts when this current reaches {rounded(onset, 2)} m/s, which is {share:.0%} of its speed."


def _size(data: xr.Dataset, false: Peak) -> str:
    case = stored_settings(data)
    velocity = number(data, "saturation_velocity")
    if not math.isnan(velocity):
        return (
            f"FESOM's friction grows with the noise, and stops this mode at about {rounded(velocity, 2)} m/s. That is "
            "the rms velocity in its strongest layer; single values reach 1.8 times that. In channel runs of FESOM "
            "without eddies, this estimate was within 15% for the near-inertial mode. It says nothing about vertical "
            "velocity, or about a later rise through nonlinear advection."
        )
    if "scheme.flow_aware" in case:
        return "No estimate: FESOM's friction does not stop this mode. That happens when it is mostly in the buoyancy."
    text = "Nothing in this case stops the mode, since no friction grows with the noise."
    if case["scheme.grid"] == "tri-b":
        return f"{text} FESOM's friction does. To estimate the size with it, set scheme.flow_aware."
    if case["scheme.vertical"] == "icon" and found.branches(data, "fastest")[0]["source"] == "time_step":
        return f"{text} In channel runs, ICON-O's limiter stopped such modes at a few mm/s. Slower ones can get larger."
    if case["scheme.vertical"] in ("icon", "mpas", "mpas-jacobian") and false.k.any():
        order = rounded(10.0 ** round(math.log10(false.rate * false.wavelength)))
        return (
            f"{text} In channel runs of this model, false modes reached a velocity of about their growth rate times "
            f"their wavelength. That gives only an order of magnitude: here, {order} m/s."
        )
    return f"{text} How large it gets is not known."


def _travel(data: xr.Dataset, false: Peak) -> list[str]:
    speed = number(data, "spurious_group_speed")
    if math.isnan(speed):
        return ["Its group speed could not be found."]
    distance = speed / false.rate
    text = f"Its group speed is {rounded(speed, 2)} m/s, or {rounded(distance / 1000, 2)} km in an e-folding time."
    if distance <= FAR:
        return [f"{text} So it stays where it grows."]
    other = "No false mode above the threshold stays in place."
    if staying := found.branches(data, "staying"):
        other = f"The fastest false mode that stays within {kilometres(FAR)} {_described(data, staying[0])}"
    return [f"{text} So it may leave a narrow current before it is large.", other]


def _simulation(data: xr.Dataset) -> str:
    if "confirmed" not in data.attrs:
        return f"Not checked by a simulation. {data.attrs.get('not_simulated', '')}".strip()
    outcome = "confirms" if data.attrs["confirmed"] else "does NOT confirm"
    mode = "the false mode" if found.has_false_growth(data) else "the scheme's peak"
    return (
        f"A run from noise {outcome} {mode}. On a small mesh it grows at {rates(data, 'simulated_growth_rate'):.4f} "
        f"M²/N, and Fourier analysis gives {rates(data, 'simulated_expected'):.4f}."
    )


def _left_out(data: xr.Dataset) -> list[str]:
    left_out = "; ".join([*data.attrs.get("left_out", "").splitlines(), _ALWAYS_LEFT_OUT])
    lines = [f"{capitalized(left_out)}.", "Linear growth says that a mode starts, not how large it gets."]
    lines += data.attrs.get("warnings", "").splitlines()
    if abs(coriolis_of(stored_settings(data))) < _EQUATORIAL:
        lines.append("Within 5° of the equator a constant f is a poor approximation, above all for true growth.")
    return lines
