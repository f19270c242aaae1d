"""First guesses of all eigenvalues, by a local (WKB) approximation in z.

If every layer were like layer j, a mode would be a wave in z whose phase changes by some θ from layer to layer. A
coupling variable would then be e^{∓iθ} times its definition, which leaves a small eigenproblem. With a different θ for
each layer, these eigenvalues are spread much as the column's are: over all speeds of the flow, and over all vertical
modes of the waves.
"""

from functools import lru_cache

import numpy as np

from .pencil import Pencil
from .tracing import DOWN, UP

_GOLDEN = (np.sqrt(5) - 1) / 2


def guesses(pencil: Pencil) -> np.ndarray:
    """As many as there are eigenvalues."""
    states = pencil.states
    matrix = pencil.matrices()
    coupling = _phases(pencil.layers, pencil.kinds[states:]) - matrix[:, states:, states:]
    others = np.linalg.solve(coupling, matrix[:, states:, :states])
    values = np.linalg.eigvals(matrix[:, :states, :states] + matrix[:, :states, states:] @ others).ravel()
    # The lid removes a barotropic wave, and a free surface adds a very fast one.
    missing = pencil.degree - len(values)
    if missing < 0:
        return np.delete(values, np.argsort(abs(values))[missing:])
    return np.append(values, 10j * abs(values).max() * np.arange(1, missing + 1))


@lru_cache(maxsize=16)
def _phases(layers: int, kinds: str) -> np.ndarray:
    """For each layer, the diagonal matrix of e^{±iθ} for its coupling variables, and of 1 for its other variables."""
    order = np.argsort(np.argsort(np.arange(layers) * _GOLDEN % 1))
    angles = np.pi * (order + 0.75) / layers  # about those of the vertical modes, well shuffled
    senses = [(kind == UP) - (kind == DOWN) for kind in kinds]
    return np.exp(1j * np.outer(angles, senses))[..., None] * np.eye(len(kinds))
