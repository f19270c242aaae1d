"""The verdict, in a few plain lines: in days, km and m/s first."""

import math
from typing import Any

import numpy as np
import xarray as xr

from eady.analysis.datasets import verdict as found
from eady.analysis.datasets.verdict import Peak, e_folding, figure, number
from eady.analysis.tolerances import FAR, GROWN_WELL, RESOLVED_SPACINGS
from eady.cases.stored import coriolis_of, stored_settings

from ..terminal import say, section
from . import check_advice
from .tables import warn_of_limit

_ALWAYS_LEFT_OUT = "walls, topography, the change of f, and all that is nonlinear"
_EQUATORIAL = 1.27e-5  # |f| at 5°, in 1/s
_SOURCES = {
    "shear_production": "the shear",
    "buoyancy_conversion": "the front",
    "pressure": "errors of the pressure terms",
    "coriolis": "the Coriolis term",
    "time_step": "the time step",
    "gm": "GM",
    "redi": "Redi diffusion",
}


def check(data: xr.Dataset) -> None:
    false, is_false = found.peak(data, "spurious"), found.verdict(data) == found.FALSE_GROWTH
    _headline(data, false)
    warn_of_limit(data)
    section("True growth", *_true_growth(data))
    if lines := _unresolved_growth(data):
        section("Unresolved", *lines)
    section("False growth", *_false_growth(data, false))
    if not math.isnan(number(data, "onset_speed")):
        section("Onset", _onset(data))
    if false and is_false and "verdict" in data.attrs and "step_limit" not in data.attrs:
        section("Size", *_size(data, false))
        section("Travel", *_travel(data, false))
    if rivals := found.branches(data, "rival"):
        section("Also false", *(f"Another mode {_described(data, one)}" for one in rivals))
    if "cause" in data.attrs:
        section("Cause", *check_advice.cause(data))
    if "remedies" in data.attrs:
        section("Remedies", *check_advice.remedies(data))
    section("Simulation", _simulation(data))
    left_out = "; ".join([*data.attrs.get("left_out", "").splitlines(), _ALWAYS_LEFT_OUT])
    warnings = data.attrs.get("warnings", "").splitlines()
    if abs(coriolis_of(stored_settings(data))) < _EQUATORIAL:
        warnings.append("Within 5° of the equator a constant f means little, least of all for true growth.")
    section("Left out", f"{left_out}.", "Linear growth says that a mode starts, not how large it gets.", *warnings)


def _headline(data: xr.Dataset, false: Peak | None) -> None:
    verdict, true = found.verdict(data), found.true_peaks(data)[0]
    clean = f"no false mode e-folds in under {e_folding(data.attrs['threshold'])}"
    if false and verdict == found.FALSE_GROWTH:
        against = f", {false.rate / true.rate:.0%} as fast as the true instability" if true else ""
        say(f"FALSE GROWTH: a numerical mode e-folds in {e_folding(false.rate)}{against}.", "bold red")
    elif verdict == found.UNRESOLVED_GROWTH:
        say(f"UNRESOLVED GROWTH: {clean}, but the ocean itself is unstable at the grid scale.", "bold yellow")
    else:
        say(f"CLEAN: {clean}.", "bold green")


def _timed(data: xr.Dataset, rate: float) -> str:
    return f"{e_folding(rate)} ({rate / data.attrs['growth_unit']:.3f} M²/N)"


def _length(metres: float) -> str:
    return f"{figure(metres / 1000)} km"


def _waves(data: xr.Dataset, peak: Peak) -> str:
    spacings = peak.wavelength / stored_settings(data)["mesh.spacing"]
    if spacings > 1000 and not peak.wavelength < 1e7:
        return "in a pattern that repeats in every cell"
    return f"on waves of {_length(peak.wavelength)} ({spacings:.{int(spacings < 10)}f} spacings)"


def _doubts(data: xr.Dataset, role: str) -> str:
    return "".join(_marks(one) for one in found.branches(data, role))


