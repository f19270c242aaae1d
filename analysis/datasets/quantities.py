"""Times, lengths and shares in words."""

import numpy as np

from eady.runtime.units import DAY, HOUR, MINUTE


def rounded(value: float, digits: int = 3) -> str:
    """With so many significant digits, and without a power of ten."""
    return np.format_float_positional(value, digits, fractional=False, trim="-")


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def e_folding(rate: float) -> str:
    """The time in which a rate in 1/s gives a factor of e, in days, hours or minutes."""
    seconds = 1 / rate
    if seconds >= DAY:
        amount, unit = rounded(seconds / DAY), "day"
    elif seconds > HOUR:
        amount, unit = rounded(seconds / HOUR), "hour"
    else:
        amount, unit = rounded(seconds / MINUTE), "minute"
    return f"{amount} {unit}{'' if amount == '1' else 's'}"


def kilometres(metres: float) -> str:
    return f"{rounded(metres / 1000)} km"


def percent(share: float) -> str:
    """With two digits, so that a small share does not read as none."""
    return f"{rounded(100 * share, 2) if share < 0.995 else 100}%"
