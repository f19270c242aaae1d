"""Times as text like `2016-02-01 12:00`, whatever the calendar, and the choice of one among several."""

import datetime
import math
import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from eady.runtime.errors import InputError
from eady.runtime.units import DAY, HOUR, MINUTE

if TYPE_CHECKING:
    import netCDF4

_DATE = re.compile(r"(\d{4})(?:[-/]?\s*(\d\d?)(?:[-/]?\s*(\d\d?)(?:[T_ ]\s*(\d\d):?(\d\d)?(?::(\d\d))?\S*)?)?)?")


def is_time(variable: "netCDF4.Variable") -> bool:
    units = str(getattr(variable, "units", ""))
    return " since " in units or units.startswith("day as")


def read_times(variable: "netCDF4.Variable", part: object = ...) -> list[str]:
    """A CF time, ICON's `day as %Y%m%d.%f`, or MPAS's text. What cannot be decoded is blank."""
    import netCDF4

    if variable.dtype == "S1":
        variable.set_auto_chartostring(False)
        texts = netCDF4.chartostring(np.ma.filled(variable[part], b""), encoding="latin1")
        return [tidy(text) for text in np.ravel(texts)]
    values = np.ma.masked_invalid(variable[part].astype(float)).ravel()
    units = str(variable.units)
    if units.startswith("day as"):
        minutes = [divmod(int(value % 1 * (DAY / MINUTE) + 0.01), 60) for value in values.filled(0)]
        return [tidy(f"{int(day):08} {h:02}:{m:02}") for day, (h, m) in zip(values.filled(0), minutes, strict=True)]
    calendar = "360_day" if units.startswith("month") else str(getattr(variable, "calendar", "standard")).lower()
    try:
        dates = netCDF4.num2date(values, units, calendar, has_year_zero=True if " 0000-" in units else None)
    except (ValueError, OverflowError, TypeError):
        return [""] * values.size
    return [tidy(date.isoformat()) if date else "" for date in np.ma.asarray(dates).tolist()]


def tidy(text: str) -> str:
    """One spelling for dates that start with the year. Others stay as they are."""
    match = _DATE.fullmatch(text.strip())
    if not match or not match[3]:
        return text.strip()
    year, month, day, hour, minute, second = (int(part or 0) for part in match.groups())
    return f"{year:04}-{month:02}-{day:02} {hour:02}:{minute:02}" + f":{second:02}" * bool(second)


def in_days(text: str) -> float:
    """Since the year 1, or NaN."""
    match = _DATE.fullmatch(text.strip())
    if not match or int(match[2] or 1) > 12 or int(match[3] or 1) > 31:
        return math.nan
    year, month, day, hour, minute, second = (int(part or 0) for part in match.groups())
    first = datetime.date(max(year, 1), max(month, 1), 1).toordinal()
    return first + max(day, 1) - 1 + (hour * HOUR + minute * MINUTE + second) / DAY


def choose_time(times: Sequence[str], wanted: str) -> int:
    """The index for a number that counts from 1 or back from −1, or for a date.

    A date means the last time that starts with it, or else the nearest.
    """
    wanted = wanted.strip()
    if wanted in times and len(wanted) > 3:
        return list(times).index(wanted)
    if re.fullmatch(r"[-+]?\d{1,3}", wanted):
        if not 0 < abs(int(wanted)) <= len(times):
            raise InputError(f"--time {wanted}: there are {len(times)} times. Count from 1, or back from -1.")
        return int(wanted) - 1 if int(wanted) > 0 else len(times) + int(wanted)
    if math.isnan(in_days(wanted)):
        raise InputError(f"--time {wanted!r} is not a date or a number. Write it like 2016-02-01, or 3 for the third.")
    if matching := [i for i, time in enumerate(times) if time.startswith(wanted.replace("T", " "))]:
        return matching[-1]
    gaps = np.abs([in_days(time) - in_days(wanted) for time in times])
    if np.isnan(gaps).all():
        raise InputError(f"--time {wanted}: the data give no dates. Choose by number, from 1 to {len(times)}.")
    return int(np.nanargmin(gaps))
