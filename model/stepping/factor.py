"""Supernodal triangular solves with SciPy's sparse factorization (SuperLU), in numba loops that allocate nothing.

SuperLU's own solve runs on one core, allocates, and reads both triangles. A symmetric matrix is L D Lᵀ, so one
triangle is enough. Neighbouring columns of L with the same rows, a supernode, form a dense block. The elimination
tree is split into two independent halves, which are solved in parallel, and the separator, whose columns join them.

With SuperLU's own solve, the steps of a large `run` take 1.3 times as long on tri-b, and 1.5 times on tri-c.
"""

from functools import partial
from typing import Any

import numpy as np
from numba import njit
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from eady.runtime.limits import check_factorization

from ..engine.plan import Plan
from ..engine.tasks import Call, Task, helper

_HALVES = 2  # fixed, so that sums are taken in the same order on any number of threads
_SPLIT_FROM = 20_000  # entries of L; a smaller factor is not worth two threads
_FORWARD, _SEPARATOR, _BACKWARD = range(3)
_vectorized = partial(helper, fastmath={"reassoc", "contract"})


def factorize(matrix: Any) -> Any:
    """SuperLU for a matrix that is positive definite, or nearly so, and so needs no pivoting."""
    check_factorization(matrix.shape[0], matrix.nnz)
    options = {"SymmetricMode": True}
    return splu(sparse.csc_array(matrix), permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options=options)


class Factor:
    """A factorized matrix, with the work space for its solves."""

    def __init__(self, matrix: Any) -> None:
        lu = factorize(matrix)
        symmetric = abs(matrix - matrix.T).max() <= 1e-13 * abs(matrix).max() and (lu.perm_r == lu.perm_c).all()
        self._general = None if symmetric else _general_tables(lu)  # only a user's scheme can need this
        if not symmetric:
            return
        pivots = lu.U.diagonal()
        order = np.argsort(lu.perm_c)
        lower = sparse.csc_array(lu.L)
        del lu
        lower.sort_indices()
        count = len(pivots)
        indptr = lower.indptr.astype(np.int64)
        rows = lower.indices.astype(np.uint32)
        part = _parts(lower)
        first = np.flatnonzero(_starts_supernode(indptr, rows, part))
        sizes = np.diff(first, append=count)
        by_part = np.argsort(part[first], kind="stable")
        first, sizes = first[by_part], sizes[by_part]

        # Only the first column of a supernode needs its rows.
        kept = lower[:, first]
        nodes = np.column_stack([sizes, indptr[first], kept.indptr[:-1], kept.indptr[1:]]).astype(np.uint64)
        bounds = np.searchsorted(part[first], np.arange(_HALVES + 2))
        separator = np.flatnonzero(part == _HALVES)
        self._is_split = len(separator) < count
        work = np.zeros((2, _HALVES, count))
        self._tables = (
            nodes,
            bounds,
            kept.indices.astype(np.uint32),
            lower.data,
            1 / pivots,
            order,
            part,
            separator,
            work,
        )

    def calls(self, values: np.ndarray) -> list[Call]:
        """Replace the right-hand side by the solution."""
        if self._general is not None:
            return [_solve_general(values, *self._general)]
        phases = [(_FORWARD, _HALVES), (_SEPARATOR, 1), (_BACKWARD, _HALVES)] if self._is_split else [(_SEPARATOR, 1)]
        return [_solve(phase, values, *self._tables, parts=parts) for phase, parts in phases]

    def solve(self, values: np.ndarray) -> None:
        Plan(self.calls(values)).run()


def _general_tables(lu: Any) -> tuple[np.ndarray, ...]:
    """The rows of L and then those of U without their diagonals, the pivots, the permutations and work space."""
    both = sparse.csr_array(sparse.vstack([sparse.tril(lu.L, -1), sparse.triu(lu.U, 1)]))
    return (
        both.indptr,
        both.indices,
        both.data,
        lu.U.diagonal(),
        lu.perm_r.copy(),
        lu.perm_c.copy(),
        np.zeros(lu.shape[0]),
    )


def _parts(lower: Any) -> np.ndarray:
    """For each column the half that it is in, or `_HALVES` if it is in the separator."""
    count = lower.shape[0]
    entries = np.diff(lower.indptr)
    everything = np.full(count, _HALVES)
    if lower.nnz < _SPLIT_FROM:
        return everything
    parent = np.where(entries > 1, lower.indices[np.minimum(lower.indptr[:-1] + 1, lower.nnz - 1)], count).tolist()
    subtree = [*entries.tolist(), 0]
    for column, above in enumerate(parent):
        subtree[above] += subtree[column]

    best = everything
    least = lower.nnz
    for share in (0.5, 0.35, 0.25, 0.15):
        in_separator = np.array(subtree[:-1]) > share * lower.nnz
        # Dropped zeros can hide a column's true parent, and the separator then fails to separate.
        if lower[:, in_separator][~in_separator].nnz or in_separator.all():
            continue
        pieces = connected_components(lower[:, ~in_separator][~in_separator], directed=False)[1]
        weights = np.bincount(pieces, entries[~in_separator])
        loads = np.zeros(_HALVES)
        half = np.zeros(len(weights), int)
        for piece in np.argsort(-weights, kind="stable"):
            half[piece] = loads.argmin()
            loads[half[piece]] += weights[piece]
        if (longest := loads.max() + entries[in_separator].sum()) < least:
            best = everything.copy()
            least = longest
            best[~in_separator] = half[pieces]
    return best


