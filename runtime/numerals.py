"""Numbers as people, spreadsheets and Fortran write them."""

import math
import re
import unicodedata
from collections.abc import Iterable

from .errors import InputError

_MISSING = {"", "nan", "na", "n/a", "#n/a", "<na>", "null", "none", "missing", "-", "--", "—", "?", "."}
_NUMERAL = re.compile(r"[-+]?(?:\d[\d.,]*|[.,]\d+)(?:e[-+]?\d+)?")
_AMBIGUOUS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")  # In 1,234 the mark may be for decimals or for thousands.


def read_number(text: str, decimal_comma: bool = False) -> float:
    """Like `float`, which also reads `1d-4`, `−3` and `7×10⁻⁷`. What is not a number raises a ValueError.

    Allow a `decimal_comma` only where no value reaches 1000, so that a comma cannot mark thousands.
    """
    text = _without_typography(text)
    return float(text.replace(",", ".") if decimal_comma else text)


def plain(cell: str) -> str:
    """A table's cell in the form that the functions below take, without spaces or apostrophes between thousands."""
    return re.sub(r"(?<=\d)[ '’](?=\d{3}(?!\d))", "", _without_typography(cell))


def is_numeral(cell: str) -> bool:
    return bool(_NUMERAL.fullmatch(cell))


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The marks (point, comma or both) that these cells certainly use for decimals."""
    certain = (cell for cell in cells if is_numeral(cell) and not _AMBIGUOUS.fullmatch(cell))
    return set(map(_decimal_mark, certain)) - {""}


def read_cell(cell: str, marks: set[str]) -> float:
    """A cell's value, or NaN if it is missing. The table's decimal `marks` decide whether 1,234 is 1.234 or 1234."""
    if cell in _MISSING:
        return math.nan
    mark = _decimal_mark(cell)
    if _AMBIGUOUS.fullmatch(cell):
        if len(marks) > 1 or (mark == "," and not marks):
            raise InputError(
                f"the {mark!r} in {cell} may mark decimals or thousands. Write decimal points, and no other marks."
            )
        mark = mark if mark in marks or not marks else ""
    whole, _, decimals = cell.rpartition(mark) if mark else (cell, "", "")
    if not is_numeral(cell) or not re.fullmatch(r"[^.,]*|[-+]?\d{1,3}([.,]\d{3})+", whole):
        raise InputError(f"{cell[:40]!r} is not a number. Correct it, or leave it blank. Units belong in the header.")
    return float(re.sub("[.,]", "", whole) + (f".{decimals}" if mark else ""))


def _without_typography(text: str) -> str:
    """In lower case and without quotes, with `-` for each kind of minus and `e` for each kind of exponent."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", re.sub(r"10(?=[⁻⁰¹²³⁴-⁹])", "10^", text))
        text = re.sub("[\u200b\u200e\u200f]", "", re.sub("[−–‐]", "-", text))
    return re.sub(r"(?<=[\d.])(d|\s*[x×*]\s*10\^)(?=[-+]?\d)", "e", text.strip().lower().strip("\"'"))


def _decimal_mark(cell: str) -> str:
    """The last point or comma, unless it occurs twice and so marks thousands."""
    marks = re.findall("[.,]", cell)
    return marks[-1] if marks and marks.count(marks[-1]) == 1 else ""
