"""The modes of one wavevector: by its structure in z where that is quicker, with the dense solve behind it.

What needs numba is imported late. It is slow to import, and small problems do without it.
"""

import threading
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from eady.runtime.threads import in_parallel, one_blas_thread

from ..wave import Wave
from .vectors import Dense, Resolvent, eigenvectors, refine

if TYPE_CHECKING:
    from .roots import Iteration, RootSearch

Modes = tuple[complex, np.ndarray, np.ndarray]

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


class Solve:
    """One wave's eigenproblem, for its `unstable_modes`. With `ahead`, another core starts on it at once.

    A fastest λ that is not above `slowest` may be off by `slack`, in 1/s. That saves much work if it is in a cluster.
    Where round-off hides it, a solve with slack may also raise its `slowest`, and give only an estimate below that.

    It goes on from the roots of an `earlier` solve of the same wave.
    """

    def __init__(
        self,
        wave: Wave,
        slowest: float,
        most: int | None = None,
        *,
        slack: float = 0.0,
        earlier: "Iteration | None" = None,
        ahead: bool = False,
    ) -> None:
        self.wave = wave
        self.slowest = slowest
        self._most = most
        self._search: RootSearch | None = None
        if wave.layered_size >= _STRUCTURED_FROM:
            from . import pencil, roots

            self._search = roots.RootSearch(pencil.Pencil(wave), slowest, most, slack, earlier, ahead)

    @property
    def state(self) -> "Iteration | None":
        """For a later solve, once this one is `finished`."""
        return self._search.state if self._search else None

    def _proven(self) -> Modes | None:
        if not self._search:
            return self._dense()
        if (roots := self._search.roots()) is None:
            return None
        pencil = self._search.pencil
        if self._search.ceiling is not None:
            self.slowest = self._search.ceiling
        values = pencil.plane.rates(roots)
        count = len(values[values.real > self.slowest][: self._most])
        vectors = eigenvectors(pencil, roots[:count])
        return None if vectors is None else (complex(values[0]), values[:count], self.wave.normalized(vectors))

    def _dense(self) -> Modes:
        return _by_dense_solve(self.wave, self.slowest, self._most)


def finished(solves: Sequence[Solve]) -> list[Modes]:
    """Their modes. Only the compiled search for roots runs on other cores, and the dense solves that it falls back on.

    Gain: with the Python before and after it, threads would wait for the global lock, and take half as long again.
    """
    with one_blas_thread():
        found = [solve._proven() for solve in solves]
        unproven = [solve for solve, modes in zip(solves, found, strict=True) if modes is None]
        with _counting:
            tally.tried += sum(solve._search is not None for solve in solves)
            tally.fell_back += len(unproven)
        solved = iter(in_parallel(Solve._dense, unproven) if unproven else ())
    return [modes or next(solved) for modes in found]


def unstable_modes(wave: Wave, slowest: float, most: int | None = None) -> Modes:
    """The fastest λ; every λ with Re λ > `slowest` (1/s), or the first `most`, fastest first; and their vectors.

    The vectors are rows, as those of `Wave.modes`.
    """
    return finished([Solve(wave, slowest, most)])[0]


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
