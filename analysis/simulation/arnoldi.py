"""Arnoldi's method on many independent vectors at once, with the propagator over one interval as its operator.

After each propagation interval, each vector is orthogonalized against its Krylov basis and added to that basis. The
coefficients form a small Hessenberg matrix. Its eigenvalues, the Ritz values, tend to the largest amplification
factors over an interval, even where modes of nearly equal growth beat. Each vector is normalized on its own, so none
is lost in the round-off of a faster one.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from eady.runtime.threads import in_parallel

_BREAKDOWN = 1e-13  # a new direction that is relatively shorter than this is round-off
_BYTES_AT_ONCE = 2**22  # of the basis, for one thread; with less, threads would mostly wait for Python's global lock
_MATRICES_AT_ONCE = 16  # for one thread


class Ritz(NamedTuple):
    """The Ritz pairs of some of the vectors, the most amplified first.

    factor       (n, modes)  the complex amplification over one interval
    uncertainty  (n, modes)  its relative error: the residual times the eigenvalue's condition number
    coordinates  (n, modes, size)  the mode in terms of the Krylov basis
    """

    factor: np.ndarray
    uncertainty: np.ndarray
    coordinates: np.ndarray


class Arnoldi:
    """A Krylov basis for each row of `start`. It is full after `size` intervals."""

    def __init__(self, start: np.ndarray, size: int) -> None:
        self._first_size = min(size, start.shape[1])
        self._begin(start)

    def _begin(self, start: np.ndarray) -> None:
        self.size = self._first_size
        self._basis = np.empty(0)  # Free the old basis first.
        # Stored interval by interval, its memory is claimed only as it fills, and by all threads.
        self._basis = np.zeros((self.size + 1, *start.shape), start.dtype).swapaxes(0, 1)
        self._hessenberg = np.zeros((len(start), self.size + 1, self.size), start.dtype)
        self._basis[:, 0] = _normalized(start)[0]
        self._done = 0

    @property
    def newest(self) -> np.ndarray:
        """The vectors to propagate next."""
        return self._basis[:, self._done]

    @property
    def remaining(self) -> int:
        """How many more intervals fill the basis."""
        return self.size - self._done

    @property
    def rayleigh_quotient(self) -> np.ndarray:
        """Of each starting vector: its amplification over the first interval."""
        return self._hessenberg[:, 0, 0]

    def add(self, propagated: np.ndarray) -> None:
        """Add to the basis what one interval made of `newest`."""
        self._done += 1
        group = max(1, _BYTES_AT_ONCE // self._basis[0, : self._done].nbytes)
        groups = [slice(first, first + group) for first in range(0, len(propagated), group)]
        in_parallel(partial(self._orthogonalize, propagated), groups)

    def _orthogonalize(self, propagated: np.ndarray, group: slice) -> None:
        """Classical Gram–Schmidt, twice. The second pass removes the round-off of the first."""
        done = self._done
        basis = self._basis[group, :done]
        column = self._hessenberg[group, :, done - 1]
        rest = propagated[group]
        for _ in range(2):
            overlap = (basis @ rest.conj()[..., None]).conj()
            rest = rest - (overlap.mT @ basis)[:, 0]
            column[:, :done] += overlap[..., 0]
        # If only round-off is left, the basis spans an invariant subspace (a lucky breakdown), and stops growing.
        direction, length = _normalized(rest)
        is_new = length > _BREAKDOWN * np.linalg.norm(column, axis=1)
        self._basis[group, done] = direction * is_new[:, None]
        column[:, done] = length * is_new

    def ritz_values(self) -> np.ndarray:
        """Each vector's amplification factors over one interval, in no order."""
        return np.linalg.eigvals(self._hessenberg[:, :-1]).astype(complex)

    def ritz(self, which: np.ndarray, modes: int | None = None) -> Ritz:
        """The leading `modes`, or all, of the vectors `which`."""
        groups = np.array_split(which, -(-len(which) // _MATRICES_AT_ONCE))
        return Ritz(*map(np.concatenate, zip(*in_parallel(partial(self._ritz, modes), groups), strict=True)))

    def _ritz(self, modes: int | None, which: np.ndarray) -> Ritz:
        hessenberg = self._hessenberg[which]
        factor, right, left = _eigenpairs(hessenberg[:, :-1])
        leading = np.arange(len(which))[:, None], np.argsort(-abs(factor), axis=1, kind="stable")[:, :modes]
        factor, right, left = (values[leading] for values in (factor, right, left))
        factor[factor == 0] = np.finfo(float).tiny
        round_off = np.finfo(float).eps * abs(hessenberg).max((1, 2))
        residual = abs(hessenberg[:, -1, -1:] * right[..., -1]) + round_off[:, None]
        with np.errstate(over="ignore"):
            return Ritz(factor, residual * np.linalg.norm(left, axis=2) / abs(factor), right)

    def ritz_vectors(self, which: np.ndarray, coordinates: np.ndarray) -> np.ndarray:
        """The vectors (n, modes, length) that have these `coordinates` (n, modes, size)."""
        return np.array([weights @ self._basis[i, :-1] for i, weights in zip(which, coordinates, strict=True)])

    def extend(self, which: np.ndarray, more: int) -> None:
        """Keep only the vectors `which`, and make room for `more` intervals."""
        self._basis = np.pad(self._basis[which], ((0, 0), (0, more), (0, 0)))
        self._hessenberg = np.pad(self._hessenberg[which], ((0, 0), (0, more), (0, more)))
        self.size += more

    def restart(self, which: np.ndarray) -> None:
        """Keep only the vectors `which`, and start new bases from where plain stepping would have brought them."""
        coordinates = np.zeros(self._hessenberg.shape[:2], self._basis.dtype)
        coordinates[:, 0] = 1
        for _ in range(self.size):
            coordinates = _normalized((self._hessenberg @ coordinates[:, :-1, None])[..., 0])[0]
        self._begin((coordinates[:, None] @ self._basis)[which, 0])


def _eigenpairs(matrices: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The eigenvalues (n, size), and as rows (n, size, size) the right and the left eigenvectors.

    A right vector has the length 1, and its product with its left vector is 1. So the length of the left vector is the
    eigenvalue's condition number. SciPy could give left vectors directly, but it would hold Python's global lock.
    """
    values, vectors = (part.astype(complex) for part in np.linalg.eig(matrices))
    try:
        return values, vectors.mT, np.linalg.inv(vectors)
    except np.linalg.LinAlgError:  # A defective eigenvalue, such as the 0 of modes that vanish within an interval.
        return values, vectors.mT, np.linalg.pinv(vectors)


def _normalized(vectors: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The rows scaled to unit length, and their lengths. A row of zeros stays."""
    length = np.linalg.norm(vectors, axis=1)
    return vectors * (1 / np.where(length > 0, length, 1))[:, None], length
