"""Arnoldi's process on many independent vectors at once.

It is a well-conditioned way to record an integration. After each stretch of stepping, what earlier stretches
already hold is subtracted from each vector, and the rest is scaled to unit length. The coefficients form a small
matrix whose eigenvalues tend to the stretch's largest amplification factors, even where modes of nearly equal
growth beat, and no vector is lost in the round-off of a faster one.
"""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from eady.model.engine.threads import thread_count

from .hessenberg import eigenvalues

_EXHAUSTED = 1e-13
_CACHE = 2**22  # bytes of the basis to work on at a time; for less, numpy would keep other threads waiting


class Ritz(NamedTuple):
    """Estimated modes of some of the vectors, the most amplified first.

    factor       (n, modes)  the complex amplification over one stretch
    uncertainty  (n, modes)  its relative error: the residual times the eigenvalue's condition number
    mixture      (n, modes, stretches)  the mode in terms of the basis
    """

    factor: np.ndarray
    uncertainty: np.ndarray
    mixture: np.ndarray


class Arnoldi:
    def __init__(self, start: np.ndarray, stretches: int) -> None:
        self._usual = min(stretches, start.shape[1])
        self._begin(start)

    def _begin(self, start: np.ndarray) -> None:
        self.stretches = self._usual
        self._basis = np.empty(0)  # The old record makes room first.
        # Stored stretch by stretch, its memory is claimed as it fills, and by all threads.
        self._basis = np.zeros((self.stretches + 1, *start.shape), start.dtype).swapaxes(0, 1)
        self._coefficients = np.zeros((len(start), self.stretches + 1, self.stretches), start.dtype)
        self._basis[:, 0] = _unit(start)[0]
        self._done = 0

    @property
    def newest(self) -> np.ndarray:
        """The vectors to step next."""
        return self._basis[:, self._done]

    @property
    def room(self) -> int:
        """How many more stretches the record holds."""
        return self.stretches - self._done

    @property
    def first_factor(self) -> np.ndarray:
        """How much of each starting vector the first stretch gave."""
        return self._coefficients[:, 0, 0]

    def add(self, stepped: np.ndarray) -> None:
        """Record what a stretch made of `newest`."""
        self._done += 1
        group = max(1, _CACHE // self._basis[0, : self._done].nbytes)
        groups = [slice(first, first + group) for first in range(0, len(stepped), group)]
        _on_threads(partial(self._orthogonalize, stepped), groups)

    def _orthogonalize(self, stepped: np.ndarray, some: slice) -> None:
        done = self._done
        known, rest, column = self._basis[some, :done], stepped[some], self._coefficients[some, :, done - 1]
        for _ in range(2):  # The second pass removes the first one's round-off.
            overlap = (known @ rest.conj()[..., None]).conj()
            rest = rest - (overlap.mT @ known)[:, 0]
            column[:, :done] += overlap[..., 0]
        # If only round-off is left, the record holds all that this vector will ever become.
        unit, length = _unit(rest)
        is_new = length > _EXHAUSTED * np.linalg.norm(column, axis=1)
        self._basis[some, done], column[:, done] = unit * is_new[:, None], length * is_new

    def factors(self, which: np.ndarray | slice = slice(None)) -> np.ndarray:
        """Each vector's amplifications over one stretch, in no order."""
        return eigenvalues(self._coefficients[which, :-1])

    def ritz(self, which: np.ndarray, modes: int | None = None) -> Ritz:
        """So many `modes`, or all."""
        groups = _on_threads(partial(self._ritz, modes), np.array_split(which, -(-len(which) // 16)))
        return Ritz(*map(np.concatenate, zip(*groups, strict=True)))

    def _ritz(self, modes: int | None, which: np.ndarray) -> Ritz:
        square, leak = self._coefficients[which, :-1], self._coefficients[which, -1, -1:]
        factor = self.factors(which)
        factor = np.take_along_axis(factor, np.argsort(-abs(factor), axis=1, kind="stable")[:, :modes], 1)
        size = abs(self._coefficients[which]).max((1, 2))
        right, left = np.stack([_eigenvectors(square, values, size) for values in factor.T], 2)
        factor[factor == 0] = np.finfo(float).tiny
        residual = abs(leak * right[..., -1]) + np.finfo(float).eps * size[:, None]
        with np.errstate(over="ignore", divide="ignore"):
            return Ritz(factor, residual / abs((left * right).sum(2)) / abs(factor), right)

    def combine(self, which: np.ndarray, mixture: np.ndarray) -> np.ndarray:
        """The vectors (n, modes, length) of `mixture` (n, modes, stretches)."""
        return np.array([weights @ self._basis[i, :-1] for i, weights in zip(which, mixture, strict=True)])

    def lengthen(self, which: np.ndarray, more: int) -> None:
        """Keep only the vectors `which`, with room for `more` stretches."""
        self._basis = np.pad(self._basis[which], ((0, 0), (0, more), (0, 0)))
        self._coefficients = np.pad(self._coefficients[which], ((0, 0), (0, more), (0, more)))
        self.stretches += more

    def carry_on(self, which: np.ndarray) -> None:
        """Forget the record, and start again from where plain stepping would have brought the first vectors `which`."""
        path = np.zeros(self._coefficients.shape[:2], self._basis.dtype)
        path[:, 0] = 1
        for _ in range(self.stretches):
            path = _unit((self._coefficients @ path[:, :-1, None])[..., 0])[0]
        self._begin((path[:, None] @ self._basis)[which, 0])


def _eigenvectors(matrices: np.ndarray, values: np.ndarray, size: np.ndarray, nudge: float = 1e-15) -> np.ndarray:
    """Unit right and left vectors (2, n, length) of one eigenvalue of each matrix, whose entries reach `size`.

    Just beside an eigenvalue, the inverse is little else than their outer product.
    """
    size = np.where(size > 0, size, 1)[:, None, None]
    beside = values[:, None, None] / size + (1 + 1j) * nudge
    try:
        inverse = np.linalg.inv(matrices / size - beside * np.eye(matrices.shape[1]))
    except np.linalg.LinAlgError:  # Round-off has put it on the eigenvalue after all.
        return _eigenvectors(matrices, values, size.ravel(), 8 * nudge)
    each = np.arange(len(values))
    row, column = np.unravel_index(abs(inverse).reshape(len(each), -1).argmax(1), inverse.shape[1:])
    return np.array(
        [_unit(part / inverse[each, row, column, None])[0] for part in (inverse[each, :, column], inverse[each, row])]
    )


def _on_threads(work: Callable[[Any], Any], groups: Sequence[Any]) -> list[Any]:
    if (threads := min(len(groups), thread_count())) == 1:
        return list(map(work, groups))
    with ThreadPoolExecutor(threads) as pool:
        return list(pool.map(work, groups))


def _unit(vectors: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    length = np.linalg.norm(vectors, axis=1)
    return vectors * (1 / np.where(length > 0, length, 1))[:, None], length
