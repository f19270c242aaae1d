"""Step noise in stretches, and fit its leading modes, until those are known well enough."""

import math
from dataclasses import dataclass

import numpy as np

from eady.model import Stepper
from eady.model.stepping.choice import StepChoice, announce_steps, check_steps
from eady.model.stepping.stepper import evolve
from eady.runtime.progress import Progress

from .arnoldi import Arnoldi
from .waves import Parts

# Rates are in M²/N and times in N/M².
THRESHOLD = 0.02  # slower growth is reported, but not waited for
STRETCHES = 80  # in one round of Arnoldi's process
STRETCH = 2.5
_FIT_TARGET = 4e-4  # the integration goes on until each fit is this good
_SHORTEST = 190  # a mode at the threshold has then gained a factor of 2000 in energy
_LONGEST = 1200
_MOST_EFOLDINGS = 20  # in a stretch; more would bury the slow waves in the round-off of the fast ones
_FEW, _LITTLE = 1 / 4, 6  # the share of the parts for which a round is lengthened, at first by so many stretches
_GROUP = 256  # parts whose small eigenproblems are in memory at once


@dataclass
class Fit:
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

    def is_settled(self, unit: float) -> np.ndarray:
        """For each part, whether each of its rates is either well fitted or clearly below the threshold."""
        quiet = self.growth_rate + np.minimum(self.error, THRESHOLD * unit / 4) < 0.9 * THRESHOLD * unit
        return ((self.error < _FIT_TARGET * unit) | quiet).all(1)


def pace_of(choice: StepChoice) -> float:
    """The rate in whose inverse the integration's times are counted: M²/N, unless something grows much faster."""
    model, case, unit = choice.model, choice.model.case, choice.model.case.physics.growth_unit
    check_steps(case, case.run.duration or _LONGEST / unit, choice.dt)
    stepper = Stepper(model, *choice.for_measuring())
    stepper.state = noise = model.noise(case.run.seed)
    start, steps, done = sum(model.energies(noise)), math.ceil(STRETCH / (unit * stepper.dt)), 0
    while done < steps:
        stepper.advance(some := min(64, steps - done))
        done += some
        with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
            efoldings = np.log(sum(model.energies(stepper.state)) / start) / 2
        if efoldings > _MOST_EFOLDINGS:
            return STRETCH / (done * stepper.dt) * min(efoldings / _MOST_EFOLDINGS, done)
    return unit


def integrate(parts: Parts, stepper: Stepper, choice: StepChoice, pace: float, modes: int, progress: Progress) -> Fit:
    """The fastest `modes` of every part."""
    case, unit = parts.model.case, parts.model.case.physics.growth_unit
    noise = evolve(stepper, 0, parts.model.noise(case.run.seed))  # now with the step's history
    arnoldi = Arnoldi(parts.split(noise), STRETCHES)
    usual, (count, length) = arnoldi.stretches, arnoldi.newest.shape
    least, rounds, steps = _planned(stepper, pace, usual)
    shape = (count, modes)
    fit = Fit(steps, steps * stepper.dt, np.ones(shape, complex), np.zeros(shape), np.zeros((*shape, length), complex))

    active, done = np.arange(count), 0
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
            unsettled = np.flatnonzero(~fit.is_settled(unit)[active] | (fit.duration * pace < _SHORTEST))
        if is_last or not len(unsettled):
            return fit
        # A few stragglers need only a little longer, and the others' memory is free for that.
        active, extra = active[unsettled], arnoldi.stretches - usual + _LITTLE
        if len(active) <= _FEW * count and arnoldi.stretches + extra <= min(2 * usual, length):
            arnoldi.lengthen(unsettled, extra)
        else:
            arnoldi.carry_on(unsettled)


def _planned(stepper: Stepper, pace: float, stretches: int) -> tuple[int, int, int]:
    """The fewest and the most rounds of so many `stretches`, and the steps in a stretch. Long work is announced."""
    duration = stepper.model.case.run.duration
    longest = duration or _LONGEST / pace
    most = max(1, math.ceil(longest * pace / (STRETCH * stretches) - 0.05))
    steps = max(1, round(longest / (most * stretches * stepper.dt)))
    least = most if duration else math.ceil(_SHORTEST / (STRETCH * stretches))
    more = "" if least == most else f", for up to {most} rounds. Each takes"
    announce_steps(stepper.model, steps * stretches * (1 if more else most), stepper.dt, f"Simulating{more}")
    return least, most, steps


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


def _update(fit: Fit, arnoldi: Arnoldi, which: np.ndarray, places: np.ndarray, real: np.ndarray) -> None:
    """From the vectors `which`, which are those of the parts at `places`."""
    modes = fit.factor.shape[1]
    ritz = arnoldi.ritz(which, 2 * modes if real.any() else modes)
    # A real part's modes come in conjugate pairs, of which one is enough.
    twin = real[:, None] & (ritz.factor.imag < -1e-12 * abs(ritz.factor))
    pick = np.arange(len(which))[:, None], np.argsort(twin, axis=1, kind="stable")[:, :modes]
    fit.factor[places], fit.error[places] = ritz.factor[pick], ritz.uncertainty[pick] / fit.stretch
    fit.vectors[places] = arnoldi.combine(which, ritz.mixture[pick])
