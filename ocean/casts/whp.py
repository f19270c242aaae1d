"""WHP-exchange, in which CCHDO keeps the casts of WOCE and GO-SHIP.

A stamp, comments, `KEY = value` lines, names, units, rows, and `END_DATA`. A bottle file has its stations in columns.
"""

import re
from dataclasses import replace

from eady.runtime.errors import InputError

from ..cast import Cast
from ..times import tidy
from .sheet import Sheet


def recognises(text: str) -> bool:
    return bool(re.match(r"(CTD|BOTTLE),\s*\d{8}", text))


def read(text: str) -> list[Cast]:
    data, end, _ = text.partition("\nEND_DATA")
    lines = {i: line for i, line in enumerate(data.split("\n")[1:], 2) if line.strip() and not line.startswith("#")}
    above = [line for line in lines.values() if "=" in line]
    rows = {i: [cell.strip() for cell in line.split(",")] for i, line in lines.items() if "=" not in line}
    if not end or len(rows) < 2:
        raise InputError("this WHP-exchange file has no END_DATA after its rows. It may be cut short: copy it again.")
    names = rows.pop(min(rows))
    units = rows.pop(min(rows))
    rows = {i: ["" if re.fullmatch(r"-999\.?0*", cell) else cell for cell in row] for i, row in rows.items()}
    names = ["" if name == "DEPTH" else name for name in names]  # It is the sea floor's.
    casts = Sheet(names, rows, "\n".join(above), dict(enumerate(units))).casts()
    stated = {key.strip(): value.strip() for key, _, value in (line.partition("=") for line in above)}
    name = " ".join(stated[key] for key in ("EXPOCODE", "STNNBR", "CASTNO") if key in stated)
    time = tidy(f"{stated.get('DATE', '')} {stated.get('TIME', '')}")
    return [replace(cast, name=cast.name or name, time=cast.time or time) for cast in casts]
