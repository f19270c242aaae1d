"""Growth rates and frequencies from one integration that starts from noise."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

from eady.model import State, Stepper
from eady.model.limits import check_steps
from eady.model.progress import Progress, silent
from eady.model.timestep import StepChoice, is_false_growth

from .arnoldi import Arnoldi
from .waves import Parts

# Rates are in M²/N and times in N/M².
THRESHOLD = 0.02  # slower growth is reported, but not waited for
TOLERANCE = 1e-3  # a rate has converged when its error estimate is below this
STRETCHES = 80  # in one round of Arnoldi's process
_STRETCH = 2.5
_TARGET = 4e-4  # the integration goes on until each fit is this good
_SHORTEST = 190  # a mode at the threshold has then gained a factor of 2000 in energy
_LONGEST = 1200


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
    model = parts.model
    case, unit = model.case, model.case.physics.growth_unit
    choice = StepChoice(model)
    dt, stages = choice.leap()
    stepper = Stepper(model, dt, stages)
    arnoldi = Arnoldi(parts.split(model.noise(case.run.seed)), STRETCHES)

    def evolve(stepper: Stepper, steps: int, state: State) -> State:
        stepper.state = state
        stepper.advance(steps)
        return stepper.state

    longest = case.run.duration or _LONGEST / unit
    check_steps(case, longest, choice.dt)
    rounds = math.ceil(longest * unit / (_STRETCH * arnoldi.stretches) - 1e-9)
    steps = max(1, round(longest / (rounds * arnoldi.stretches * dt)))
    stretch = steps * dt

    count, length = arnoldi.newest.shape
    factor, fit_error = np.ones((count, modes), complex), np.zeros((count, modes))
    vectors, unsettled = np.zeros((count, modes, length), complex), np.arange(count)
    with threadpool_limits(1, "blas"):
        for done in range(1, rounds + 1):
            expected = rounds if case.run.duration else max(done, math.ceil(_SHORTEST / (_STRETCH * arnoldi.stretches)))
            for i in range(arnoldi.stretches):
                with np.errstate(over="ignore", invalid="ignore"):
                    stepped = parts.split(evolve(stepper, steps, parts.join(arnoldi.newest)))
                if not abs(stepped).max() < 1e100:
                    raise choice.unstable(evolve(stepper, min(steps, 20), parts.join(arnoldi.newest)))
                arnoldi.add(stepped)
                progress("Stepping", done - 1 + (i + 1) / arnoldi.stretches, expected)
            duration = done * arnoldi.stretches * stretch

            ritz = arnoldi.ritz(unsettled)
            # A real part's modes come in conjugate pairs, of which one is enough.
            twin = parts.real[unsettled, None] & (ritz.factor.imag < -1e-12 * abs(ritz.factor))
            pick = np.arange(len(unsettled))[:, None], np.argsort(twin, axis=1, kind="stable")[:, :modes]
            factor[unsettled], fit_error[unsettled] = ritz.factor[pick], ritz.uncertainty[pick] / stretch
            vectors[unsettled] = arnoldi.combine(unsettled, ritz.mixture[pick])

            growth = np.log(abs(factor)) / stretch
            quiet = growth + np.minimum(fit_error, THRESHOLD * unit / 4) < THRESHOLD * unit * 0.9
            settled = ((fit_error < _TARGET * unit) | quiet).all(1) & (duration * unit >= _SHORTEST)
            unsettled = np.flatnonzero(~settled)
            if case.run.duration:
                unsettled = np.arange(count)
            if not len(unsettled) or done == rounds:
                break
            arnoldi.carry_on()

        # One step of a mode tells how often it turned in a stretch. Two half steps tell the stepper's error.
        halves = Stepper(model, dt / 2, stages)
        whole, halved = (
            np.stack([(mode.conj() * parts.through(step, mode)).sum(1) for mode in vectors.swapaxes(0, 1)], 1)
            for step in (partial(evolve, stepper, 1), partial(evolve, halves, 2))
        )
    turns = np.rint((np.angle(whole) * steps - np.angle(factor)) / (2 * np.pi))
    frequency = -(np.angle(factor) + 2 * np.pi * turns) / stretch
    tiny = np.finfo(float).tiny
    excess = np.log((abs(whole) + tiny) / (abs(halved) + tiny)) / dt * 8 / 7
    false = is_false_growth(growth, excess, unit)
    if false.any():
        raise choice.unstable(parts.join((vectors * false[..., None]).sum(1)))
    error = fit_error + abs(excess)
    return Measurement(growth, frequency, error, error < TOLERANCE * unit, vectors, choice.dt, duration)
