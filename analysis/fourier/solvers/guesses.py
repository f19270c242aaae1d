"""First guesses of all eigenvalues, by a local (WKB) approximation in z.

If every layer were like layer j, a mode would be a wave in z whose phase changes by some θ from layer to layer. A
coupling variable would then be e^{∓iθ} times its definition, which leaves a small eigenproblem. With a different θ for
each layer, these eigenvalues are spread much as the column's are: over all speeds of the flow, and over all vertical
modes of the waves.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numba import njit

from .pencil import Pencil
from .small_matrices import eliminate_last, triangularize
from .tracing import DOWN, UP

_GOLDEN = (np.sqrt(5) - 1) / 2


class LocalProblems(NamedTuple):
    """A `Pencil`'s `coefficients` at its entries `used`, the `phases` of `_phases`, and its `degree`."""

    coefficients: np.ndarray
    used: np.ndarray
    phases: np.ndarray
    degree: int


def local_problems(pencil: Pencil) -> LocalProblems:
    phases = _phases(pencil.layers, pencil.kinds[pencil.states :])
    return LocalProblems(pencil.coefficients, pencil.used, phases, pencil.degree)


@njit(cache=True)
def guesses(problems: LocalProblems) -> np.ndarray:
    """As many as there are eigenvalues."""
    values = _local_eigenvalues(problems.coefficients, problems.used, problems.phases)
    sizes = np.abs(values)
    # The lid removes a barotropic wave, and a free surface adds a very fast one.
    while len(values) > problems.degree:
        kept = np.arange(len(values)) != sizes.argmax()
        values, sizes = values[kept], sizes[kept]
    return np.append(values, 10j * sizes.max() * np.arange(1, problems.degree - len(values) + 1))


@njit
def _local_eigenvalues(coefficients: np.ndarray, used: np.ndarray, phases: np.ndarray) -> np.ndarray:
    """Those of each layer's Schur complement on its states, in one row."""
    layers, others = phases.shape
    states = len(used) - others
    values = np.empty((layers, states), np.complex128)
    matrix = np.empty(used.shape, np.complex128)
    for layer in range(layers):
        entry = 0
        for i, j in np.ndindex(used.shape):
            matrix[i, j] = -coefficients[layer, entry] if used[i, j] else 0
            entry += used[i, j]
        for i in range(others):
            matrix[states + i, states + i] -= phases[layer, i]
        eliminate_last(matrix, others)
        triangularize(matrix, states)
        for i in range(states):
            values[layer, i] = matrix[i, i]
    return values.ravel()


@lru_cache(maxsize=16)
def _phases(layers: int, kinds: str) -> np.ndarray:
    """(layers, variables): e^{±iθ} for a coupling variable, and 1 for any other."""
    order = np.argsort(np.argsort(np.arange(layers) * _GOLDEN % 1))
    angles = np.pi * (order + 0.75) / layers  # about those of the vertical modes, well shuffled
    senses = [(kind == UP) - (kind == DOWN) for kind in kinds]
    return np.exp(1j * np.outer(angles, senses))
