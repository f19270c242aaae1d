"""Multiply every column by one banded matrix over the layers, in place, with SIMD and register blocking."""

from typing import Any

import numpy as np

from eady.runtime.simd import CACHE_LINE, Simd, add, aligned_zeros, item, load, multiply_add, store

from .program import Shifted, padded_width, threads_for
from .tasks import Call, Task, share

_BLOCK = 4  # columns that share each load of the matrix


class LayerMatrix:
    """For arrays of `rows` padded columns."""

    def __init__(self, matrix: np.ndarray, rows: int) -> None:
        layers = len(matrix)
        width = padded_width(len(matrix))
        transposed = aligned_zeros(layers, width)
        transposed[:, :layers] = matrix.T
        # For each cache line of the result, the first layer that it depends on, and the one after the last.
        nonzero = abs(transposed).reshape(layers, -1, CACHE_LINE).max(2) > 0
        band = np.column_stack([nonzero.argmax(0), layers - nonzero[::-1].argmax(0)])
        self._tables = transposed, band, aligned_zeros(threads_for(rows * width), _BLOCK * width)

    def call(self, target: Shifted) -> Call:
        """Each column becomes matrix · (column − its shift), and the shift 0."""
        return _apply(Simd(CACHE_LINE), *self._tables, *target, parts=len(self._tables[-1]))


@Task
def _apply(
    part: int,
    parts: int,
    zero: Any,
    transposed: np.ndarray,
    band: np.ndarray,
    scratches: np.ndarray,
    values: np.ndarray,
    shift: np.ndarray,
) -> None:
    begin, end = share(len(values), part, parts)
    width = values.shape[1]
    last = end - 1
    old = scratches[part]
    for start in range(begin, end, _BLOCK):
        # At the end, the last column stands in for those that are missing.
        rows = start, min(start + 1, last), min(start + 2, last), min(start + 3, last)
        for n in range(_BLOCK):
            for layer in range(0, width, CACHE_LINE):
                line = load(zero, values, rows[n] * width + layer)
                store(old, n * width + layer, add(line, -item(shift, rows[n])))
        for line_number in range(len(band)):
            at = CACHE_LINE * line_number
            first = second = third = fourth = zero
            for layer in range(item(band, 2 * line_number), item(band, 2 * line_number + 1)):
                weights = load(zero, transposed, layer * width + at)
                first = multiply_add(item(old, layer), weights, first)
                second = multiply_add(item(old, width + layer), weights, second)
                third = multiply_add(item(old, 2 * width + layer), weights, third)
                fourth = multiply_add(item(old, 3 * width + layer), weights, fourth)
            store(values, rows[0] * width + at, first)
            store(values, rows[1] * width + at, second)
            store(values, rows[2] * width + at, third)
            store(values, rows[3] * width + at, fourth)
        for row in rows:
            shift[row] = 0
