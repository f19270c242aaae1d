"""The vectors of all layers as sums of a few unit vectors, so that few symbols serve the whole column."""

from typing import NamedTuple

import numpy as np

_ANGLES = np.radians(np.arange(0, 360, 30))
_COMPASS = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])


class Split(NamedTuple):
    """The vectors are `weights` (layers, n) times `directions` (n, 2), whose components are the lattice's."""

    weights: np.ndarray
    directions: np.ndarray


def on_axes(vectors: np.ndarray, axes: np.ndarray, both: bool) -> Split:
    """For an operator that is linear in its vector. Unless `both` are needed, only the first of the `axes` is used."""
    return Split(vectors[:, : 1 + both], axes[: 1 + both])


def downstream(vectors: np.ndarray, axes: np.ndarray, linear_in_sectors: bool) -> Split:
    """For advection, which may be upwind. No weight is negative, and a vector is only split within its own sector.

    The sectors are 30° wide, so that within one the flow crosses each edge and each dual edge in one sense.
    """
    speeds = np.hypot(*vectors.T)
    units = np.where(speeds[:, None], vectors, [1, 0]) / np.where(speeds, speeds, 1)[:, None]
    own, which = np.unique(units + 0.0, axis=0, return_inverse=True)
    which = which.ravel()  # numpy 2.0.0 gives a column.
    if len(own) <= 2 or not linear_in_sectors:
        return Split(speeds[:, None] * np.eye(len(own))[which], own @ axes)
    x, y = (vectors @ axes).T
    width = _ANGLES[1]
    sector, beyond = np.divmod(np.arctan2(y, x), width)
    first, second = (np.eye(len(_COMPASS))[(sector.astype(int) + side) % len(_COMPASS)] for side in (0, 1))
    weights = (speeds * (np.sin(width - beyond) * first.T + np.sin(beyond) * second.T)).T / np.sin(width)
    used = weights.any(axis=0)
    return Split(weights[:, used], _COMPASS[used])
