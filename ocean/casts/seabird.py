"""Sea-Bird's .cnv: lines like `# name 1 = prDM: Pressure, Digiquartz [db]`, then `*END*`, then columns of numbers."""

import contextlib
import datetime
import io
import re

import numpy as np

from eady.runtime.errors import InputError

from ..cast import Cast
from ..quantities import VERTICAL, Series, recognise
from ..sphere import read_degrees
from .stations import stated_position

_COLUMN = re.compile(r"^# name (\d+) = ([^:\n]+):\s*([^,\[\n]*)[^\[\n]*(?:\[(.*)\])?", re.MULTILINE)
_WIDTH = 11  # of a column. Long numbers fill it, and then touch their neighbours.


def recognises(text: str) -> bool:
    return text.startswith("*") and bool(_COLUMN.search(text) or text.startswith("* Sea-Bird"))


def read(text: str) -> list[Cast]:
    header, end, body = text.partition("*END*")
    columns = _COLUMN.findall(header)
    if not end or not columns:
        raise InputError("this Sea-Bird file names no columns before *END*. Convert it to .cnv with SBE's software.")
    values = _numbers(body, len(columns))
    if bad_flag := re.search(r"^# bad_flag = (\S+)", header, re.MULTILINE):
        values[values == float(bad_flag[1])] = np.nan
    codes = [code.strip() for _, code, _, _ in columns]
    bad_scans = values[:, codes.index("flag")] != 0 if "flag" in codes else False

    series: dict[str, Series] = {}
    for (_, code, words, unit), column in zip(columns, values.T, strict=True):
        known = recognise("sigma" if code.startswith("sigma") else words)
        # Of two sensors the first counts. Potential temperature would only repeat the measured one.
        if known and known[0] not in series and not (known[0] == "potential temperature" and "temperature" in series):
            plain_unit = unit.rpartition(",")[2].strip()  # as in [salt water, m]
            series[known[0]] = Series(code, known[0], plain_unit, column, bad=known[0] not in VERTICAL and bad_scans)
    found, notes = _downcast(list(series.values()))
    position = _position(header)
    return [Cast(tuple(found), position["longitude"], position["latitude"], _start(header), notes=notes)]


def _numbers(body: str, count: int) -> np.ndarray:
    import pandas as pd

    with contextlib.suppress(ValueError):
        if body.strip() and (values := np.loadtxt(io.StringIO(body), ndmin=2)).shape[1] == count:
            return values
    with contextlib.suppress(ValueError):
        if all(len(line) == _WIDTH * count for line in body.strip("\n").split("\n")):
            return pd.read_fwf(io.StringIO(body), widths=[_WIDTH] * count, header=None).to_numpy(float, copy=True)
    raise InputError(f"the rows after *END* are not {count} numbers each. Copy it again, or convert it as ASCII.")


def _downcast(series: list[Series]) -> tuple[list[Series], tuple[str, ...]]:
    """On the way up, the sensors measure in the wake of their frame."""
    depth = next((one.values for one in series if one.quantity in VERTICAL), np.empty(0))
    if np.isnan(depth).all():
        return series, ()
    deepest = int(np.nanargmax(depth))
    if min(deepest, len(depth) - deepest) < len(depth) / 10:
        return series, ()
    return [one.rows(slice(deepest + 1)) for one in series], ("Only the cast on the way down is used.",)


def _position(header: str) -> dict[str, float]:
    """From the NMEA lines, or else from the operator's own, which may hold no more than `12 40.46 N`."""
    position = {"longitude": np.nan, "latitude": np.nan}
    for kind, sides in (("longitude", "EW"), ("latitude", "NS")):
        if written := re.search(rf"^\*\*\s*(\d+[° ]+[\d.]+'?\s*[{sides}])\s*$", header, re.MULTILINE):
            position[kind] = read_degrees(written[1])
    return position | stated_position(header)


def _start(header: str) -> str:
    with contextlib.suppress(ValueError):
        if stated := re.search(r"^# start_time = (\w+ \d+ \d+ \d+:\d+)", header, re.MULTILINE):
            return f"{datetime.datetime.strptime(stated[1], '%b %d %Y %H:%M'):%Y-%m-%d %H:%M}"
    return ""
