"""A lowered ADCP as LDEO's software writes it: `Key = value` lines, then `Columns = z:u:v:ev` and rows."""

import re
from dataclasses import replace

from eady.runtime.errors import InputError

from ..cast import Cast
from ..times import tidy
from .sheet import Sheet

_COLUMNS = re.compile(r"^Columns\s*=\s*(\w+(?::\w+)+)[ \t]*$", re.MULTILINE)


def recognises(text: str) -> bool:
    return bool(_COLUMNS.search(text))


def read(text: str) -> list[Cast]:
    columns = _COLUMNS.search(text)
    assert columns is not None
    above = text[: columns.start()]
    headings = ["" if name in ("ev", "err") else name for name in columns[1].split(":")]  # the velocity's error
    lines = enumerate(text[columns.end() :].split("\n"), above.count("\n") + 1)
    rows = {i: line.split() for i, line in lines if line.strip()}
    for line, cells in rows.items():
        if len(cells) != len(headings):
            raise InputError(f"line {line} has {len(cells)} cells, and Columns names {len(headings)}. Copy it again.")
    stated = {key: value.strip() for key, value in re.findall(r"^(\w+)\s*=(.*)", above, re.MULTILINE)}
    time = tidy(f"{stated.get('Date', '')} {stated.get('Start_Time', '')}")
    return [replace(cast, name=stated.get("Filename", ""), time=time) for cast in Sheet(headings, rows, above).casts()]
