"""The growth of external waves, which the ordinary step damps, from a short integration that resolves them in time.

Their frequencies lie far above all others, so Arnoldi's method finds them to round-off in a few short intervals.
"""

import dataclasses
import math

import numpy as np

from eady.model import Model, State, Stepper
from eady.model.stepping.stepper import evolve
from eady.runtime.threads import one_blas_thread

from .arnoldi import Arnoldi
from .measure import TOLERANCE, Measurement
from .step_error import step_error
from .waves import Waves

_BASIS_SIZE = 30
_DAMPING = 0.03  # the step takes about this times ω⁴ Δt³ from the growth of a wave of frequency ω
_STEP_TARGET = 5e-5  # M²/N
_PHASE = 0.3  # radians of the fastest wave in an interval
_MOST_STEPS = 40  # in an interval
_RESOLVED = 0.1  # radians in an ordinary step; that step measures slower waves well enough


def with_external_waves(parts: Waves, slow: Measurement) -> Measurement:
    """The measurement `slow`, with each part's mode replaced by an external wave where that grows faster."""
    model = parts.model
    unit = parts.model.case.physics.growth_unit
    fastest = _highest_frequency(model)
    dt = min(slow.dt, (_STEP_TARGET * unit / (_DAMPING * fastest**4)) ** (1 / 3))
    steps = int(np.clip(_PHASE / (fastest * dt), 1, _MOST_STEPS))
    stepper = Stepper(model, dt)
    everything = np.arange(len(parts.real))
    with one_blas_thread():
        arnoldi = Arnoldi(parts.split(_unbalanced_noise(model)), _BASIS_SIZE)
        for _ in range(arnoldi.size):
            arnoldi.add(parts.split(evolve(stepper, steps, parts.join(arnoldi.newest))))
        ritz = arnoldi.ritz(everything)
        # Each scalar of a unit cell has two external waves, the modes of highest frequency.
        count = 2 * model.scalars // math.prod(parts.shape)
        pick = everything[:, None], np.argsort(-abs(np.angle(ritz.factor)), axis=1)[:, :count]
        values = np.log(ritz.factor[pick]) / (steps * dt)
        vectors = arnoldi.ritz_vectors(everything, ritz.coordinates[pick])
        error = ritz.uncertainty[pick] / (steps * dt) + abs(step_error(parts, stepper, steps, vectors + 0j))

    is_external = (abs(values.imag) * slow.dt > _RESOLVED) & (abs(ritz.factor[pick]) > 0.5)
    is_accurate = is_external & (error < TOLERANCE * unit)
    best = everything[:, None], np.where(is_accurate, values.real, -np.inf).argmax(1, keepdims=True)
    leads = is_accurate[best] & (values.real[best] > slow.growth_rate)
    return dataclasses.replace(
        slow,
        growth_rate=np.where(leads, values.real[best], slow.growth_rate),
        frequency=np.where(leads, -values.imag[best], slow.frequency),
        error=np.where(leads, error[best], slow.error),
        converged=slow.converged | leads,
        vectors=np.where(leads[..., None], vectors[best], slow.vectors),
        external=leads,
        external_error=np.where(is_external, error, 0)[:, :2].max(1),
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
