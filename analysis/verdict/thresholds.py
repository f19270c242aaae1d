"""Growth rates as users give them: in M²/N, or as an e-folding time."""

import math

from eady.cases import Case, InputError
from eady.runtime.numerals import read_number
from eady.runtime.units import DAY, read_duration

from ..tolerances import PROFILE_THRESHOLD, PROFILE_UNSTABLE, THRESHOLD, least_growth


def growth_rate(case: Case, given: float | str, what: str) -> float:
    """In 1/s, of a number in M²/N or an e-folding time such as "30d". `what` names it in a refusal."""
    rate = _read(given, case.physics.growth_unit)
    if not 0 <= rate < math.inf:
        raise InputError(
            f"{what} {given} is no growth rate. Give one in M²/N, like 0.01, or an e-folding time, like 30d or 12h."
        )
    return rate


def threshold_rate(case: Case, given: float | str | None) -> float:
    """The threshold in 1/s, with its default."""
    if given is None:
        return PROFILE_THRESHOLD if case.physics.profile else THRESHOLD * case.physics.growth_unit
    rate = growth_rate(case, given, "The threshold")
    least = least_growth(case)
    if rate < least * (1 - 1e-9):
        raise InputError(
            f"Growth as slow as {given} cannot be found. Give a threshold of {least / case.physics.growth_unit:.2g} "
            f"M²/N or more, which is an e-folding time of {math.floor(1 / (least * DAY) + 1e-6)}d or less."
        )
    return rate


def e_folding_threshold(given: str) -> float:
    """The threshold in 1/s for many water columns, which have no M²/N in common."""
    rate = _read(given, math.nan)
    if not 2 * PROFILE_UNSTABLE <= rate < math.inf:
        longest = 1 / (2 * PROFILE_UNSTABLE * DAY)
        raise InputError(
            f"--threshold {given}: a map takes an e-folding time, like 30d or 12h, of up to {longest:.0f}d."
        )
    return rate


def _read(given: float | str, growth_unit: float) -> float:
    """In 1/s, or NaN."""
    try:
        return read_number(str(given)) * growth_unit
    except ValueError:
        return 1 / (read_duration(str(given)) or math.nan)
