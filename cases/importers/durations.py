"""Time steps as the models write them: MPAS's clock times, and ICON's durations in ISO 8601."""

import re

from eady.runtime.units import DAY, HOUR, MINUTE

from .entries import NUMBER
from .settings import Settings

_UNITS = (DAY, HOUR, MINUTE, 1)
_CLOCK = re.compile(r"(?:(?:0+-){0,2}(\d+)_)?(?:(?:(\d+):)?(\d+):)?(\d+\.?\d*)")
_ISO = re.compile(r"P(?:0+Y)?(?:0+M)?(?:(\d+)D)?(?:T(?:(\d+)H)?(?:(\d+)M)?(?:(\d+\.?\d*)S)?)?", re.IGNORECASE)


def read_clock(settings: Settings, name: str) -> float:
    """Seconds, from `D_hh:mm:ss`, its tail, or a number."""
    if re.fullmatch(NUMBER, settings.word(name)):
        return settings.positive(name)
    return _seconds(settings, name, _CLOCK, "'00:05:00' or '0000_00:05:00'")


def read_iso(settings: Settings, name: str) -> float:
    """Seconds, from an ISO 8601 duration."""
    return _seconds(settings, name, _ISO, '"PT3M" or "PT180S"')


def _seconds(settings: Settings, name: str, form: re.Pattern[str], example: str) -> float:
    match = form.fullmatch(settings.word(name))
    seconds = sum(float(count or 0) * unit for count, unit in zip(match.groups(), _UNITS, strict=True)) if match else 0
    if not seconds:
        raise settings.refusal(name, f"must be a time above 0, like {example}.")
    return seconds


def clock(seconds: float) -> str:
    days, rest = divmod(seconds, DAY)
    time = f"{rest // HOUR:02.0f}:{rest % HOUR // MINUTE:02.0f}:{rest % MINUTE:06.3f}".removesuffix(".000")
    return f"{days:04.0f}_{time}" if days else time


def iso(seconds: float) -> str:
    return f"PT{seconds:.3f}".removesuffix(".000") + "S"
