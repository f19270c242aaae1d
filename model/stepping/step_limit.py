"""The stability limit of a model's own step, which both routes define alike.

Most of these steps let something grow slowly at any length, and that is a result. A step is beyond its limit when it
amplifies some wave by a tenth, on top of what M²/N would give.
"""

import math
from collections.abc import Callable

from eady.cases import Case

_MOST_GAIN = math.log(1.1)
_PRECISION = 1.02


def is_beyond_limit(case: Case, growth_rate: float) -> bool:
    return case.scheme.stepped and not (growth_rate - case.physics.growth_unit) * (case.run.dt or 0) <= _MOST_GAIN


def step_limit(case: Case, largest_growth: Callable[[Case], float]) -> float:
    """The longest step within the limit, in s, for a case whose own step is beyond it."""
    short, long = 0.0, case.run.dt or 0
    while long > _PRECISION * short and long > 1e-9:
        middle = math.sqrt(short * long) or long / 2
        trial = case.updated({"run.dt": middle})
        short, long = (short, middle) if is_beyond_limit(trial, largest_growth(trial)) else (middle, long)
    return round_down(short or long)


def limit_message(scheme: str, dt: float, limit: float) -> str:
    return (
        f"run.dt = {dt:g} s is beyond the stability limit of the step {scheme}, which is about {limit:g} s here: "
        "some wave grows by more than a tenth in every step. Shorten run.dt, or widen mesh.spacing."
    )


def round_down(seconds: float) -> float:
    """To two digits, so that a step does not hang on the last bits of an estimate."""
    power = math.floor(math.log10(seconds)) - 1
    return float(f"{math.floor(seconds / 10**power)}e{power}")
