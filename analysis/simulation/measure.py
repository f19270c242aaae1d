"""Growth rates and frequencies from one integration that starts from noise."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

from eady.cases.runtime.progress import Progress, silent
from eady.model import Stepper
from eady.model.stepping.choice import StepChoice, check_steps, is_false_growth
from eady.model.stepping.stepper import evolve

from .arnoldi import Arnoldi
from .waves import Parts

# Rates are in M²/N and times in N/M².
THRESHOLD = 0.02  # slower growth is reported, but not waited for
TOLERANCE = 1e-3  # a rate has converged when its error estimate is below this
STRETCHES = 80  # in one round of Arnoldi's process
_STRETCH = 2.5
_FIT_TARGET = 4e-4  # the integration goes on until each fit is this good
_STEP_TARGET = 6e-4  # the time step's error
_SHORTEST = 190  # a mode at the threshold has then gained a factor of 2000 in energy
_LONGEST = 1200
_GROUP = 256  # parts whose small eigenproblems are in memory at once


@dataclass(frozen=True)
class Measurement:
    """The leading modes of each part: arrays (parts, modes) in 1/s, and `vectors` (parts, modes, length)."""

    growth_rate: np.ndarray
    frequency: np.ndarray
    error: np.ndarray
    converged: np.ndarray
    vectors: np.ndarray
    dt: float
    duration: float


def measure(parts: Parts, modes: int = 1, progress: Progress = silent) -> Measurement:
    """Step noise until the fastest `modes` of every part are known, or for the case's `run.duration` if it has one."""
    case, choice = parts.model.case, StepChoice(parts.model)
    unit, (dt, stages) = case.physics.growth_unit, choice.for_measuring()
    for attempts_left in (2, 1, 0):
        stepper = Stepper(parts.model, dt, stages)
        with threadpool_limits(1, "blas"):
            fit = _integrate(parts, stepper, choice, modes, progress)
            excess = _step_error(parts, stepper, stages, fit)
        if (false := is_false_growth(fit.growth_rate, excess, unit)).any():
            raise choice.unstable(parts.join((fit.vectors * false[..., None]).sum(1)))
        # A default step that turns out too coarse for a growing mode is halved.
        matters = (fit.growth_rate + abs(excess) > THRESHOLD * unit) & (fit.error < TOLERANCE * unit)
        if case.run.dt or not attempts_left or not (abs(excess[matters]) > _STEP_TARGET * unit).any():
            break
        dt /= 2

    # One step of a mode tells how many whole turns it made in a stretch.
    turning = np.angle(_amplification(parts, stepper, 1, fit.vectors)) * fit.steps
    angle = np.angle(fit.factor) + 2 * np.pi * np.rint((turning - np.angle(fit.factor)) / (2 * np.pi))
    error = fit.error + abs(excess)
    converged = error < TOLERANCE * unit
    return Measurement(
        fit.growth_rate, -angle / fit.stretch, error, converged, fit.vectors, min(dt, choice.dt), fit.duration
    )


@dataclass
class _Fit:
    """What Arnoldi's process has found so far, with stretches of `steps` steps and `stretch` seconds."""

    steps: int
    stretch: float
    factor: np.ndarray
    error: np.ndarray
    vectors: np.ndarray
    duration: float = 0.0

    @property
    def growth_rate(self) -> np.ndarray:
        return np.log(abs(self.factor)) / self.stretch


def _integrate(parts: Parts, stepper: Stepper, choice: StepChoice, modes: int, progress: Progress) -> _Fit:
    case, unit = parts.model.case, parts.model.case.physics.growth_unit
    longest = case.run.duration or _LONGEST / unit
    check_steps(case, longest, choice.dt)
    arnoldi = Arnoldi(parts.split(parts.model.noise(case.run.seed)), STRETCHES)
    rounds = max(1, math.ceil(longest * unit / (_STRETCH * arnoldi.stretches) - 0.05))
    steps = max(1, round(longest / (rounds * arnoldi.stretches * stepper.dt)))
    count, length = arnoldi.newest.shape
    shape = (count, modes)
    fit = _Fit(steps, steps * stepper.dt, np.ones(shape, complex), np.zeros(shape), np.zeros((*shape, length), complex))

    unsettled = np.arange(count)
    for done in range(1, rounds + 1):
        expected = rounds if case.run.duration else max(done, math.ceil(_SHORTEST / (_STRETCH * arnoldi.stretches)))
        for i in range(arnoldi.stretches):
            with np.errstate(over="ignore", invalid="ignore"):
                stepped = parts.split(evolve(stepper, steps, parts.join(arnoldi.newest)))
            if not abs(stepped).max() < 1e100:
                raise choice.unstable(evolve(stepper, min(steps, 20), parts.join(arnoldi.newest)))
            arnoldi.add(stepped)
            progress("Stepping", done - 1 + (i + 1) / arnoldi.stretches, expected)
        fit.duration += arnoldi.stretches * fit.stretch

        if done == rounds or not case.run.duration:
            for some in np.array_split(unsettled, -(-len(unsettled) // _GROUP)):
                _update(fit, arnoldi, some, parts.real[some])
            quiet = fit.growth_rate + np.minimum(fit.error, THRESHOLD * unit / 4) < 0.9 * THRESHOLD * unit
            settled = ((fit.error < _FIT_TARGET * unit) | quiet).all(1) & (fit.duration * unit >= _SHORTEST)
            unsettled = np.flatnonzero(~settled)
            if done == rounds or not len(unsettled):
                break
        arnoldi.carry_on()
    return fit


def _update(fit: _Fit, arnoldi: Arnoldi, which: np.ndarray, real: np.ndarray) -> None:
    ritz = arnoldi.ritz(which)
    # A real part's modes come in conjugate pairs, of which one is enough.
    twin = real[:, None] & (ritz.factor.imag < -1e-12 * abs(ritz.factor))
    pick = np.arange(len(which))[:, None], np.argsort(twin, axis=1, kind="stable")[:, : fit.factor.shape[1]]
    fit.factor[which], fit.error[which] = ritz.factor[pick], ritz.uncertainty[pick] / fit.stretch
    fit.vectors[which] = arnoldi.combine(which, ritz.mixture[pick])


def _amplification(parts: Parts, stepper: Stepper, steps: int, vectors: np.ndarray) -> np.ndarray:
    """The complex factor by which so many steps multiply each mode."""
    stretch = partial(evolve, stepper, steps)
    return np.stack([(mode.conj() * parts.through(stretch, mode)).sum(1) for mode in vectors.swapaxes(0, 1)], 1)


def _step_error(parts: Parts, stepper: Stepper, stages: int, fit: _Fit) -> np.ndarray:
    """How much of each growth rate is due to the time step, from a comparison with steps of half the size.

    Under the rigid lid all steps have the same modes, so one step shows it. With a free surface it takes a stretch.
    """
    steps = fit.steps if parts.free_surface else 1
    whole = abs(_amplification(parts, stepper, steps, fit.vectors))
    halved = abs(_amplification(parts, Stepper(parts.model, stepper.dt / 2, stages), 2 * steps, fit.vectors))
    tiny = np.finfo(float).tiny
    return np.log((whole + tiny) / (halved + tiny)) / (steps * stepper.dt) * 8 / 7
