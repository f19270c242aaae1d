"""Where and when rows were measured, and their division into casts."""

import itertools
import math
import re
from collections.abc import Mapping, Sequence

import numpy as np

from ..cast import Cast
from ..quantities import VERTICAL, Series, letters_of, split_unit
from ..sphere import read_degrees
from ..times import tidy

_LABELS = {
    "longitude": "longitude lon long startlon navlon degreeseast",
    "latitude": "latitude lat startlat navlat degreesnorth",
    "time": "time date datetime timeutc timestamp juld yyyymmddthhmmsssss yyyymmddthhmm timeiso8601",
    "name": "station stn stnnbr stationid stationname cast castno castid profile profileid cruise expocode "
    "platformnumber cyclenumber direction wodunique",
}
_NAMED = {name: label for label, names in _LABELS.items() for name in names.split()}

# The kind of each label (one of the keys above), with its value in every row.
Labels = Sequence[tuple[str, np.ndarray]]


def label_of(heading: str) -> str | None:
    letters = letters_of(split_unit(heading)[0])
    return _NAMED.get(re.sub(r"(?<=.)(deg(rees?)?)?(north|east|n|e)?$", "", letters), _NAMED.get(letters))


def stated_position(text: str) -> dict[str, float]:
    """The longitude and latitude that lines like `LATITUDE = -52.7` or `# lat: 35 N` give."""
    found: dict[str, float] = {}
    for name, value in re.findall(
        r"\b((?:start_)?(?:lat|lon)\w*)(?: *[(\[].*?[)\]])? *[:=,;\t] *([^\n;\t]*)", text, re.I
    ):
        label = label_of(name)
        degrees = read_degrees(re.split(r", |,,|,$|,(?=\D)|\s+(?=l)", value, flags=re.I)[0])
        if label in ("longitude", "latitude") and abs(degrees) <= (90 if label == "latitude" else 360):
            found.setdefault(label, degrees)
    return found


def divided(series: Sequence[Series], labels: Labels, notes: Sequence[str], stated: Mapping[str, float]) -> list[Cast]:
    """The casts in rows that stand one below the other. `stated` is the position for rows that have none.

    A new name always starts a new cast. A new time or position may not, since a ship drifts during a cast.
    """
    depth = next((one.values for one in series if one.quantity in VERTICAL), np.empty(0))
    if not depth.size:
        return [cast_of(series, labels, notes, stated)] if series and series[0].values.size else []
    groups = [np.arange(len(depth))]
    for kind, values in sorted(labels, key=lambda label: label[0] != "name"):
        parts = [_by_value(rows, values) for rows in groups]
        groups = [
            rows for part in parts for rows in (part if kind == "name" or _overlap(part, depth) else [_all(part)])
        ]
    return [
        cast_of([one.rows(rows) for one in series], [(kind, values[rows]) for kind, values in labels], notes, stated)
        for rows in groups
    ]


def cast_of(series: Sequence[Series], labels: Labels, notes: Sequence[str], stated: Mapping[str, float]) -> Cast:
    """One cast, with the first value of each label."""
    first: dict[str, list[str]] = {"name": [], "time": []}
    position = {"longitude": math.nan, "latitude": math.nan} | dict(stated)
    for kind, values in labels[::-1]:
        texts = (text for value in values if (text := str(value).strip()) not in ("", "nan"))
        if kind in position:  # -999 means that it is missing.
            position[kind] = next((one for one in map(read_degrees, texts) if abs(one) < 999), position[kind])
        else:
            first[kind][:0] = itertools.islice(texts, 1)
    name = " ".join(text.removesuffix(".0") for text in first["name"])
    time = tidy(" ".join(first["time"][:2]))  # A date and a time of day may have a column each.
    return Cast(tuple(series), position["longitude"], position["latitude"], time, name, tuple(notes))


def _by_value(rows: np.ndarray, values: np.ndarray) -> list[np.ndarray]:
    """In the order in which the values first appear. A blank continues the value above it."""
    import pandas as pd

    filled = pd.Series(values[rows].astype(str)).replace({"": None, "nan": None}).ffill().bfill()
    codes = pd.factorize(filled)[0]
    order = np.argsort(codes, kind="stable")
    return np.split(rows[order], np.flatnonzero(np.diff(codes[order])) + 1)


def _all(parts: list[np.ndarray]) -> np.ndarray:
    return np.sort(np.concatenate(parts))


def _overlap(parts: list[np.ndarray], depth: np.ndarray) -> bool:
    """Whether the parts cover the same depths, as casts do, rather than follow each other down."""
    spans = [np.ptp(values) for rows in parts if (values := depth[rows][~np.isnan(depth[rows])]).size]
    if len(spans) < 2:
        return False
    whole = np.nanmax(depth[_all(parts)]) - np.nanmin(depth[_all(parts)])
    return sum(spans) > 1.05 * whole and max(spans) > whole / 2
