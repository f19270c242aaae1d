"""The verdict, in a few plain lines."""

import numpy as np
import xarray as xr

from eady.analysis.datasets.verdict import Peak, has_false_growth, peaks, remedies, setting_text
from eady.cases.stored import stored_settings

from ..terminal import say, section
from .tables import warn_of_limit


def check(data: xr.Dataset) -> None:
    false, physical, true = peaks(data)
    unit, flows = data.attrs["growth_unit"], data.sizes["background"]
    searched = f"the whole zone in {flows} flow{'s' * (flows > 1)}"
    if has_false_growth(data):
        against = f", {false.rate / true.rate:.0%} as fast as the true instability" if true.rate else ""
        say(f"FALSE GROWTH: a numerical mode e-folds in {false.days:.3g} days{against}.", "bold red")
    else:
        say(f"CLEAN: no false mode grows faster than {data.attrs['threshold'] / unit:g} M²/N.", "bold green")
    warn_of_limit(data)
    section("True growth", _true_growth(physical, true, unit))
    section("False growth", *_false_growth(data, false, searched))
    if "cause" in data.attrs:
        trials = zip(data["removed"].values, data["growth_without"].values / unit, strict=True)
        left = ", ".join(f"{rate:.3f} {_WITHOUT[name]}" for name, rate in trials)
        section("Cause", f"The {data.attrs['cause']}. Of {false.rate / unit:.3f} M²/N there is left: {left}.")
    if "remedies" in data.attrs:
        section("Remedies", *_remedies(data))
    section("Simulation", _simulation(data))
    left_out = data.attrs.get("left_out", "").splitlines()
    section(
        "Left out",
        f"{'; '.join([*left_out, _ALWAYS_LEFT_OUT])}.",
        "Linear growth says that a mode starts, not how large it gets.",
    )


_WITHOUT = {
    "time step": "with an exact step",
    "friction": "without friction and mixing",
    "grid": "with exact horizontal operators",
    "layers": "with finer layers",
}
_ALWAYS_LEFT_OUT = "walls, topography, the change of f, and all that is nonlinear"


def _true_growth(physical: Peak, true: Peak, unit: float) -> str:
    if not true.rate:
        return "The continuous problem is stable at all the waves that this grid holds."
    exact = f"{true.rate / unit:.3f} at {true.wavelength / 1000:.3g} km"
    if not physical.rate:
        return f"The scheme does not grow the true instability, whose peak is {exact}."
    grown = f"{physical.rate / unit:.3f} M²/N ({physical.days:.3g} days) at {physical.wavelength / 1000:.3g} km"
    return f"Its peak is {grown}. That is {physical.rate / true.rate:.1%} of the continuous problem's {exact}."


def _false_growth(data: xr.Dataset, false: Peak, searched: str) -> list[str]:
    case, unit = stored_settings(data), data.attrs["growth_unit"]
    if not false.rate:
        return [f"None above 0.001 M²/N, over {searched}."]
    angle, shift = case["physics.flow_angle"], case["physics.flow_shift"]
    if false.wavelength > 1000 * case["mesh.spacing"]:
        wave = "in a pattern that repeats in every cell"
    else:
        heading = np.degrees(np.arctan2(false.k[1], false.k[0]))
        wave = (
            f"on waves of {false.wavelength / 1000:.3g} km ({false.wavelength / case['mesh.spacing']:.1f} spacings) "
            f"at {abs((heading - angle + 90) % 180 - 90):.0f}° to the flow"
        )
    depth = f", strongest at a depth of {data['mode_depth'].item():.0f} m" if has_false_growth(data) else ""
    return [
        f"{false.rate / unit:.3f} M²/N ({false.days:.3g} days), {wave}{depth}.",
        f"Searched: {searched}. The worst runs at {angle:g}° to x, with a shift of {shift:g}.",
    ]


def _remedies(data: xr.Dataset) -> list[str]:
    goal = f"false growth under {data.attrs['threshold'] / data.attrs['growth_unit']:g} M²/N"
    settings = f"of {data.attrs['model']}" if "model" in data.attrs else "of the scheme"
    if data.attrs["remedies_exhausted"]:
        return [f"None was found that brings {goal}, before the search gave up. `eady calibrate` goes further."]
    if not data.attrs["remedies"]:
        return [f"Nothing will do: no friction, upwinding, step or option {settings} that was tried brings {goal}."]
    lines = [f"Each of these brings {goal} in all flows."]
    for number, one in enumerate(remedies(data), 1):
        lines.append(
            f"{number}. {one['name'][0].upper()}{one['name'][1:]}, at a cost of {one['cost']:z.1%} of the true peak:"
        )
        keys = " ".join(f"--set {key}={setting_text(value)}" for key, value in one["keys"].items())
        lines += [f"   {line}" for line in one["namelist_lines"] or [keys]]
    return lines


def _simulation(data: xr.Dataset) -> str:
    if "confirmed" not in data.attrs:
        return f"Not checked by a simulation. {data.attrs.get('not_simulated', '')}".strip()
    simulated, expected = (
        data[f"simulated_{name}"].item() / data.attrs["growth_unit"] for name in ("growth_rate", "expected")
    )
    return (
        f"A run from noise {'confirms' if data.attrs['confirmed'] else 'does NOT confirm'} the "
        f"{'false mode' if has_false_growth(data) else 'true peak'}: {simulated:.4f} M²/N on a small mesh, "
        f"where Fourier analysis gives {expected:.4f}."
    )
