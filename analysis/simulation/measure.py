"""Growth rates and frequencies from one integration that starts from noise."""

import math
from dataclasses import dataclass

import numpy as np
from threadpoolctl import threadpool_limits

from eady.cases.runtime.progress import Progress, silent
from eady.model import State, Stepper
from eady.model.stepping.choice import StepChoice, announce_steps, check_steps, is_false_growth
from eady.model.stepping.leap import FARTHEST, Stages
from eady.model.stepping.stepper import evolve

from .arnoldi import Arnoldi
from .step_error import amplification, step_error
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
_MOST_EFOLDINGS = 20  # in a stretch; more would bury the slow waves in the round-off of the fast ones
_FEW, _LITTLE = 1 / 4, 6  # the share of the parts for which a round is lengthened, at first by so many stretches
_REFITS = 4  # stretches, for the step's error
_GROUP = 256  # parts whose small eigenproblems are in memory at once


@dataclass(frozen=True)
class Measurement:
    """The leading modes of each part: arrays (parts, modes) in 1/s, and `vectors` (parts, modes, length).

    With a free surface, `external` marks the modes that are external waves, and `external_error` is the error of
    the growth rates of each part's external waves.
    """

    growth_rate: np.ndarray
    frequency: np.ndarray
    error: np.ndarray
    converged: np.ndarray
    vectors: np.ndarray
    dt: float
    duration: float
    step: tuple[float, Stages]  # the length and the stages of the steps that were taken
    external: np.ndarray | None = None
    external_error: np.ndarray | None = None


