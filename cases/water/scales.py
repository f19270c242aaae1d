"""Lengths that follow from a column's layers."""

import numpy as np


def deformation_radius(thickness: np.ndarray, stratification: np.ndarray, coriolis: float) -> float:
    """The first baroclinic radius R in m, which tends to N H/(π |f|) for uniform N.

    1/R² is the least positive eigenvalue of −∂z (f²/N²) ∂z, with no flux at the top and bottom. That is solved as
    −f² ∂z² w = N² w/R² with w = 0 at both ends, which has no null mode.
    """
    from scipy.linalg import eigh_tridiagonal

    jump = (thickness * stratification)[1:] / 2 + (thickness * stratification)[:-1] / 2  # of B across an interface
    diagonal = (1 / thickness[1:] + 1 / thickness[:-1]) / jump
    beside = -1 / (thickness[1:-1] * np.sqrt(jump[1:] * jump[:-1]))
    least = eigh_tridiagonal(diagonal, beside, eigvals_only=True, select="i", select_range=(0, 0), tol=1e-300)[0]
    return float(1 / (abs(coriolis) * np.sqrt(least)))
