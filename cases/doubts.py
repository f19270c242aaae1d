"""Warn of settings that are allowed, but seldom meant."""

import logging
import math

import numpy as np

from .schema import Case

_LARGEST_USUAL_SPEED = 1.0  # m/s
_log = logging.getLogger("eady")


def question_units(case: Case) -> None:
    """`viscosity` and `diffusivity` are speeds, while models give their coefficients in m²/s or m⁴/s."""
    for name in ("viscosity", "diffusivity"):
        if (speed := getattr(case.scheme, name)) > _LARGEST_USUAL_SPEED:
            _log.warning(
                f"scheme.{name} = {speed:g} is a speed in m/s, and models use about 0.01. "
                f"Did you mean {speed:g} m²/s? That is scheme.harmonic_{name}."
            )


def question_domain(case: Case, periods: np.ndarray) -> None:
    """The fastest baroclinic wave is 3.9 √(1 + 1/Ri) N H/|f| long (Stone 1966). For a profile that is an estimate."""
    physics = case.physics
    radius = physics.buoyancy_frequency * physics.depth / abs(physics.coriolis)
    wavelength = 3.9 * radius * math.sqrt(1 + 1 / physics.richardson)
    # The longest waves that fit are as long as the domain is wide, between its opposite sides.
    longest = abs(np.linalg.det(periods)) / np.hypot(*periods.T).min()
    if longest < 0.8 * wavelength and case.column.shear.any():
        _log.warning(
            f"The domain holds waves of up to {longest / 1000:.3g} km. It is too small for the fastest true baroclinic "
            f"wave, of about {wavelength / 1000:.3g} km. To see that wave, raise mesh.nx and mesh.ny, or mesh.spacing."
        )
