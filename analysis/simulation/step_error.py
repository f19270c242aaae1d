"""What the time step adds to a measured growth rate."""

from functools import partial

import numpy as np

from eady.model import Stepper
from eady.model.stepping.leap import FARTHEST, factor_of
from eady.model.stepping.mixing import mixes_vertically
from eady.model.stepping.stepper import evolve

from .arnoldi import Arnoldi
from .waves import Parts

_TINY = np.finfo(float).tiny


def rough_rates(parts: Parts, stepper: Stepper, vectors: np.ndarray) -> np.ndarray:
    """Each mode's λ, from one step in which it makes less than half a turn."""
    short = stepper if isinstance(stepper.stages, int) else Stepper(parts.model, stepper.dt / FARTHEST, 8)
    factors = _refitted(parts, short, 1, vectors, 1)
    return np.log(np.where(factors, factors, _TINY)) / short.dt


def step_error(parts: Parts, stepper: Stepper, stretch: int, vectors: np.ndarray, refits: int = 1) -> np.ndarray:
    """How much of each mode's growth rate is due to the time step, from a comparison with steps of half the size.

    A model's own step is what is asked for, so it has no error. Under the rigid lid all other steps have the same
    modes, so one step shows it. With a free surface or vertical mixing the modes change too. Then it takes the steps of
    a `stretch`, and where two modes nearly coincide, a new fit to several stretches: so many `refits`.
    A fitted step's error does not fall evenly with its size, and is read from its polynomial.
    """
    if parts.model.case.scheme.stepped:
        return np.zeros(vectors.shape[:2])
    if not isinstance(stepper.stages, int):
        z = rough_rates(parts, stepper, vectors) * stepper.dt * vectors.any(2)
        return (np.log(abs(factor_of(stepper.stages, z))) - z.real) / stepper.dt
    mixes = mixes_vertically(parts.model.case)
    steps, refits = (stretch, refits) if parts.free_surface or mixes else (1, 1)
    whole = _refitted(parts, stepper, steps, vectors, refits)
    halved = _refitted(parts, Stepper(parts.model, stepper.dt / 2, stepper.stages), 2 * steps, vectors, refits, whole)
    order = 2 if mixes else 3
    return np.log((abs(whole) + _TINY) / (abs(halved) + _TINY)) / (steps * stepper.dt) / (1 - 2.0**-order)


def _refitted(
    parts: Parts, stepper: Stepper, steps: int, vectors: np.ndarray, stretches: int, expected: np.ndarray | None = None
) -> np.ndarray:
    """The factors nearest to those `expected`, or to the first stretch's, by Arnoldi's process from the `vectors`."""
    found, everything = [], np.arange(len(vectors))
    for rank, mode in enumerate(vectors.swapaxes(0, 1)):
        arnoldi = Arnoldi(mode, stretches)
        while arnoldi.room:
            arnoldi.add(parts.through(partial(evolve, stepper, steps), arnoldi.newest))
        factors, near = arnoldi.factors(), arnoldi.first_factor if expected is None else expected[:, rank]
        found.append(factors[everything, abs(factors - near[:, None]).argmin(1)])
    return np.stack(found, 1)
