"""What the time step adds to a measured growth rate."""

from functools import partial

import numpy as np

from eady.model import Stepper
from eady.model.stepping.leap import Stages
from eady.model.stepping.stepper import evolve

from .arnoldi import Arnoldi
from .waves import Parts


def amplification(parts: Parts, stepper: Stepper, steps: int, vectors: np.ndarray) -> np.ndarray:
    """The complex factor by which so many steps multiply each mode."""
    stretch = partial(evolve, stepper, steps)
    return np.stack([(mode.conj() * parts.through(stretch, mode)).sum(1) for mode in vectors.swapaxes(0, 1)], 1)


def step_error(
    parts: Parts, stepper: Stepper, stages: Stages, stretch: int, vectors: np.ndarray, refits: int = 1
) -> np.ndarray:
    """How much of each mode's growth rate is due to the time step, from a comparison with steps of half the size.

    A model's own step is what is asked for, so it has no error. Under the rigid lid all other steps have the same
    modes, so one step shows it. With a free surface or vertical mixing the modes change too. Then it takes the steps of
    a `stretch`, and where two modes nearly coincide, a new fit to several stretches: so many `refits`.
    """
    scheme = parts.model.case.scheme
    if scheme.stepped:
        return np.zeros(vectors.shape[:2])
    mixes = bool(scheme.vertical_viscosity or scheme.vertical_diffusivity)
    steps, refits = (stretch, refits) if parts.free_surface or mixes else (1, 1)
    whole, finer = amplification(parts, stepper, steps, vectors), Stepper(parts.model, stepper.dt / 2, stages)
    if refits > 1:
        whole = _refitted(parts, stepper, steps, vectors, whole, refits)
    halved = _refitted(parts, finer, 2 * steps, vectors, whole, refits)
    tiny, order = np.finfo(float).tiny, 2 if mixes else 3
    return np.log((abs(whole) + tiny) / (abs(halved) + tiny)) / (steps * stepper.dt) / (1 - 2.0**-order)


def _refitted(
    parts: Parts, stepper: Stepper, steps: int, vectors: np.ndarray, expected: np.ndarray, stretches: int
) -> np.ndarray:
    """The factors nearest to those `expected`, by Arnoldi's process from each of the `vectors`."""
    found, everything = [], np.arange(len(vectors))
    for mode, near in zip(vectors.swapaxes(0, 1), expected.T, strict=True):
        arnoldi = Arnoldi(mode, stretches)
        while arnoldi.room:
            arnoldi.add(parts.through(partial(evolve, stepper, steps), arnoldi.newest))
        factors = arnoldi.factors()
        found.append(factors[everything, abs(factors - near[:, None]).argmin(1)])
    return np.stack(found, 1)