def _marks(branch: dict[str, Any]) -> str:
    raised = " Doubtful: it lives in layers whose N² was raised, where a model's own mixing would act."
    round_off = " Doubtful: round-off may have made it. Fewer layers or some friction would settle that."
    return raised * bool(branch["raised"]) + round_off * bool(branch["round_off"])


def _true_growth(data: xr.Dataset) -> list[str]:
    scheme, ocean = found.true_peaks(data)
    anywhere, unresolved = found.peak(data, "true"), found.peak(data, "unresolved_true")
    if not scheme:
        if not anywhere:
            return ["The continuous problem is stable at all the waves that this grid holds."]
        if unresolved and unresolved.rate == anywhere.rate:
            return [f"The scheme grows no true wave of {RESOLVED_SPACINGS:g} spacings or more."]
        exact = f"{_timed(data, anywhere.rate)}, {_waves(data, anywhere)}"
        return [f"The scheme does not grow the true instability, which e-folds in {exact}."]
    text = f"It e-folds in {_timed(data, scheme.rate)}, {_waves(data, scheme)}."
    if ocean:
        exact = f"{e_folding(ocean.rate)} at {_length(ocean.wavelength)}"
        text += f" That is {scheme.rate / ocean.rate:.1%} of the continuous problem's rate on that branch: {exact}."
    return [text + _doubts(data, "resolved"), *_grown_well(data)]


def _grown_well(data: xr.Dataset) -> list[str]:
    good, poor = number(data, "shortest_good_wave"), number(data, "longest_poor_wave")
    well = f"at {GROWN_WELL:.0%} of their rate or more"
    if math.isnan(good):
        return [] if math.isnan(poor) else [f"Even at {_length(poor)}, true waves do not grow {well}."]
    shorter = "No shorter ones of note are unstable." if math.isnan(poor) else f"At {_length(poor)} they do not."
    return [f"True waves grow well, {well}, down to {_length(good)}. {shorter}"]


def _unresolved_growth(data: xr.Dataset) -> list[str]:
    ocean, scheme = found.peak(data, "unresolved_true"), found.peak(data, "unresolved")
    if not ocean or ocean.rate <= data.attrs["threshold"]:
        return []
    text = f"The ocean itself is unstable under {RESOLVED_SPACINGS:g} spacings: it e-folds in {e_folding(ocean.rate)}"
    grown = "The scheme keeps such waves from growing."
    if scheme and scheme.rate > data.attrs["threshold"]:
        grown = f"The scheme grows such waves in {e_folding(scheme.rate)}, at {_length(scheme.wavelength)}. "
        grown += f"They are true, but will look like noise.{_doubts(data, 'unresolved')}"
    return [f"{text}, {_waves(data, ocean)}. {grown}"]


def _false_growth(data: xr.Dataset, false: Peak | None) -> list[str]:
    case, flows = stored_settings(data), data.sizes["background"]
    searched = f"Searched: all waves, in {flows} flow{'s' * (flows > 1)}."
    if not false:
        return [f"None was found. {searched}"]
    angle = case["physics.flow_angle"]
    heading = np.degrees(np.arctan2(false.k[1], false.k[0]))
    wave = _waves(data, false) + (
        f" at {abs((heading - angle + 90) % 180 - 90):.0f}° to the flow" * false.k.any().item()
    )
    fastest = found.branches(data, "fastest")
    if fastest:
        wave += _place(fastest[0])
    elif found.verdict(data) == found.FALSE_GROWTH:
        wave += f", strongest at a depth of {data['mode_depth'].item():.0f} m"
    speed = f" of up to {figure(number(data, 'top_speed'), 2)} m/s" if "top_speed" in data else ""
    shift = f" (flow_shift {case['physics.flow_shift']:g})" if case["physics.flow_shift"] else ""
    current = f"{'Worst case:' if flows > 1 else 'The flow is'} a current{speed}{shift}, at {angle:g}° to x."
    which = "It" if found.verdict(data) == found.FALSE_GROWTH else "Too slow to count. The fastest"
    mode = f"{which} e-folds in {_timed(data, false.rate)}, {wave}.{_doubts(data, 'fastest')}"
    return [mode, f"{searched} {current}"]


