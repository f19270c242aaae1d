"""Units of time, and durations as users type them."""

import math
import re

from .numerals import read_number

MINUTE = 60  # s
HOUR = 60 * MINUTE
DAY = 24 * HOUR
_SECONDS_IN = {
    **dict.fromkeys(("", "s"), 1),
    **dict.fromkeys(("h", "hour", "hours"), HOUR),
    **dict.fromkeys(("d", "day", "days"), DAY),
    **dict.fromkeys(("y", "year", "years"), 365 * DAY),
}


def read_duration(text: str) -> float:
    """The seconds in a text like `30d`, `12 hours` or `2e6`. Anything else is NaN, and so is a negative duration."""
    number = re.sub(r"[a-z]+$", "", text := text.strip().lower())
    try:
        seconds = read_number(number) * _SECONDS_IN[text.removeprefix(number)]
    except (ValueError, KeyError):
        return math.nan
    return seconds if seconds >= 0 else math.nan
