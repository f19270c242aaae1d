"""What the time step adds to a measured growth rate, by Richardson extrapolation or from its stability polynomial."""

from functools import partial

import numpy as np

from eady.model import Stepper
from eady.model.stepping.mixing import mixes_vertically
from eady.model.stepping.polynomial import LARGEST_Z, amplification
from eady.model.stepping.stepper import evolve

from .arnoldi import Arnoldi
from .waves import Parts

_TINY = np.finfo(float).tiny


def rough_eigenvalues(parts: Parts, stepper: Stepper, vectors: np.ndarray) -> np.ndarray:
    """Each mode's λ, from one step that is so short that its phase changes by less than π."""
    short = stepper if isinstance(stepper.stages, int) else Stepper(parts.model, stepper.dt / LARGEST_Z, 8)
    factors = _refitted(parts, short, 1, vectors, 1)
    return np.log(np.where(factors, factors, _TINY)) / short.dt


def step_error(parts: Parts, stepper: Stepper, interval: int, vectors: np.ndarray, refits: int = 1) -> np.ndarray:
    """How much of each mode's growth rate is due to the time step, from a comparison with steps of half the size.

    A model's own step is what is asked for, so it has no error. The error of an optimized step does not fall evenly
    with its size, and is read from its polynomial. Under the rigid lid a step changes only a mode's rate, so one step
    shows it. With a free surface or vertical mixing it changes the mode's shape too. The comparison then runs over
    `refits` intervals of `interval` steps each, in which Arnoldi's method separates modes that nearly coincide.
    """
    if parts.model.case.scheme.stepped:
        return np.zeros(vectors.shape[:2])
    if not isinstance(stepper.stages, int):
        z = rough_eigenvalues(parts, stepper, vectors) * stepper.dt * vectors.any(2)
        return (np.log(abs(amplification(stepper.stages, z))) - z.real) / stepper.dt
    mixes = mixes_vertically(parts.model.case)
    steps, refits = (interval, refits) if parts.free_surface or mixes else (1, 1)
    whole = _refitted(parts, stepper, steps, vectors, refits)
    halved = _refitted(parts, Stepper(parts.model, stepper.dt / 2, stepper.stages), 2 * steps, vectors, refits, whole)
    order = 2 if mixes else 3
    return np.log((abs(whole) + _TINY) / (abs(halved) + _TINY)) / (steps * stepper.dt) / (1 - 2.0**-order)


def _refitted(
    parts: Parts, stepper: Stepper, steps: int, vectors: np.ndarray, intervals: int, expected: np.ndarray | None = None
) -> np.ndarray:
    """From the `vectors` as starts, the Ritz values nearest to `expected`, or else to the Rayleigh quotients."""
    found = []
    everything = np.arange(len(vectors))
    for rank, mode in enumerate(vectors.swapaxes(0, 1)):
        arnoldi = Arnoldi(mode, intervals)
        while arnoldi.remaining:
            arnoldi.add(parts.through(partial(evolve, stepper, steps), arnoldi.newest))
        factors = arnoldi.ritz_values()
        near = arnoldi.rayleigh_quotient if expected is None else expected[:, rank]
        found.append(factors[everything, abs(factors - near[:, None]).argmin(1)])
    return np.stack(found, 1)
