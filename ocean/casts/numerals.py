"""Numbers as people and spreadsheets write them."""

import math
import re
import unicodedata
from collections.abc import Iterable

from eady.runtime.errors import InputError

_MISSING = {"", "nan", "na", "n/a", "#n/a", "<na>", "null", "none", "missing", "-", "--", "—", "?", "."}
_NUMERAL = re.compile(r"[-+]?(?:\d[\d.,]*|[.,]\d+)(?:e[-+]?\d+)?")
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")  # Its mark may be for decimals or for thousands.


def plain(cell: str) -> str:
    """Without typography: one kind of minus and of exponent, and no spaces or apostrophes between thousands."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", re.sub(r"10(?=[⁻⁰¹²³⁴-⁹])", "10^", cell))
        cell = re.sub("[\u200b\u200e\u200f]", "", re.sub("[−–‐]", "-", cell))
    cell = cell.strip().lower().strip("\"'")
    return re.sub(r"(?<=[\d.])(d|\s*[x×*]\s*10\^)(?=[-+]?\d)", "e", re.sub(r"(?<=\d)[ '’](?=\d{3}(?!\d))", "", cell))


def is_numeral(cell: str) -> bool:
    return bool(_NUMERAL.fullmatch(cell))


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The marks that these plain cells use for decimals beyond doubt."""
    return {mark for cell in cells if is_numeral(cell) and not _EITHER.fullmatch(cell) and (mark := _decimal(cell))}


def number(cell: str, marks: set[str]) -> float:
    """A plain cell's value, or NaN if it is missing. The file's decimal `marks` decide what 1,234 is."""
    if cell in _MISSING:
        return math.nan
    mark = _decimal(cell)
    if _EITHER.fullmatch(cell):
        if len(marks) > 1 or (mark == "," and not marks):
            raise InputError(f"{cell} may have decimals or thousands. Write decimal points, and no other marks.")
        mark = mark if mark in marks or not marks else ""
    whole, _, decimals = cell.rpartition(mark) if mark else (cell, "", "")
    if not is_numeral(cell) or not re.fullmatch(r"[^.,]*|[-+]?\d{1,3}([.,]\d{3})+", whole):
        raise InputError(f"{cell[:40]!r} is not a number. Mend it, or leave it blank. Units belong in the header.")
    return float(re.sub("[.,]", "", whole) + (f".{decimals}" if mark else ""))


def _decimal(cell: str) -> str:
    marks = re.findall("[.,]", cell)
    return marks[-1] if marks and marks.count(marks[-1]) == 1 else ""
