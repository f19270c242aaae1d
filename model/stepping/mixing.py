"""Vertical mixing over any span of time, as one matrix for all columns: its exponential, or backward Euler."""

from collections.abc import Callable

import numpy as np
from scipy.linalg import expm

from eady.cases import Case

from ..equations.closures.redi import Redi
from ..equations.vertical import mixing_matrix

_NEGLIGIBLE = 1e-16


def vertical_diffusivity(case: Case) -> float | np.ndarray:
    """κ_v. With Redi's diffusion, which adds to it, there is one value for each inner interface."""
    return case.scheme.vertical_diffusivity + (Redi(case).diffusivity if case.eddies.redi else 0)


def exact_mixing(case: Case, coefficient: float | np.ndarray, seconds: float) -> np.ndarray:
    """exp(Δt 𝒱)."""
    return _conserving(case, expm, seconds * mixing_matrix(case, coefficient))


def implicit_mixing(case: Case, coefficient: float | np.ndarray, seconds: float) -> np.ndarray:
    """M = (1 − Δt 𝒱)⁻¹."""
    return _conserving(case, np.linalg.inv, np.eye(case.scheme.layers) - seconds * mixing_matrix(case, coefficient))


def _conserving(case: Case, function: Callable[[np.ndarray], np.ndarray], argument: np.ndarray) -> np.ndarray:
    """The matrix function, cut to a band, and corrected so that round-off changes neither a constant nor Σ h q."""
    h = case.column.thickness
    exchange = h[:, None] * function(argument)
    exchange = (exchange + exchange.T) / 2
    exchange[abs(exchange) < _NEGLIGIBLE * np.minimum.outer(h, h)] = 0
    return (exchange + np.diag(h - exchange.sum(1))) / h[:, None]


def mixes_vertically(case: Case) -> bool:
    return bool(case.scheme.vertical_viscosity or np.any(vertical_diffusivity(case)))
