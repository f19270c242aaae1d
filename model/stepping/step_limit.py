"""The stability limit of a model's own step, which both routes define alike.

Most of these steps let something grow slowly at any length, and that is a result. A step is beyond its limit when it
amplifies some wave by a tenth, on top of what growth at the rate M²/N would give. Just below that limit the same wave
still e-folds within hours. So we advise a shorter step, at which this growth has ended, and find it by bisection.
"""

import math
from collections.abc import Callable

from eady.cases import Case
from eady.runtime.bisection import bisect

_MOST_GAIN = math.log(1.1)
_HARMLESS_GAIN = 1e-3  # in a step: an e-folding time of days
_PRECISION = 1.02  # the ratio of two steps at which the bisection ends
_SHORTEST = 1e-9  # s


def is_beyond_limit(case: Case, growth_rate: float) -> bool:
    return case.scheme.stepped and not (growth_rate - case.physics.growth_unit) * (case.run.dt or 0) <= _MOST_GAIN


def step_limit(case: Case, largest_growth: Callable[[Case], float]) -> float:
    """The longest step that works, in s, for a case whose own step is beyond its limit.

    The error of a forward step grows in proportion to its length. So a step works if its fastest growth rate is at
    most twice that at half the limit.
    """

    def at(dt: float) -> Case:
        return case.updated({"run.dt": dt})

    limit = _longest(lambda dt: not is_beyond_limit(at(dt), largest_growth(at(dt))), 0.0, case.run.dt or 0)
    allowed = max(2 * largest_growth(at(limit / 2)), _HARMLESS_GAIN / limit)

    def works(dt: float) -> bool:
        return largest_growth(at(dt)) <= allowed

    return round_down(limit if works(limit) else _longest(works, limit / 2, limit))


def _longest(passes: Callable[[float], bool], short: float, long: float) -> float:
    """The longest step that passes, between a `short` one that does, or 0, and a `long` one that does not."""
    short, long = bisect(
        passes,
        short,
        long,
        is_close=lambda short, long: long <= max(_PRECISION * short, _SHORTEST),
        middle=lambda short, long: math.sqrt(short * long) or long / 2,
    )
    return short or long


def limit_message(scheme: str, dt: float, limit: float) -> str:
    return (
        f"run.dt = {dt:g} s is beyond the stability limit of the time step {scheme}: some wave grows by more than a "
        f"tenth in every step. A step of about {limit:g} s or less works here. Shorten run.dt, or widen mesh.spacing."
    )


def round_down(seconds: float) -> float:
    """To two digits, so that a step does not depend on the last bits of an estimate."""
    power = math.floor(math.log10(seconds)) - 1
    return float(f"{math.floor(seconds / 10**power)}e{power}")