@njit(cache=True)
def _starts_supernode(indptr: np.ndarray, rows: np.ndarray, part: np.ndarray) -> np.ndarray:
    starts = np.ones(len(part), np.bool_)
    for column in range(1, len(part)):
        before = indptr[column - 1] + 1
        here = indptr[column]
        after = indptr[column + 1]
        if here - before == after - here and part[column] == part[column - 1]:
            same = True
            for i in range(after - here):
                same &= rows[before + i] == rows[here + i]
            starts[column] = not same
    return starts


@_vectorized
def _forward(nodes: np.ndarray, rows: np.ndarray, data: np.ndarray, y: np.ndarray, dense: np.ndarray) -> None:
    """L⁻¹ over these supernodes. Unsigned indices spare the test for negative ones, and let the loops vectorize."""
    one = np.uint64(1)
    for node in range(len(nodes)):
        columns = nodes[node, 0]
        at = nodes[node, 1]
        first = nodes[node, 2]
        height = nodes[node, 3] - nodes[node, 2]
        for i in range(height):
            dense[i] = y[rows[first + i]]
        for column in range(columns):
            known = dense[column]
            for i in range(column + one, height):
                dense[i] -= known * data[at + i]
            at += height - column - one
        for i in range(height):
            y[rows[first + i]] = dense[i]


@_vectorized
def _backward(
    nodes: np.ndarray, rows: np.ndarray, data: np.ndarray, scale: np.ndarray, y: np.ndarray, dense: np.ndarray
) -> None:
    """(D Lᵀ)⁻¹ over these supernodes."""
    one = np.uint64(1)
    for node in range(len(nodes) - 1, -1, -1):
        columns = nodes[node, 0]
        first = nodes[node, 2]
        height = nodes[node, 3] - nodes[node, 2]
        at = nodes[node, 1] + columns * height - columns * (columns + one) // np.uint64(2)
        for i in range(height):
            dense[i] = y[rows[first + i]]
        for back in range(columns):
            column = columns - one - back
            at -= height - column - one
            total = 0.0
            for i in range(column + one, height):
                total += data[at + i] * dense[i]
            row = rows[first + column]
            y[row] = dense[column] = dense[column] * scale[row] - total


@Task
def _solve(
    half: int,
    halves: int,
    phase: int,
    values: np.ndarray,
    nodes: np.ndarray,
    bounds: np.ndarray,
    rows: np.ndarray,
    data: np.ndarray,
    scale: np.ndarray,
    order: np.ndarray,
    part: np.ndarray,
    separator: np.ndarray,
    work: np.ndarray,
) -> None:
    """Each half has its own vector, in which it also sums what it passes on to the separator."""
    y = work[0]
    dense = work[1]
    piece = _HALVES if phase == _SEPARATOR else half
    some = nodes[bounds[piece] : bounds[piece + 1]]
    if phase == _FORWARD:
        for i in range(len(values)):
            y[half, i] = values[order[i]] if part[i] == half else 0.0
    elif phase == _SEPARATOR:
        for i in separator:
            y[0, i] = values[order[i]] + (y[0, i] + y[1, i] if bounds[_HALVES] else 0.0)
    if phase != _BACKWARD:
        _forward(some, rows, data, y[half], dense[half])
    if phase != _FORWARD:
        _backward(some, rows, data, scale, y[half], dense[half])
    if phase == _SEPARATOR:
        for i in separator:
            values[order[i]] = y[1, i] = y[0, i]
    elif phase == _BACKWARD:
        for i in range(len(values)):
            if part[i] == half:
                values[order[i]] = y[half, i]


@Task
def _solve_general(
    part: int,
    parts: int,
    values: np.ndarray,
    indptr: np.ndarray,
    indices: np.ndarray,
    data: np.ndarray,
    pivots: np.ndarray,
    row_order: np.ndarray,
    column_order: np.ndarray,
    y: np.ndarray,
) -> None:
    count = len(values)
    for i in range(count):
        y[row_order[i]] = values[i]
    for i in range(count):
        for entry in range(indptr[i], indptr[i + 1]):
            y[i] -= data[entry] * y[indices[entry]]
    for i in range(count - 1, -1, -1):
        for entry in range(indptr[count + i], indptr[count + i + 1]):
            y[i] -= data[entry] * y[indices[entry]]
        y[i] /= pivots[i]
    for i in range(count):
        values[i] = y[column_order[i]]
