"""The verdict's cause and remedies."""

import math
from typing import Any

import xarray as xr

from eady.analysis.datasets import verdict as found
from eady.analysis.datasets.captions import capitalized
from eady.analysis.datasets.quantities import e_folding
from eady.cases.idle import CLOSURES

from .tables import timed

_WITHOUT = {
    "time step": "With an exact time step",
    "friction": "Without friction and mixing",
    "limiter": "Without the vertical limiter",
    "grid": "With exact horizontal operators",
    "layers": "With finer layers",
}
# Notes on what else a trial changes, if it has one of these keys.
_BESIDES = {
    **{("friction", key): "Friction and mixing include any drag, GM and Redi." for key in CLOSURES},
    ("grid", "scheme.backscatter"): "Exact operators have no backscatter.",
    (
        "grid",
        "scheme.stepping",
    ): "Exact operators also get an exact time step, since the model's own would make their faster waves grow.",
}


def cause(data: xr.Dataset) -> list[str]:
    name = data.attrs["cause"]
    text = "No single cause: whichever error is taken away, over half of the growth is left."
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
    return [text, "With one source of error taken away at a time, the fastest false mode e-folds:", *table, besides]


def _changed(trial: dict[str, Any]) -> str:
    name = trial["removed"]
    keys = trial["keys"]
    if name == "layers" and keys:
        return f"With {keys.get('scheme.layers') or len(keys['scheme.thicknesses'])} layers"
    return _WITHOUT[name]


def _left(data: xr.Dataset, rate: float) -> str:
    return f"in {timed(data, rate)}" if rate else "never"


def remedies(data: xr.Dataset) -> list[str]:
    goal = f"slows all false growth to an e-folding time of over {e_folding(data.attrs['threshold'])}"
    settings = f"of {data.attrs['model']}" if "model" in data.attrs else "of the scheme"
    listed = found.remedies(data)
    if enough := sum(one["suffices"] for one in listed):
        lines = [f"{'Each of these' if enough > 1 else 'This'} {goal}, in every flow that was searched."]
    elif data.attrs["remedies_exhausted"]:
        lines = [f"The search stopped before it found a change that {goal}. `eady calibrate` searches further."]
    else:
        lines = [f"Friction, upwinding, time steps and the options {settings} were tried. None {goal}."]
    for number, one in enumerate(listed, 1):
        if not one["suffices"]:
            share = 1 - one["spurious_growth_rate"] / data["spurious_growth_rate"].item()
            lines.append(
                f"The next change falls short, but is simple and removes {math.floor(100 * share)}% of the growth."
            )
        lines += _remedy(number, one)
        lines += [note for note in one["notes"] if note not in lines]
    return lines


def _change(cost: float) -> str:
    return f"{-cost:+z.1%}".replace("+0.0%", "0.0%")


def _remedy(number: int, one: dict[str, Any]) -> list[str]:
    rate = one["spurious_growth_rate"]
    left = f"What is left e-folds in {e_folding(rate)}" if rate else "No false growth is left"
    cost = f"It changes the scheme's peak by {_change(one['cost'])}"
    if not math.isnan(one["shorter_cost"]):
        cost += f", and the growth of shorter true waves by {_change(one['shorter_cost'])}"
    keys = " ".join(f"--set {key}={found.setting_text(value)}" for key, value in one["keys"].items())
    return [
        f"{number}. {capitalized(one['name'])}. {left}. {cost}.",
        *(f"   {line}" for line in one["namelist_lines"] or [keys]),
    ]
