"""The modes of one wavevector: by its structure in z where that is quicker, with the dense solve behind it.

What needs numba is imported late. It is slow to import, and small problems do without it.
"""

import threading
from dataclasses import dataclass

import numpy as np

from ..wave import Wave
from .vectors import Dense, Resolvent, eigenvectors, refine

_STRUCTURED_FROM = 50  # rows of the matrix; there both ways take about as long


@dataclass
class Tally:
    """How many searches by structure this process has `tried`, and how many of them `fell_back` on a dense solve."""

    tried: int = 0
    fell_back: int = 0


tally = Tally()
_counting = threading.Lock()


def fastest_mode(wave: Wave) -> complex:
    """The λ of largest real part, to 1e-7 M²/N."""
    found = _by_structure(wave, np.inf, 0)
    return complex(wave.eigenvalues()[0]) if found is None else found[0]


def unstable_modes(wave: Wave, slowest: float, most: int | None = None) -> tuple[complex, np.ndarray, np.ndarray]:
    """The fastest λ; every λ with Re λ > `slowest` (1/s), or the first `most`, fastest first; and their vectors.

    The vectors are rows, as those of `Wave.modes`.
    """
    if found := _by_structure(wave, slowest, most):
        return found
    values = wave.eigenvalues()
    leader = complex(values[0])
    wanted = values[values.real > slowest][:most]
    if not len(wanted):
        return leader, wanted, np.zeros((0, wave.rows), complex)
    resolvent = _resolvent(wave)
    if (vectors := eigenvectors(resolvent, np.array([*map(resolvent.plane.point, wanted)]))) is not None:
        return leader, wanted, wave.normalized(vectors)
    values, vectors = wave.modes()
    return complex(values[0]), values[: len(wanted)], vectors[: len(wanted)]


def nearby_mode(wave: Wave, value: complex, vector: np.ndarray | None = None) -> tuple[complex, np.ndarray] | None:
    """The λ and vector that iteration reaches from a guess of λ and perhaps of the vector, or None if it does not.

    That is usually the mode most like the guess, but nothing proves it.
    """
    resolvent = _resolvent(wave)
    found = refine(resolvent, resolvent.plane.point(value), vector)
    if found is None:
        return None
    return complex(resolvent.plane.rates(np.array(found[0]))), wave.normalized(found[1][None])[0]


def _resolvent(wave: Wave) -> Resolvent:
    if wave.layered_size < _STRUCTURED_FROM:
        return Dense(wave)
    from .pencil import Pencil

    return Pencil(wave)


def _by_structure(wave: Wave, slowest: float, most: int | None) -> tuple[complex, np.ndarray, np.ndarray] | None:
    if wave.layered_size < _STRUCTURED_FROM:
        return None
    from .pencil import Pencil
    from .roots import leading_roots

    pencil = Pencil(wave)
    found = None
    if (roots := leading_roots(pencil, slowest, most)) is not None:
        values = pencil.plane.rates(roots)
        count = len(values[values.real > slowest][:most])
        if (vectors := eigenvectors(pencil, roots[:count])) is not None:
            found = complex(values[0]), values[:count], wave.normalized(vectors)
    with _counting:
        tally.tried += 1
        tally.fell_back += found is None
    return found
