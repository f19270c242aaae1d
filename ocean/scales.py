"""The first baroclinic mode of a column's layers, and its deformation radius.

Finite differences turn the Sturm–Liouville problem of the vertical modes into a symmetric tridiagonal eigenproblem.
"""

import numpy as np

from .curve import midway


def first_mode(thickness: np.ndarray, stratification: np.ndarray) -> tuple[float, np.ndarray]:
    """Its speed c in m/s, and its vertical velocity w at all interfaces, of any size and sign.

    It solves −∂z² w = N² w/c² with w = 0 at both ends. Unlike the problem for u, this one has no barotropic mode.
    """
    from scipy.linalg import eigh_tridiagonal

    jump = midway(thickness * stratification)  # of B across an interface
    diagonal = (1 / thickness[1:] + 1 / thickness[:-1]) / jump
    off_diagonal = -1 / (thickness[1:-1] * np.sqrt(jump[1:] * jump[:-1]))
    least, vector = eigh_tridiagonal(diagonal, off_diagonal, select="i", select_range=(0, 0), tol=1e-300)
    return float(1 / np.sqrt(least[0])), np.pad(vector[:, 0] / np.sqrt(jump), 1)


def deformation_radius(thickness: np.ndarray, stratification: np.ndarray, coriolis: float) -> float:
    """c/|f| in m, which tends to N H/(π |f|) for uniform N."""
    return first_mode(thickness, stratification)[0] / abs(coriolis)
