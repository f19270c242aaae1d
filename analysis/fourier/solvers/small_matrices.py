"""Schur complements and eigenvalues of matrices with a few rows, in compiled code and in place.

Gain: at these sizes LAPACK spends most of its time on set-up. With it the `guesses` take three to four times as long,
which adds about a fifth to the search for roots.
"""

import numpy as np
from numba import njit

_NEGLIGIBLE = 1e-9  # an entry under the diagonal, against its two neighbours on it
_MOST_SWEEPS = 30  # for one eigenvalue; these are only guesses, so after that it is taken as it is


@njit(inline="always")
def _size(z: complex) -> float:
    return abs(z.real) + abs(z.imag)


@njit(error_model="numpy")
def eliminate_last(matrix: np.ndarray, count: int) -> None:
    """Gaussian elimination of the last `count` variables, with partial pivoting among their rows."""
    first = len(matrix) - count
    for pivot in range(len(matrix) - 1, first - 1, -1):
        for row in range(first, pivot):
            if _size(matrix[row, pivot]) > _size(matrix[pivot, pivot]):
                for j in range(pivot + 1):
                    matrix[row, j], matrix[pivot, j] = matrix[pivot, j], matrix[row, j]
        for row in range(pivot):
            if matrix[row, pivot]:
                factor = matrix[row, pivot] / matrix[pivot, pivot]
                for j in range(pivot):
                    matrix[row, j] -= factor * matrix[pivot, j]


@njit(error_model="numpy")
def triangularize(matrix: np.ndarray, size: int) -> None:
    """Bring the eigenvalues of the first `size` rows and columns onto the diagonal, by the QR algorithm."""
    for column in range(size - 2):  # to Hessenberg form
        for row in range(size - 2, column, -1):
            _rotate(matrix, row, matrix[row, column], matrix[row + 1, column], column, size, 0, size)
    for last in range(size - 1, 0, -1):
        for _ in range(_MOST_SWEEPS):
            first = last
            while first and not _splits_above(matrix, first):
                first -= 1
            if first == last:
                break
            upper, lower = matrix[first, first] - _wilkinson_shift(matrix, last), matrix[first + 1, first]
            for row in range(first, last):  # Chase the bulge down.
                _rotate(matrix, row, upper, lower, max(first, row - 1), last + 1, first, min(row + 2, last) + 1)
                if row + 1 < last:
                    upper, lower = matrix[row + 1, row], matrix[row + 2, row]


@njit(inline="always")
def _splits_above(matrix: np.ndarray, row: int) -> bool:
    return _size(matrix[row, row - 1]) <= _NEGLIGIBLE * (_size(matrix[row, row]) + _size(matrix[row - 1, row - 1]))


@njit(error_model="numpy")
def _wilkinson_shift(matrix: np.ndarray, last: int) -> complex:
    """Of the two eigenvalues of the last 2 × 2 block, the one nearer to its last entry."""
    half_gap = 0.5 * (matrix[last - 1, last - 1] - matrix[last, last])
    root = np.sqrt(half_gap * half_gap + matrix[last, last - 1] * matrix[last - 1, last])
    return matrix[last, last] + (half_gap - root if (half_gap * root.conjugate()).real > 0 else half_gap + root)


@njit(error_model="numpy")
def _rotate(
    matrix: np.ndarray, row: int, upper: complex, lower: complex, left: int, right: int, top: int, bottom: int
) -> None:
    """The Givens rotation that turns (`upper`, `lower`) into (length, 0), as a similarity on `row` and the next.

    Only the columns from `left` to `right` of these rows change, and the rows from `top` to `bottom` of these columns.
    """
    if not lower:
        return
    scale = 1 / np.sqrt(upper.real**2 + upper.imag**2 + lower.real**2 + lower.imag**2 + 1e-300)
    cosine, sine = upper * scale, lower * scale
    for j in range(left, right):
        a, b = matrix[row, j], matrix[row + 1, j]
        matrix[row, j], matrix[row + 1, j] = cosine.conjugate() * a + sine.conjugate() * b, cosine * b - sine * a
    for i in range(top, bottom):
        a, b = matrix[i, row], matrix[i, row + 1]
        matrix[i, row], matrix[i, row + 1] = cosine * a + sine * b, cosine.conjugate() * b - sine.conjugate() * a
