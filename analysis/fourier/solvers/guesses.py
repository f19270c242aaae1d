"""First guesses of all eigenvalues, by a local (WKB) approximation in z.

If every layer were like layer j, a mode would be a wave in z whose phase changes by some θ from layer to layer. A
coupling variable would then be e^{∓iθ} times its definition, which leaves a small eigenproblem. With a different θ for
each layer, these eigenvalues are spread much as the column's are: over all speeds of the flow, and over all vertical
modes of the waves.
"""

from functools import lru_cache

import numpy as np
from numba import njit

from .pencil import Pencil
from .tracing import DOWN, UP

_GOLDEN = (np.sqrt(5) - 1) / 2


def guesses(pencil: Pencil) -> np.ndarray:
    """As many as there are eigenvalues."""
    values = _local_eigenvalues(pencil.matrices(), _phases(pencil.layers, pencil.kinds[pencil.states :]))
    # The lid removes a barotropic wave, and a free surface adds a very fast one.
    missing = pencil.degree - len(values)
    if missing < 0:
        return np.delete(values, np.argsort(abs(values))[missing:])
    return np.append(values, 10j * abs(values).max() * np.arange(1, missing + 1))


@njit(cache=True, nogil=True)  # numpy would keep other threads waiting while it solves such small problems.
def _local_eigenvalues(matrices: np.ndarray, phases: np.ndarray) -> np.ndarray:
    """Those of each layer's Schur complement on its states, in one row."""
    layers, others = phases.shape
    states = matrices.shape[1] - others
    values = np.empty((layers, states), np.complex128)
    for layer in range(layers):
        matrix = matrices[layer]
        for i in range(others):
            matrix[states + i, states + i] -= phases[layer, i]
        _eliminate_last(matrix, others)
        for i, value in enumerate(np.linalg.eigvals(matrix[:states, :states])):
            values[layer, i] = value
    return values.ravel()


@njit(error_model="numpy")
def _eliminate_last(matrix: np.ndarray, count: int) -> None:
    """Gaussian elimination of the last `count` variables, in place, with partial pivoting among their rows."""
    first = len(matrix) - count
    for pivot in range(len(matrix) - 1, first - 1, -1):
        for row in range(first, pivot):
            if matrix[row, pivot] and abs(matrix[row, pivot]) > abs(matrix[pivot, pivot]):
                for j in range(pivot + 1):
                    matrix[row, j], matrix[pivot, j] = matrix[pivot, j], matrix[row, j]
        for row in range(pivot):
            if matrix[row, pivot]:
                factor = matrix[row, pivot] / matrix[pivot, pivot]
                for j in range(pivot):
                    matrix[row, j] -= factor * matrix[pivot, j]


@lru_cache(maxsize=16)
def _phases(layers: int, kinds: str) -> np.ndarray:
    """(layers, variables): e^{±iθ} for a coupling variable, and 1 for any other."""
    order = np.argsort(np.argsort(np.arange(layers) * _GOLDEN % 1))
    angles = np.pi * (order + 0.75) / layers  # about those of the vertical modes, well shuffled
    senses = [(kind == UP) - (kind == DOWN) for kind in kinds]
    return np.exp(1j * np.outer(angles, senses))
