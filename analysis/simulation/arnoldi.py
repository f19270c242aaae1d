"""Arnoldi's process on many independent vectors at once.

It is a well-conditioned way to record an integration. After each stretch of stepping, what earlier stretches
already hold is subtracted from each vector, and the rest is scaled to unit length. The coefficients form a small
matrix whose eigenvalues tend to the stretch's largest amplification factors, even where modes of nearly equal
growth beat, and no vector is lost in the round-off of a faster one.
"""

from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numba
import numpy as np

_EXHAUSTED = 1e-13
_CACHE = 2**21  # bytes of the basis to work on at a time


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
        self.stretches = min(stretches, start.shape[1])
        self._basis = np.zeros((len(start), self.stretches + 1, start.shape[1]), start.dtype)
        self._begin(start)

    def _begin(self, start: np.ndarray) -> None:
        self._coefficients = np.zeros((len(start), self.stretches + 1, self.stretches), start.dtype)
        self._basis[:, 0] = _unit(start)[0]
        self._done = 0

    @property
    def newest(self) -> np.ndarray:
        """The vectors to step next."""
        return self._basis[:, self._done]

    def add(self, stepped: np.ndarray) -> None:
        """Record what a stretch made of `newest`."""
        done = self._done + 1
        group = max(1, _CACHE // self._basis[0, :done].nbytes)
        for first in range(0, len(stepped), group):
            some = slice(first, first + group)
            known, rest, column = self._basis[some, :done], stepped[some], self._coefficients[some, :, done - 1]
            for _ in range(2):  # The second pass removes the first one's round-off.
                overlap = (known @ rest.conj()[..., None]).conj()
                rest = rest - (overlap.mT @ known)[:, 0]
                column[:, :done] += overlap[..., 0]
            # If only round-off is left, the record holds all that this vector will ever become.
            rest[np.linalg.norm(rest, axis=1) <= _EXHAUSTED * np.linalg.norm(column, axis=1)] = 0
            self._basis[some, done], column[:, done] = _unit(rest)
        self._done = done

    def ritz(self, which: np.ndarray) -> Ritz:
        with ThreadPoolExecutor(numba.get_num_threads()) as pool:
            groups = list(pool.map(self._ritz, np.array_split(which, -(-len(which) // 32))))
        return Ritz(*map(np.concatenate, zip(*groups, strict=True)))

    def _ritz(self, which: np.ndarray) -> Ritz:
        factor, right = np.linalg.eig(self._coefficients[which, :-1])
        try:
            condition = np.linalg.norm(np.linalg.inv(right), axis=2)
        except np.linalg.LinAlgError:  # Some vector was damped to nothing.
            condition = np.linalg.norm(np.linalg.pinv(right), axis=2)
        factor = np.where(factor == 0, np.finfo(float).tiny, factor).astype(complex)
        residual = abs(self._coefficients[which, -1, -1:] * right[:, -1])
        rounding = np.finfo(float).eps * abs(self._coefficients[which]).max((1, 2))[:, None]
        order = np.arange(len(which))[:, None], np.argsort(-abs(factor), axis=1, kind="stable")
        with np.errstate(over="ignore"):
            uncertainty = (residual + rounding) * condition / abs(factor)
        return Ritz(factor[order], uncertainty[order], right.mT[order])

    def combine(self, which: np.ndarray, mixture: np.ndarray) -> np.ndarray:
        """The vectors (n, modes, length) of `mixture` (n, modes, stretches)."""
        return np.array([weights @ self._basis[i, :-1] for i, weights in zip(which, mixture, strict=True)])

    def carry_on(self) -> None:
        """Forget the record, and start again from where plain stepping would have brought the first vectors."""
        path = np.zeros(self._coefficients.shape[:2], self._basis.dtype)
        path[:, 0] = 1
        for _ in range(self.stretches):
            path = _unit((self._coefficients @ path[:, :-1, None])[..., 0])[0]
        self._begin((path[:, None] @ self._basis)[:, 0])


def _unit(vectors: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    length = np.linalg.norm(vectors, axis=1)
    return vectors / np.where(length > 0, length, 1)[:, None], length