def measure(parts: Parts, modes: int = 1, progress: Progress = silent) -> Measurement:
    """Step noise until the fastest `modes` of every part are known, or for the case's `run.duration` if it has one."""
    case, choice = parts.model.case, StepChoice(parts.model)
    unit = case.physics.growth_unit
    dt, stages = choice.for_measuring(_STRETCH / unit)
    for attempts_left in (2, 1, 0):
        stepper = Stepper(parts.model, dt, stages)
        with threadpool_limits(1, "blas"):
            fit = _integrate(parts, stepper, choice, modes, progress)
            # In a short stretch, the change in a mode's shape would hide that in its rate.
            span = min(_STRETCH / max(unit, fit.growth_rate.max()), fit.duration / (2 * _REFITS))
            excess = step_error(parts, stepper, stages, max(fit.steps, int(span / dt)), fit.vectors, _REFITS)
        if (false := is_false_growth(fit.growth_rate, excess, unit)).any():
            raise choice.unstable(parts.join((fit.vectors * false[..., None]).sum(1)))
        # A default step that turns out too coarse for a growing mode is halved.
        matters = (fit.growth_rate + abs(excess) > THRESHOLD * unit) & (fit.error < TOLERANCE * unit)
        if case.run.dt or not attempts_left or not (abs(excess[matters]) > _STEP_TARGET * unit).any():
            break
        dt /= 2

    # One short step of a mode tells how many whole turns it made in a stretch.
    pieces = 1 if isinstance(stages, int) else FARTHEST // 2
    short = stepper if pieces == 1 else Stepper(parts.model, dt / pieces, stages)
    turning = np.angle(amplification(parts, short, 1, fit.vectors)) * fit.steps * pieces
    angle = np.angle(fit.factor) + 2 * np.pi * np.rint((turning - np.angle(fit.factor)) / (2 * np.pi))
    error = fit.error + abs(excess)
    converged = error < TOLERANCE * unit
    frequency, step = -angle / fit.stretch, (dt, stages)
    return Measurement(
        fit.growth_rate, frequency, error, converged, fit.vectors, min(dt, choice.dt), fit.duration, step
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
    check_steps(case, case.run.duration or _LONGEST / unit, choice.dt)
    noise = evolve(stepper, 0, parts.model.noise(case.run.seed))  # now with the step's history
    arnoldi = Arnoldi(parts.split(noise), STRETCHES)
    pace = _pace(stepper, noise)
    longest = case.run.duration or _LONGEST / pace
    rounds = max(1, math.ceil(longest * pace / (_STRETCH * arnoldi.stretches) - 0.05))
    steps = max(1, round(longest / (rounds * arnoldi.stretches * stepper.dt)))
    least = rounds if case.run.duration else math.ceil(_SHORTEST / (_STRETCH * arnoldi.stretches))
    more = "" if least == rounds else f", for up to {rounds} rounds. Each takes"
    announce_steps(parts.model, steps * arnoldi.stretches * (1 if more else rounds), stepper.dt, f"Simulating{more}")
    count, length = arnoldi.newest.shape
    shape = (count, modes)
    fit = _Fit(steps, steps * stepper.dt, np.ones(shape, complex), np.zeros(shape), np.zeros((*shape, length), complex))

    active, done, usual = np.arange(count), 0, arnoldi.stretches
    while True:
        while arnoldi.room:
            arnoldi.add(_stretched(parts, stepper, choice, steps, active, arnoldi.newest))
            done += 1
            progress("Stepping", done / usual, max((done + arnoldi.room) / usual, least))
        fit.duration, is_last = done * fit.stretch, done >= rounds * usual

        unsettled = np.arange(len(active))
        if is_last or not case.run.duration:
            for some in np.array_split(unsettled, -(-len(active) // _GROUP)):
                _update(fit, arnoldi, some, active[some], parts.real[active[some]])
            quiet = fit.growth_rate + np.minimum(fit.error, THRESHOLD * unit / 4) < 0.9 * THRESHOLD * unit
            settled = ((fit.error < _FIT_TARGET * unit) | quiet).all(1) & (fit.duration * pace >= _SHORTEST)
            unsettled = np.flatnonzero(~settled[active])
        if is_last or not len(unsettled):
            return fit
        # A few stragglers need only a little longer, and the others' memory is free for that.
        active, extra = active[unsettled], arnoldi.stretches - usual + _LITTLE
        if len(active) <= _FEW * count and arnoldi.stretches + extra <= min(2 * usual, length):
            arnoldi.lengthen(unsettled, extra)
        else:
            arnoldi.carry_on(unsettled)


def _stretched(
    parts: Parts, stepper: Stepper, choice: StepChoice, steps: int, active: np.ndarray, vectors: np.ndarray
) -> np.ndarray:
    """The `vectors` of the `active` parts, so many `steps` later."""
    every = np.zeros((len(parts.real), vectors.shape[1]), vectors.dtype)
    every[active] = vectors
    with np.errstate(over="ignore", invalid="ignore"):
        stepped = parts.split(evolve(stepper, steps, parts.join(every)))[active]
    if not abs(stepped).max() < 1e100:
        raise choice.unstable(evolve(stepper, min(steps, 20), parts.join(every)))
    return stepped


def _pace(stepper: Stepper, noise: State) -> float:
    """The rate in whose inverse the integration's times are counted: M²/N, unless something grows much faster."""
    model, unit = stepper.model, stepper.model.case.physics.growth_unit
    start, steps, done = sum(model.energies(noise)), math.ceil(_STRETCH / (unit * stepper.dt)), 0
    stepper.state = noise
    while done < steps:
        stepper.advance(some := min(64, steps - done))
        done += some
        with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
            efoldings = np.log(sum(model.energies(stepper.state)) / start) / 2
        if efoldings > _MOST_EFOLDINGS:
            return _STRETCH / (done * stepper.dt) * min(efoldings / _MOST_EFOLDINGS, done)
    return unit


def _update(fit: _Fit, arnoldi: Arnoldi, which: np.ndarray, places: np.ndarray, real: np.ndarray) -> None:
    """From the vectors `which`, which are those of the parts at `places`."""
    modes = fit.factor.shape[1]
    ritz = arnoldi.ritz(which, 2 * modes if real.any() else modes)
    # A real part's modes come in conjugate pairs, of which one is enough.
    twin = real[:, None] & (ritz.factor.imag < -1e-12 * abs(ritz.factor))
    pick = np.arange(len(which))[:, None], np.argsort(twin, axis=1, kind="stable")[:, :modes]
    fit.factor[places], fit.error[places] = ritz.factor[pick], ritz.uncertainty[pick] / fit.stretch
    fit.vectors[places] = arnoldi.combine(which, ritz.mixture[pick])
