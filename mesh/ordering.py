"""Order points along a Hilbert space-filling curve, on which neighbours in the plane stay near each other."""

import numpy as np

_BITS = 16


def hilbert_order(points: np.ndarray) -> np.ndarray:
    """The permutation that sorts `points` (n, 2) along a Hilbert curve through their bounding square."""
    side = 2**_BITS
    x, y = ((points - points.min(0)) / np.ptp(points, axis=0).max() * (side - 1)).astype(np.int64).T
    distance = np.zeros(len(points), np.int64)
    for bit in reversed(range(_BITS)):
        right, upper = (x >> bit) & 1, (y >> bit) & 1
        distance = 4 * distance + ((3 * right) ^ upper)
        # The curve enters the two lower quadrants mirrored in a diagonal.
        flip = np.where(right > upper, side - 1, 0)
        x, y = np.where(upper, x, y ^ flip), np.where(upper, y, x ^ flip)
    return np.argsort(distance, kind="stable")
