"""The spreadsheet format of Ocean Data View, which SeaDataNet uses too.

Comments start with `//`. A station's own columns are filled only in its first row, and a column of flags follows the
variable that it belongs to.
"""

import re

from ..cast import Cast
from ..quantities import split_unit
from .sheet import Sheet

_HEADER = re.compile(r"^Cruise([\t;])Station\1Type\1.*", re.MULTILINE)
_OWN_COLUMNS = ("Type", "Bot. Depth")  # of every such file, and of no use here


def recognises(text: str) -> bool:
    return bool(_HEADER.search(text))


def read(text: str) -> list[Cast]:
    header = _HEADER.search(text)
    assert header is not None
    separator = header[1]
    headings = [cell.strip() for cell in header[0].split(separator)]
    first = text.count("\n", 0, header.start()) + 1
    lines = enumerate(text[header.end() :].split("\n"), first)
    rows = {i: line.split(separator) for i, line in lines if line.strip() and not line.startswith("//")}

    flags = {}
    for i, heading in enumerate(headings):
        if re.match(r"Q[VF]\b", heading):  # `QV:SCHEME`, or `QV:SCHEME:Variable`, or `QF` for ODV's own scheme
            _, scheme, variable = [*heading.split(":", 2), "", ""][:3]
            names = [split_unit(one)[0] for one in headings]
            name = split_unit(variable)[0]
            flags[i] = names.index(name) if name and name in names else i - 1
            headings[i] = f"QV:{scheme or 'ODV'}"
    headings = ["" if heading.startswith(_OWN_COLUMNS) else heading for heading in headings]
    return Sheet(headings, rows, flags=flags).casts()
