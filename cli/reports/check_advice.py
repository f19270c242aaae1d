"""The verdict's cause and remedies."""

import math
from typing import Any

import xarray as xr

from eady.analysis.datasets import verdict as found
from eady.analysis.datasets.verdict import e_folding
from eady.cases.idle import CLOSURES

_WITHOUT = {
    "time step": "With an exact step",
    "friction": "Without friction and mixing",
    "limiter": "Without the vertical limiter",
    "grid": "With exact horizontal operators",
    "layers": "With finer layers",
}
# What a trial changes besides, if it has one of these keys.
_BESIDES = {
    **{("friction", key): "Friction and mixing include any drag, GM and Redi." for key in CLOSURES},
    ("grid", "scheme.backscatter"): "Exact operators have no backscatter.",
    ("grid", "scheme.stepping"): "Exact operators get an exact step, as the model's feeds their faster waves.",
}


def cause(data: xr.Dataset) -> list[str]:
    name = data.attrs["cause"]
    text = "No single cause: without any one error, over half of the growth is left."
    if name != found.NO_SINGLE_CAUSE:
        text = f"The {name}."
    if operator := data.attrs.get("operator"):
        text = f"The grid, through its {operator.replace('_', ' ')} (see `eady analyze --exact {operator}`)."
    trials = found.trials(data)
    if not trials:
        return [text]
    rows = [(_changed(trial), _left(data, trial["spurious_growth_rate"])) for trial in trials]
    width = max(len(words) for words, _ in rows)
    table = [f"   {words:{width}}  {left}" for words, left in rows]
    notes = [_BESIDES.get((trial["removed"], key)) for trial in trials for key in trial["keys"]]
    besides = " ".join(dict.fromkeys(filter(None, notes)))
    return [f"{text} Without each error, the fastest false mode e-folds:", *table, besides]


def _changed(trial: dict[str, Any]) -> str:
    name, keys = trial["removed"], trial["keys"]
    if name == "layers" and keys:
        return f"With {keys.get('scheme.layers') or len(keys['scheme.thicknesses'])} layers"
    return _WITHOUT[name]


def _left(data: xr.Dataset, rate: float) -> str:
    return f"in {e_folding(rate)} ({rate / data.attrs['growth_unit']:.3f} M²/N)" if rate else "never (0.000 M²/N)"


def remedies(data: xr.Dataset) -> list[str]:
    goal = f"slows all false growth to an e-folding time of over {e_folding(data.attrs['threshold'])}"
    settings = f"of {data.attrs['model']}" if "model" in data.attrs else "of the scheme"
    listed = found.remedies(data)
    if enough := sum(one["suffices"] for one in listed):
        lines = [f"{'Each of these' if enough > 1 else 'This'} {goal}, in every flow."]
    elif data.attrs["remedies_exhausted"]:
        lines = [f"None was found that {goal}, before the search gave up. `eady calibrate` goes further."]
    else:
        lines = [f"No friction, upwinding, step or option {settings} that was tried {goal}."]
    for number, one in enumerate(listed, 1):
        if not one["suffices"]:
            share = 1 - one["spurious_growth_rate"] / data["spurious_growth_rate"].item()
            lines.append(f"This one simple change misses that, but removes {math.floor(100 * share)}% of the growth.")
        lines += _remedy(number, one)
        lines += [note for note in one["notes"] if note not in lines]
    return lines


def _remedy(number: int, one: dict[str, Any]) -> list[str]:
    rate = one["spurious_growth_rate"]
    left = f"What is left e-folds in {e_folding(rate)}" if rate else "No false growth is left"
    shorter = "" if math.isnan(one["shorter_cost"]) else f", and {one['shorter_cost']:z.1%} of the shorter true waves"
    keys = " ".join(f"--set {key}={found.setting_text(value)}" for key, value in one["keys"].items())
    return [
        f"{number}. {one['name'][0].upper()}{one['name'][1:]}. {left}. "
        f"It costs {one['cost']:z.1%} of the true peak{shorter}.",
        *(f"   {line}" for line in one["namelist_lines"] or [keys]),
    ]
