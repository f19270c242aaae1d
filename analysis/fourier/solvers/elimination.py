"""Block Gaussian elimination through the layers, planned from the sparsity pattern of one layer's matrix M.

With the variables of `tracing`, v = (x, y, s, t), a layer's equations are

    z x = M_x v,    y = M_y v,    τ = M_t v,    s = F τ,

where τ is what it sends down, and F is the response of the layers below. Eliminating x, y, τ and s from σ = M_s v,
which it sends up, leaves σ = F′ t for the next layer. The product of all pivots is the characteristic polynomial.

Pivots that are exactly 1 go first, and with `on_z` those that are exactly z, in Markowitz's order of least work.
What remains is a small core, in which each SIMD lane exchanges rows as it needs. The plan is a program for the
`interpreter`.
"""

import itertools
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from . import interpreter
from .interpreter import MINUS_ONE, ONE, POINT, ZERO
from .tracing import DOWN, MULTIPLIER, STATE, UP

_GIVEN = -1  # the column of a right-hand side

Entry = tuple[int, int]


class Pattern(NamedTuple):
    """The kinds of a layer's variables, and a byte for each entry of M: whether it is other than 0 in any layer.

    Depth means are only `passed` on: τ = t, or σ = s + … with no other use of s. They need no unknowns.
    """

    kinds: str
    entries: bytes
    passed: frozenset[int] = frozenset()


class Plan(NamedTuple):
    """The `programs` of a layer and of the surface on the way up, and then of the surface and a layer on the way down.

    They need `registers`, and each its `cells` of memory. The first of those hold the right-hand side, then x.
    """

    programs: tuple[np.ndarray, ...]
    registers: int
    cells: tuple[int, int]


@lru_cache(maxsize=256)
def plan(layer: Pattern, surface: Pattern, on_z: bool, solves: bool) -> Plan:
    """The surface is a last layer, which takes what the top layer sends up, and gets nothing from above."""
    size = len(surface.kinds)
    response: set[Entry] = set()
    while not (inside := _Elimination(layer, size, response, on_z, solves)).response() <= response:
        response = response | inside.response()  # F fills in from layer to layer, until its pattern settles.
    top = _Elimination(surface, size, response, on_z, solves)
    programs = inside.way_up(), top.way_up(), top.way_down(), inside.way_down()
    return Plan(
        programs, max(inside.registers, top.registers, interpreter.FIRST_FREE + 2 * size), (inside.cells, top.cells)
    )


class _Program(list[tuple[int, ...]]):
    """A call appends one instruction."""

    def __call__(self, code: int, triples: Iterable[tuple[int, ...]], a: int = 0, b: int = 0) -> None:
        rows = [(0, *triple, 0)[:4] for triple in triples]
        if rows or code in (interpreter.PIVOT, interpreter.DOT):
            self.extend([(code, a, b, len(rows)), *rows])


