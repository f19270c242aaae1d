"""The modes of one wavevector: by its structure in z where that is quicker, with the dense solve behind it.

What needs numba is imported late. It is slow to import, and small problems do without it.
"""

import threading
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from eady.runtime.threads import in_parallel, one_blas_thread

from ..wave import Wave
from .vectors import Dense, Resolvent, eigenvectors, refine

Modes = tuple[complex, np.ndarray, np.ndarray]

AT_A_TIME = 64  # waves: enough for all threads to be busy, and few enough for their pencils to take little memory
_STRUCTURED_FROM = 50  # rows of the matrix; there both ways take about as long
# A continuation starts so many times |λ| + |f|/10 from the old λ. That is more than the change of the Doppler shift,
# and mostly less than the distance to the computational modes of a time step, which it thus leaves behind.
_FAR = 3


@dataclass
class Tally:
    """How many searches by structure this process has `tried`, and how many of them `fell_back` on a dense solve."""

    tried: int = 0
    fell_back: int = 0


tally = Tally()
_counting = threading.Lock()


def unstable_modes(wave: Wave, slowest: float, most: int | None = None) -> Modes:
    """The fastest λ; every λ with Re λ > `slowest` (1/s), or the first `most`, fastest first; and their vectors.

    The vectors are rows, as those of `Wave.modes`.
    """
    return unstable_modes_of([wave], slowest, most)[0]


def unstable_modes_of(
    waves: Sequence[Wave], slowest: float, most: int | None = None, slack: float = 0.0
) -> list[Modes]:
    """The `unstable_modes` of each of some waves of one case, on all cores.

    A fastest λ that is not above `slowest` may be off by `slack`, in 1/s. That saves much work if it is in a cluster.
    """
    with one_blas_thread():
        if not waves or waves[0].layered_size < _STRUCTURED_FROM:
            return [_by_dense_solve(wave, slowest, most) for wave in waves]
        batches = (waves[first : first + AT_A_TIME] for first in range(0, len(waves), AT_A_TIME))
        return [modes for batch in batches for modes in _by_structure(batch, slowest, most, slack)]


def nearby_mode(wave: Wave, value: complex, vector: np.ndarray | None = None) -> tuple[complex, np.ndarray] | None:
    """The λ and vector that iteration reaches from a guess of λ and perhaps of the vector, or None if it does not.

    That is usually the mode most like the guess, but nothing proves it.
    """
    resolvent = _resolvent(wave)
    found = refine(resolvent, resolvent.plane.point(value), vector)
    if found is None:
        return None
    return complex(resolvent.plane.rates(np.array(found[0]))), wave.normalized(found[1][None])[0]


def moved_mode(wave: Wave, value: complex, vector: np.ndarray) -> tuple[complex, np.ndarray] | None:
    """The mode of `wave` that continues that of a similar wave, or None.

    Other modes may now lie nearer to the old `value`. So the iteration starts far from all of them, where its first
    step hardly changes the vector, and only predicts the new λ by the Rayleigh quotient.
    """
    return nearby_mode(wave, value + _FAR * (abs(value) + 0.1 * abs(wave.case.physics.coriolis)), vector)


def _resolvent(wave: Wave) -> Resolvent:
    if wave.layered_size < _STRUCTURED_FROM:
        return Dense(wave)
    from .pencil import Pencil

    return Pencil(wave)


def _by_structure(waves: Sequence[Wave], slowest: float, most: int | None, slack: float) -> list[Modes]:
    """Only the compiled search for roots runs in threads, and the dense solves that it falls back on.

    Gain: with the Python before and after it, threads would wait for the global lock, and take half as long again.
    """
    from .pencil import Pencil
    from .roots import leading_roots

    pencils = [Pencil(wave) for wave in waves]
    roots = in_parallel(lambda pencil: leading_roots(pencil, slowest, most, slack), pencils)
    found = [_from_roots(*each, slowest, most) for each in zip(waves, pencils, roots, strict=True)]
    unproven = [wave for wave, modes in zip(waves, found, strict=True) if modes is None]
    with _counting:
        tally.tried += len(waves)
        tally.fell_back += len(unproven)
    solved = iter(in_parallel(lambda wave: _by_dense_solve(wave, slowest, most), unproven) if unproven else ())
    return [modes or next(solved) for modes in found]


def _from_roots(
    wave: Wave, pencil: Resolvent, roots: np.ndarray | None, slowest: float, most: int | None
) -> Modes | None:
    if roots is None:
        return None
    values = pencil.plane.rates(roots)
    count = len(values[values.real > slowest][:most])
    vectors = eigenvectors(pencil, roots[:count])
    return None if vectors is None else (complex(values[0]), values[:count], wave.normalized(vectors))


def _by_dense_solve(wave: Wave, slowest: float, most: int | None) -> Modes:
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
