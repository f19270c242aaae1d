"""Multiply every column by one matrix over the layers, in place. Only the matrix's band is swept."""

from typing import Any

import numpy as np

from eady.runtime.simd import CACHE_LINE, Simd, add, aligned_zeros, item, load, multiply_add, store

from .program import Shifted, padded_width, threads_for
from .tasks import Call, Task, share

_TOGETHER = 4  # columns that share each load of the matrix


class LayerMatrix:
    """For arrays of `rows` padded columns."""

    def __init__(self, matrix: np.ndarray, rows: int) -> None:
        layers, width = len(matrix), padded_width(len(matrix))
        responses = aligned_zeros(layers, width)
        responses[:, :layers] = matrix.T
        # For each cache line of the result, the first layer that it feels and the one after the last.
        felt = abs(responses).reshape(layers, -1, CACHE_LINE).max(2) > 0
        reach = np.column_stack([felt.argmax(0), layers - felt[::-1].argmax(0)])
        self._tables = responses, reach, aligned_zeros(threads_for(rows * width), _TOGETHER * width)

    def call(self, target: Shifted) -> Call:
        """Each column becomes matrix · (column − its shift), and the shift 0."""
        return _apply(Simd(CACHE_LINE), *self._tables, *target, parts=len(self._tables[-1]))


@Task
def _apply(
    part: int,
    parts: int,
    nothing: Any,
    responses: np.ndarray,
    reach: np.ndarray,
    scratches: np.ndarray,
    values: np.ndarray,
    shift: np.ndarray,
) -> None:
    begin, end = share(len(values), part, parts)
    width, last, old = values.shape[1], end - 1, scratches[part]
    for start in range(begin, end, _TOGETHER):
        # At the end, the last column stands in for those that are missing.
        rows = start, min(start + 1, last), min(start + 2, last), min(start + 3, last)
        for n in range(_TOGETHER):
            for layer in range(0, width, CACHE_LINE):
                line = load(nothing, values, rows[n] * width + layer)
                store(old, n * width + layer, add(line, -item(shift, rows[n])))
        for line_number in range(len(reach)):
            at = CACHE_LINE * line_number
            first = second = third = fourth = nothing
            for layer in range(item(reach, 2 * line_number), item(reach, 2 * line_number + 1)):
                response = load(nothing, responses, layer * width + at)
                first = multiply_add(item(old, layer), response, first)
                second = multiply_add(item(old, width + layer), response, second)
                third = multiply_add(item(old, 2 * width + layer), response, third)
                fourth = multiply_add(item(old, 3 * width + layer), response, fourth)
            store(values, rows[0] * width + at, first)
            store(values, rows[1] * width + at, second)
            store(values, rows[2] * width + at, third)
            store(values, rows[3] * width + at, fourth)
        for row in rows:
            shift[row] = 0
