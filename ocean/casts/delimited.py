"""CSV and its relatives as people and servers write them, with any separator and any text above the table.

The header and the separator are found by the known names in the header. Python's `csv.Sniffer`, which pandas uses too,
counts characters instead, and is misled by titles and by decimal commas.
"""

import csv
import re
from dataclasses import dataclass, replace

from eady.runtime.errors import InputError
from eady.runtime.numerals import is_numeral, plain

from ..cast import Cast
from ..column_file import raised_ranges
from ..quantities import VERTICAL, recognise
from .sheet import Sheet

_SEPARATORS = ("\t", ";", ",", "|", " ")
_COMMENT = ("#", "%", "!", "//")
_MOST_ABOVE = 1000  # lines above the header


@dataclass(frozen=True)
class Header:
    line: int  # from 0
    separator: str
    cells: list[str]
    known: dict[int, tuple[str, str]]  # the quantity and unit of each column that has a known name


def recognises(text: str) -> bool:
    return find_header(text.split("\n")) is not None


def read(text: str) -> list[Cast]:
    lines = text.split("\n")
    header = find_header(lines)
    if header is None:
        first = next((line.strip() for line in lines if line.strip()), "")
        found = f"It starts with {first[:60]!r}" if first else "The file is empty"
        raise InputError(f"no line names the columns. {found}. Put a header like `depth,N2,u` above the rows.")
    rows = _rows(lines, header)
    units = _pop_units(rows, header)
    notes = _pop_remarks(rows)
    _check_widths(rows, header)
    above = "\n".join(lines[: header.line])
    casts = Sheet(header.cells, rows, above, units, notes=notes).casts()
    return [replace(cast, raised=raised_ranges(above)) for cast in casts]


def find_header(lines: list[str]) -> Header | None:
    """The last line above the numbers that names a depth and something else. An earlier one may be a title."""
    found = None
    for i, line in enumerate(lines[:_MOST_ABOVE]):
        if found and not line.startswith(_COMMENT) and _is_row_of(found, line):
            break
        readings = [_as_header(i, line, separator) for separator in _SEPARATORS]
        best = max(readings, key=lambda reading: len(reading.known))
        if len(best.cells) > 1 and any(quantity in VERTICAL for quantity, _ in best.known.values()):
            found = best if found is None or len(best.known) > 1 else found
    return found


def _is_row_of(header: Header, line: str) -> bool:
    cells = _split(line, header.separator if header.separator in line else " ")
    return len(cells) >= len(header.cells) and sum(is_numeral(plain(cell)) for cell in cells) > 1


def _as_header(index: int, line: str, separator: str) -> Header:
    cells = _split(line[:10_000].lstrip("#%!/"), separator)
    if separator == " ":  # A unit in brackets belongs to the name before it.
        cells = re.findall(r"[^\s(\[]+(?:\s*(?:\([^)]*\)|\[[^\]]*\]))?", line[:10_000].lstrip("#%!/"))
    return Header(index, separator, cells, {i: known for i, cell in enumerate(cells) if (known := recognise(cell))})


def _split(line: str, separator: str) -> list[str]:
    if separator == " ":
        return line.split()
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])]
    except csv.Error:
        return [line]


def _rows(lines: list[str], header: Header) -> dict[int, list[str]]:
    """The cells under each line's number, without comments, empty rows, rules and repeats of the header."""
    body = {
        place: re.sub(r"\s+#\s.*", "", line)
        for place, line in enumerate(lines[header.line + 1 :], header.line + 2)
        if re.search(r"\w", line) and (line.startswith("#N/A") or not line.lstrip().startswith(_COMMENT))
    }
    # numpy.savetxt separates by spaces, whatever its header does.
    separator = header.separator if any(header.separator in line for line in body.values()) else " "
    return {place: cells for place, line in body.items() if (cells := _split(line, separator)) != header.cells}


def _pop_units(rows: dict[int, list[str]], header: Header) -> dict[int, str]:
    """A row of units may stand under the names."""
    first = next(iter(rows), 0)
    cells = rows.get(first, [])
    vertical = next(i for i, (quantity, _) in header.known.items() if quantity in VERTICAL)
    if sum(map(bool, cells)) < 2 or not re.fullmatch(r"\W*(?!na|null)[a-z]+\W*", "".join(cells[vertical:][:1]).lower()):
        return {}
    if sum(is_numeral(plain(cell)) for cell in cells) > 1:  # Salinity's unit may be 1.
        return {}
    if header.separator == " " and len(cells) != len(header.cells):
        raise InputError(f"line {first} needs one unit for each column. Write units without spaces, like m/s.")
    return {i: re.sub(r"^[(\[](.*)[)\]]$", r"\1", cell) for i, cell in enumerate(rows.pop(first))}


def _pop_remarks(rows: dict[int, list[str]]) -> list[str]:
    """Lines of words, such as a source under the table."""
    remarks = [line for line, cells in rows.items() if _is_remark(cells)]
    for line in remarks:
        del rows[line]
    return [f"Lines without numbers are left out: {', '.join(map(str, remarks[:12]))}."] if remarks else []


def _is_remark(cells: list[str]) -> bool:
    return not re.match(r"\W*\d", "".join(cells)) and not any(is_numeral(plain(cell)) for cell in cells)


def _check_widths(rows: dict[int, list[str]], header: Header) -> None:
    width = len(header.cells)
    least = width if header.separator == " " else max(header.known) + 1
    for line, cells in rows.items():
        if len(cells) < least or any(cells[width:]):
            commas = len(cells) > width and header.separator == ","
            remedy = "With decimal commas, separate by semicolons." if commas else "Write NaN for a missing value."
            raise InputError(f"line {line} has {len(cells)} cells, and the header has {width}. {remedy}")
