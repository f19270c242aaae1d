"""Sparse matrix–vector products and linear combinations, for fields without layers such as the surface pressure."""

from typing import Any

import numpy as np
from scipy import sparse

from .program import threads_for
from .tasks import Call, Task, share

_NOTHING = np.zeros(0)


class Matrix:
    """A sparse matrix."""

    def __init__(self, matrix: Any) -> None:
        matrix = sparse.csr_array(matrix)
        self._tables = matrix.indptr.astype(np.uint32), matrix.indices.astype(np.uint32), matrix.data
        self._parts = threads_for(matrix.nnz // 2)

    def times(self, values: np.ndarray, out: np.ndarray, plus: np.ndarray | None = None) -> Call:
        """out = matrix · values + `plus`. The vectors may be longer than the matrix needs."""
        return _multiply(*self._tables, values, _NOTHING if plus is None else plus, out, parts=self._parts)


def combine(out: np.ndarray, *terms: tuple[float, np.ndarray]) -> list[Call]:
    """out = Σ weight · vector. Only the first term's vector may be `out` itself."""
    first, *others = [(float(weight), vector) for weight, vector in terms]
    second, *others = others or [(0.0, first[1])]
    return [_add(*first, *second, out), *(_add(1.0, out, *term, out) for term in others)]


@Task
def _multiply(
    part: int,
    parts: int,
    indptr: np.ndarray,
    indices: np.ndarray,
    data: np.ndarray,
    values: np.ndarray,
    plus: np.ndarray,
    out: np.ndarray,
) -> None:
    first, end = share(len(indptr) - 1, part, parts)
    for row in range(first, end):
        total = plus[row] if len(plus) else 0.0
        for entry in range(indptr[row], indptr[row + 1]):
            total += data[entry] * values[indices[entry]]
        out[row] = total


@Task
def _add(part: int, parts: int, a: float, x: np.ndarray, b: float, y: np.ndarray, out: np.ndarray) -> None:
    for i in range(len(out)):
        out[i] = a * x[i] + b * y[i]
