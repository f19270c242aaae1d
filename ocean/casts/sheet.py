"""Make casts of named columns of text cells. The readers of the text formats share this step."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from eady.runtime.encoding import UNDECODED
from eady.runtime.errors import InputError
from eady.runtime.numerals import decimal_marks, plain, read_cell

from ..cast import Cast
from ..quantities import Series, letters_of, recognise, split_unit
from .flags import flagged_name, is_bad
from .stations import divided, label_of, stated_position

MOST_ROWS = 100_000


@dataclass(frozen=True)
class Sheet:
    """Columns are counted from 0.

    rows   the cells, under the number of their line
    above  the text above the headings, which may state a position
    units  of the columns whose headings hold none
    flags  for a column of flags, the column that it belongs to, where its heading does not say so
    """

    headings: Sequence[str]
    rows: Mapping[int, Sequence[str]]
    above: str = ""
    units: Mapping[int, str] = field(default_factory=dict)
    flags: Mapping[int, int] = field(default_factory=dict)
    notes: Sequence[str] = ()

    def casts(self) -> list[Cast]:
        if len(self.rows) > MOST_ROWS:
            raise InputError(f"it has {len(self.rows)} rows, and the limit is {MOST_ROWS}. Average them over depth.")
        known = {i: found for i, heading in enumerate(self.headings) if (found := recognise(heading))}
        names = {letters_of(split_unit(self.headings[i])[0]): i for i in known}
        named_flags = {i: names[name] for i, text in enumerate(self.headings) if (name := flagged_name(text)) in names}
        flags = named_flags | dict(self.flags)
        labels = {i: label for i, text in enumerate(self.headings) if i not in known and (label := label_of(text))}

        cells = {i: [plain(cell) for cell in self._column(i)] for i in known}
        marks = decimal_marks(cell for column in cells.values() for cell in column)
        series = []
        for i, (quantity, unit) in known.items():
            bad = np.any([is_bad(self._column(j), self.headings[j]) for j in flags if flags[j] == i], axis=0)
            values = self._numbers(cells[i], marks, self.headings[i])
            series.append(Series(self.headings[i], quantity, unit or self.units.get(i, ""), values, bad=bad))
        notes = [*self.notes, *self._note_on_others({*known, *flags, *labels})]
        return divided(
            series, [(kind, self._column(i)) for i, kind in labels.items()], notes, stated_position(self.above)
        )

    def _column(self, index: int) -> np.ndarray:
        return np.array([row[index] if index < len(row) else "" for row in self.rows.values()], dtype=object)

    def _numbers(self, cells: list[str], marks: set[str], heading: str) -> np.ndarray:
        values = []
        for line, cell in zip(self.rows, cells, strict=True):
            try:
                values.append(read_cell(cell, marks))
            except InputError as error:
                raise InputError(f"line {line}, column {heading}: {error}") from None
        return np.array(values)

    def _note_on_others(self, used: set[int]) -> list[str]:
        unknown = [
            text[:40] for i, text in enumerate(self.headings) if text and i not in used and not flagged_name(text)
        ]
        legacy = " If they are needed, save the file as UTF-8." * (UNDECODED in "".join(unknown))
        return [f"Columns with unknown names are left out: {', '.join(unknown[:12])}.{legacy}"] if unknown else []