def _place(branch: dict[str, Any]) -> str:
    source = _SOURCES.get(branch["source"], branch["source"].replace("_", " "))
    return f". It is strongest at a depth of {figure(branch['depth'])} m, and is fed by {source}"


def _described(data: xr.Dataset, branch: dict[str, Any]) -> str:
    mode = Peak(branch["growth_rate"], np.array([branch["kx"], branch["ky"]]))
    return f"e-folds in {e_folding(mode.rate)}, {_waves(data, mode)}{_place(branch)}.{_marks(branch)}"


def _onset(data: xr.Dataset) -> str:
    onset, speed = number(data, "onset_speed"), number(data, "top_speed")
    if not onset:
        return "No slower current is clean: false growth stays when the flow is all but at rest."
    return (
        f"The set-up is clean in currents of this shape below {figure(onset, 2)} m/s, {onset / speed:.0%} of this one."
    )


def _size(data: xr.Dataset, false: Peak) -> list[str]:
    case, velocity = stored_settings(data), number(data, "saturation_velocity")
    if not math.isnan(velocity):
        return [
            f"FESOM's flow-aware friction stops it at about {figure(velocity, 2)} m/s of noise: the rms where it is "
            "strongest, with peaks up to 1.8 times that. In FESOM this estimate held to 15% for the near-inertial "
            "mode in a channel without eddies. It does not give w, nor a later rise by nonlinear advection."
        ]
    if "scheme.flow_aware" in case:
        return ["No estimate: FESOM's flow-aware friction does not stop this mode, as when it lives in buoyancy."]
    text, model = "This case's friction is constant, so it does not stop the mode.", case["scheme.vertical"]
    source = found.branches(data, "fastest")[0]["source"]
    if case["scheme.grid"] == "tri-b":
        return [f"{text} For FESOM's, which grows with the noise, set scheme.flow_aware."]
    if model == "icon" and source == "time_step":
        return [f"{text} In a channel, ICON-O's limiter stopped such modes at a few mm/s. A slower one can get larger."]
    if model in ("icon", "mpas", "mpas-jacobian") and false.k.any():
        order = figure(10.0 ** round(math.log10(false.rate * false.wavelength)))
        return [
            f"{text} In a channel, this model's false modes reached about their growth rate times their wavelength. "
            f"Here that is of the order of {order} m/s, and no more can be said."
        ]
    return [f"{text} How large it gets is not known."]


def _travel(data: xr.Dataset, false: Peak) -> list[str]:
    speed = number(data, "spurious_group_speed")
    if math.isnan(speed):
        return ["Its group speed could not be found."]
    text = (
        f"Its group speed is {figure(speed, 2)} m/s, or {figure(speed / false.rate / 1000, 2)} km in an e-folding time."
    )
    if speed <= FAR * false.rate:
        return [f"{text} So it stays where it grows."]
    staying = found.branches(data, "staying")
    other = f"The fastest that stays within {_length(FAR)} {_described(data, staying[0])}" if staying else None
    return [
        f"{text} So it may leave a narrow current before it is large.",
        other or "No false mode that counts stays in place.",
    ]


def _simulation(data: xr.Dataset) -> str:
    if "confirmed" not in data.attrs:
        return f"Not checked by a simulation. {data.attrs.get('not_simulated', '')}".strip()
    simulated, expected = (
        data[f"simulated_{name}"].item() / data.attrs["growth_unit"] for name in ("growth_rate", "expected")
    )
    return (
        f"A run from noise {'confirms' if data.attrs['confirmed'] else 'does NOT confirm'} the "
        f"{'false mode' if found.verdict(data) == found.FALSE_GROWTH else 'true peak'}: {simulated:.4f} M²/N on a "
        f"small mesh, where Fourier analysis gives {expected:.4f}."
    )
