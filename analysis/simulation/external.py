"""The growth of external waves, which the ordinary step damps, from a short integration that resolves them in time.

They turn far faster than all other modes. So Arnoldi's process finds them, to round-off, in a few short stretches.
"""

import dataclasses
import math

import numpy as np
from threadpoolctl import threadpool_limits

from eady.model import Model, State, Stepper
from eady.model.stepping.stepper import evolve

from .arnoldi import Arnoldi
from .measure import TOLERANCE, Measurement
from .step_error import step_error
from .waves import Waves

_STRETCHES = 30
_DAMPING = 0.03  # the step takes about this times ω⁴ Δt³ from the growth of a wave of frequency ω
_STEP_TARGET = 5e-5  # M²/N
_TURN, _MOST_STEPS = 0.3, 40  # of a stretch
_RESOLVED = 0.1  # radians in an ordinary step; slower waves need no second look


def with_external_waves(parts: Waves, slow: Measurement) -> Measurement:
    """`slow`, with an external wave in the place of each part's mode that it outgrows."""
    model, unit = parts.model, parts.model.case.physics.growth_unit
    fastest = _highest_frequency(model)
    dt = min(slow.dt, (_STEP_TARGET * unit / (_DAMPING * fastest**4)) ** (1 / 3))
    steps = int(np.clip(_TURN / (fastest * dt), 1, _MOST_STEPS))
    stepper, everything = Stepper(model, dt), np.arange(len(parts.real))
    with threadpool_limits(1, "blas"):
        arnoldi = Arnoldi(parts.split(_unbalanced_noise(model)), _STRETCHES)
        for _ in range(arnoldi.stretches):
            arnoldi.add(parts.split(evolve(stepper, steps, parts.join(arnoldi.newest))))
        ritz = arnoldi.ritz(everything)
        # Each scalar of a unit cell has two external waves, which are those that turn fastest.
        count = 2 * model.scalars // math.prod(parts.shape)
        pick = everything[:, None], np.argsort(-abs(np.angle(ritz.factor)), axis=1)[:, :count]
        values, vectors = np.log(ritz.factor[pick]) / (steps * dt), arnoldi.combine(everything, ritz.mixture[pick])
        error = ritz.uncertainty[pick] / (steps * dt) + abs(step_error(parts, stepper, steps, vectors + 0j))

    counts = (abs(values.imag) * slow.dt > _RESOLVED) & (abs(ritz.factor[pick]) > 0.5)
    sure = counts & (error < TOLERANCE * unit)
    best = everything[:, None], np.where(sure, values.real, -np.inf).argmax(1, keepdims=True)
    leads = sure[best] & (values.real[best] > slow.growth_rate)
    return dataclasses.replace(
        slow,
        growth_rate=np.where(leads, values.real[best], slow.growth_rate),
        frequency=np.where(leads, -values.imag[best], slow.frequency),
        error=np.where(leads, error[best], slow.error),
        converged=slow.converged | leads,
        vectors=np.where(leads[..., None], vectors[best], slow.vectors),
        external=leads,
        external_error=np.where(counts, error, 0)[:, :2].max(1),
    )


def _highest_frequency(model: Model) -> float:
    """Gershgorin's bound on √(−g H D G)."""
    surface = model.barotropic
    return math.sqrt(model.case.physics.gravity * surface.depth * (abs(surface.stiffness).sum(1) / surface.area).max())


def _unbalanced_noise(model: Model) -> State:
    """Noise that has as much energy in the surface as in the layers."""
    noise = model.noise(model.case.run.seed)
    eta = np.random.default_rng(model.case.run.seed + 1).standard_normal(model.scalars)
    model.lid.remove_null(eta)
    return State(noise.columns, eta * np.sqrt(2 * sum(model.energies(noise)) / model.scalars) / model.eta_weights)