class _Elimination:
    """`rows[i][j]` is the register of an entry. Below `size` rows and columns are unknowns; above, σ and t."""

    def __init__(self, pattern: Pattern, size: int, response: set[Entry], on_z: bool, solves: bool) -> None:
        self.kinds = pattern.kinds
        self.size = size
        self.solves = solves
        self.write = _Program()
        self.passed = pattern.passed
        self.states = [i for i, kind in enumerate(self.kinds) if kind == STATE]
        self.carried = {entry: interpreter.FIRST_FREE + n for n, entry in enumerate(sorted(response))}
        self.first_own = self.registers = interpreter.FIRST_FREE + len(response)
        self.free: list[int] = []
        self.cells = len(self.states)
        self.solved: list[tuple[int, dict[int, int]]] = []  # each pivot's column, and the cells of its row
        self.rows: dict[int, dict[int, int]] = {i: {} for i in range(2 * size)}
        self._assemble(np.frombuffer(pattern.entries, bool).reshape(len(self.kinds), -1))
        self._eliminate_all((ONE, POINT) if on_z else (ONE,))

    def _eliminate_all(self, exact: tuple[int, ...]) -> None:
        columns = [i for i in range(len(self.kinds)) if i not in self.passed]
        while safe := [i for i in columns if self.rows[i].get(i) in exact]:
            columns.remove(best := min(safe, key=lambda i: len(self._rows_with(i)) * (len(self.rows[i]) - 1)))
            self._eliminate(best)
        while columns:
            columns.remove(best := min(columns, key=lambda i: (len(self._rows_with(i)), len(self.rows[i]))))
            for other in self._rows_with(best):
                if other < self.size:
                    self._allow_exchange(best, other)
            self._eliminate(best)

    def response(self) -> set[Entry]:
        """The pattern of F′, with the right-hand side's share in σ."""
        return {(i - self.size, j if j == _GIVEN else j - self.size) for i, row in self.rows.items() for j in row}

    def way_up(self) -> np.ndarray:
        """Eliminate, and leave F′ where the next layer looks for F."""
        moves = (
            (register, self.rows[i + self.size].get(j if j == _GIVEN else j + self.size, ZERO))
            for (i, j), register in self.carried.items()
        )
        self.write(interpreter.COPY, ((target, source) for target, source in moves if target != source))
        return np.array(self.write, interpreter.ROW)

    def way_down(self) -> np.ndarray:
        """Substitute back, with a register for each column."""
        write = _Program()
        first = interpreter.FIRST_FREE
        for column, cells in reversed(self.solved):
            terms = ((cell, MINUS_ONE if j == _GIVEN else first + j) for j, cell in cells.items())
            write(interpreter.DOT, terms, first + column)
        write(interpreter.WRITE, ((cell, first + i) for cell, i in enumerate(self.states)))
        sent = (i for i, kind in enumerate(self.kinds) if kind == DOWN and i not in self.passed)
        write(interpreter.COPY, ((first + self.size + i, first + i) for i in sent))
        return np.array(write, interpreter.ROW)

    def _assemble(self, entries: np.ndarray) -> None:
        """The coefficients are −M at its `entries`, row after row."""
        for n, (i, j) in enumerate(np.argwhere(entries).tolist()):
            if not (i == j and i in self.passed):
                self.rows[i + self.size * (self.kinds[i] == UP)][j + self.size * (self.kinds[j] == DOWN)] = -1 - n
        if self.solves:
            self.write(interpreter.READ, [(self._writable(i, _GIVEN), cell) for cell, i in enumerate(self.states)])
        terms = {
            (i + self.size * (i in self.passed), j + self.size * (j in self.passed)): register
            for (i, j), register in self.carried.items()
        }
        for i, kind in enumerate(self.kinds):
            if kind != MULTIPLIER and i not in self.passed:
                terms[i, i] = POINT if kind == STATE else ONE
        self._add(terms)

    def _add(self, terms: dict[Entry, int]) -> None:
        old = {(i, j): self.rows[i][j] for i, j in terms if j in self.rows[i]}
        sums = [(self._writable(*entry), held, terms[entry]) for entry, held in old.items()]
        self.write(interpreter.SUBTRACT, sums, MINUS_ONE)
        for (i, j), register in terms.items():
            self.rows[i].setdefault(j, register)

    def _writable(self, i: int, j: int) -> int:
        """A register for that entry which may be written."""
        if self.rows[i].get(j, ZERO) < interpreter.FIRST_FREE:
            if not self.free:
                self.free = [self.registers]
                self.registers += 1
            self.rows[i][j] = self.free.pop()
        return self.rows[i][j]

    def _release(self, registers: Iterable[int]) -> None:
        self.free += [register for register in registers if register >= self.first_own]

    def _rows_with(self, column: int) -> list[int]:
        return [i for i, row in self.rows.items() if column in row and i != column]

    def _allow_exchange(self, pivot: int, other: int) -> None:
        """Let the row `other` take the place of the pivot's."""
        first, second = self.rows[pivot], self.rows[other]
        columns = sorted(first.keys() | second.keys())
        old = {(i, j): self.rows[i].get(j, ZERO) for i, j in itertools.product((pivot, other), columns)}
        self.write(
            interpreter.COPY,
            [(self._writable(*entry), held) for entry, held in old.items() if held < interpreter.FIRST_FREE],
        )
        self.write(interpreter.SWAP, ((first[j], second[j]) for j in columns), first[pivot], second[pivot])

    def _eliminate(self, pivot: int) -> None:
        row = self.rows[pivot]
        divisor = row.pop(pivot, ZERO)
        if divisor != ONE:
            self.write(interpreter.PIVOT, [(self._writable(pivot, j), held) for j, held in list(row.items())], divisor)
        for i in self._rows_with(pivot):
            factor = self.rows[i].pop(pivot)
            old = dict(self.rows[i])
            self.write(
                interpreter.SUBTRACT,
                [(self._writable(i, j), old.get(j, ZERO), held) for j, held in row.items()],
                factor,
            )
            self._release([factor])
        if self.solves:
            cells = {j: self.cells + n for n, j in enumerate(row)}
            self.write(interpreter.WRITE, ((cells[j], held) for j, held in row.items()))
            self.solved.append((pivot, cells))
            self.cells += len(row)
        self._release([divisor, *self.rows.pop(pivot).values()])
