"""Multiply every column by one matrix over the layers, in place. Only the matrix's band is swept."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numba import njit, prange

from .kernel import VERSION
from .lanes import LINE, add, add_scaled, item, load, store, zeros
from .program import columns, padded_width, threads_for
from .threads import Guarded

_TOGETHER = 4  # columns that share each load of the matrix


class LayerMatrix:
    """For arrays of `rows` padded columns."""

    def __init__(self, matrix: np.ndarray, rows: int) -> None:
        layers, width = len(matrix), padded_width(len(matrix))
        responses = columns(layers, width)
        responses[:, :layers] = matrix.T
        # For each cache line of the result, the first layer that it feels and the one after the last.
        felt = abs(responses).reshape(layers, -1, LINE).max(2) > 0
        reach = np.column_stack([felt.argmax(0), layers - felt[::-1].argmax(0)])
        self._tables = responses, reach, columns(threads_for(rows * width), _TOGETHER * width)

    def apply(self, values: np.ndarray, shift: np.ndarray) -> None:
        """Each column becomes matrix · (column − its `shift`), and the shift 0."""
        _apply(*self._tables, values, shift)


@njit
def _apply_rows(
    responses: np.ndarray, reach: np.ndarray, old: np.ndarray, values: np.ndarray, shift: np.ndarray
) -> None:
    width, last, nothing = values.shape[1], len(values) - 1, zeros((0,))
    for start in range(0, len(values), _TOGETHER):
        # At the end, the last column stands in for those that are missing.
        rows = start, min(start + 1, last), min(start + 2, last), min(start + 3, last)
        for n in range(_TOGETHER):
            for layer in range(0, width, LINE):
                line = load(nothing, values, rows[n] * width + layer)
                store(old, n * width + layer, add(line, -item(shift, rows[n])))
        for line_number in range(len(reach)):
            at = LINE * line_number
            first = second = third = fourth = nothing
            for layer in range(item(reach, 2 * line_number), item(reach, 2 * line_number + 1)):
                response = load(nothing, responses, layer * width + at)
                first = add_scaled(first, item(old, layer), response)
                second = add_scaled(second, item(old, width + layer), response)
                third = add_scaled(third, item(old, 2 * width + layer), response)
                fourth = add_scaled(fourth, item(old, 3 * width + layer), response)
            store(values, rows[0] * width + at, first)
            store(values, rows[1] * width + at, second)
            store(values, rows[2] * width + at, third)
            store(values, rows[3] * width + at, fourth)
    shift[:] = 0


def _compile(version: str) -> Callable[..., Any]:
    """See `kernel._compile`."""

    @njit(parallel=True, cache=True, nogil=True)
    def apply(responses: np.ndarray, reach: np.ndarray, old: np.ndarray, values: np.ndarray, shift: np.ndarray) -> int:
        if len(old) == 1:
            _apply_rows(responses, reach, old[0], values, shift)
            return len(version)
        for patch in prange(len(old)):
            first, end = len(values) * patch // len(old), len(values) * (patch + 1) // len(old)
            _apply_rows(responses, reach, old[patch], values[first:end], shift[first:end])
        return len(version)

    return apply


_apply = Guarded(_compile(VERSION))
