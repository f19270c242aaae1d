"""The modes of one wavevector: by its structure in z where that is quicker, with the dense solve behind it."""

import threading
from dataclasses import dataclass

import numpy as np

from ..wave import Wave

_STRUCTURED_FROM = 100  # amplitudes; smaller matrices are solved densely as fast


@dataclass
class Tally:
    """How many searches by structure this process has `tried`, and how many of them `fell_back` on a dense solve."""

    tried: int = 0
    fell_back: int = 0


tally = Tally()
_counting = threading.Lock()


def fastest_mode(wave: Wave) -> complex:
    """The λ of largest real part, to 1e-7 M²/N."""
    if wave.size >= _STRUCTURED_FROM:
        from .roots import fastest_root  # numba is slow to import, and small problems do without it

        root = fastest_root(wave)
        with _counting:
            tally.tried += 1
            tally.fell_back += root is None
        if root is not None:
            return root
    return complex(wave.eigenvalues()[0])


def unstable_modes(wave: Wave, slowest: float, most: int | None = None) -> tuple[complex, np.ndarray, np.ndarray]:
    """The fastest λ; every λ with Re λ > `slowest` (1/s), or the first `most`, fastest first; and their vectors.

    The vectors are rows, as those of `Wave.modes`.
    """
    values, vectors = wave.modes()
    count = len(values[values.real > slowest][:most])
    return complex(values[0]), values[:count], vectors[:count]


def nearby_mode(wave: Wave, value: complex, vector: np.ndarray | None = None) -> tuple[complex, np.ndarray] | None:
    """The λ and vector that iteration reaches from a guess of λ and perhaps of the vector, or None if it does not."""
    values, vectors = wave.modes()
    nearest = abs(values - value).argmin()
    return complex(values[nearest]), vectors[nearest]
