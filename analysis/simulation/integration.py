"""Restarted Arnoldi on the time stepper: propagate noise until its leading modes are known well enough.

The noise is stepped in propagation intervals. A cycle fills the Krylov basis, with one vector for each interval. Parts
that have converged after a cycle drop out, and the others go on.
"""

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
BASIS_SIZE = 80  # intervals in a cycle
INTERVAL = 2.5  # fewer, longer intervals converge worse
_FIT_TARGET = 4e-4  # the integration goes on until each fit is this good
_SHORTEST = 190  # a mode at the threshold has then gained a factor of 2000 in energy
_LONGEST = 1200
_MOST_EFOLDINGS = 20  # in an interval; more would bury the slow waves in the round-off of the fast ones
_FEW = 1 / 4  # if no more than this share of the parts is left, their bases are extended and not restarted
_EXTENSION = 6  # intervals, the first time
_GROUP = 256  # parts whose small eigenproblems are in memory at once


@dataclass
class Fit:
    """The Ritz pairs (parts, modes) found so far. An interval has `steps` steps, and lasts `interval` seconds."""

    steps: int
    interval: float
    factor: np.ndarray
    error: np.ndarray
    vectors: np.ndarray
    duration: float = 0.0

    @property
    def growth_rate(self) -> np.ndarray:
        return np.log(abs(self.factor)) / self.interval

    def has_converged(self, unit: float) -> np.ndarray:
        """For each part, whether each of its rates is either well fitted or clearly below the threshold."""
        quiet = self.growth_rate + np.minimum(self.error, THRESHOLD * unit / 4) < 0.9 * THRESHOLD * unit
        return ((self.error < _FIT_TARGET * unit) | quiet).all(1)


def rate_scale(choice: StepChoice) -> float:
    """The rate that sets the integration's times, in 1/s. It is M²/N, unless something grows much faster."""
    model = choice.model
    case = model.case
    unit = case.physics.growth_unit
    check_steps(case, case.run.duration or _LONGEST / unit, choice.dt)
    stepper = Stepper(model, *choice.for_measuring())
    stepper.state = noise = model.noise(case.run.seed)
    start = sum(model.energies(noise))
    steps = math.ceil(INTERVAL / (unit * stepper.dt))
    done = 0
    while done < steps:
        stepper.advance(some := min(64, steps - done))
        done += some
        with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
            efoldings = np.log(sum(model.energies(stepper.state)) / start) / 2
        if efoldings > _MOST_EFOLDINGS:
            return INTERVAL / (done * stepper.dt) * min(efoldings / _MOST_EFOLDINGS, done)
    return unit


def integrate(parts: Parts, stepper: Stepper, choice: StepChoice, scale: float, modes: int, progress: Progress) -> Fit:
    """The fastest `modes` of every part."""
    case = parts.model.case
    unit = case.physics.growth_unit
    noise = evolve(stepper, 0, parts.model.noise(case.run.seed))  # now with the step's history
    arnoldi = Arnoldi(parts.split(noise), BASIS_SIZE)
    cycle = arnoldi.size
    count, length = arnoldi.newest.shape
    least, most, steps = _planned(stepper, scale, cycle)
    shape = (count, modes)
    fit = Fit(steps, steps * stepper.dt, np.ones(shape, complex), np.zeros(shape), np.zeros((*shape, length), complex))

    active = np.arange(count)
    done = 0
    while True:
        while arnoldi.remaining:
            arnoldi.add(_propagated(parts, stepper, choice, steps, active, arnoldi.newest))
            done += 1
            progress("Stepping", done / cycle, max((done + arnoldi.remaining) / cycle, least))
        fit.duration = done * fit.interval
        is_last = done >= most * cycle

        unconverged = np.arange(len(active))
        if is_last or not case.run.duration:
            for some in np.array_split(unconverged, -(-len(active) // _GROUP)):
                _update(fit, arnoldi, some, active[some], parts.real[active[some]])
            unconverged = np.flatnonzero(~fit.has_converged(unit)[active] | (fit.duration * scale < _SHORTEST))
        if is_last or not len(unconverged):
            return fit
        # When few parts are left, they need only a little longer, and can use the memory of the others.
        active = active[unconverged]
        extra = arnoldi.size - cycle + _EXTENSION
        if len(active) <= _FEW * count and arnoldi.size + extra <= min(2 * cycle, length):
            arnoldi.extend(unconverged, extra)
        else:
            arnoldi.restart(unconverged)


def _planned(stepper: Stepper, scale: float, intervals: int) -> tuple[int, int, int]:
    """The fewest and the most cycles of so many `intervals`, and the steps in an interval. Long work is announced."""
    duration = stepper.model.case.run.duration
    longest = duration or _LONGEST / scale
    most = max(1, math.ceil(longest * scale / (INTERVAL * intervals) - 0.05))
    steps = max(1, round(longest / (most * intervals * stepper.dt)))
    least = most if duration else math.ceil(_SHORTEST / (INTERVAL * intervals))
    more = "" if least == most else f", for up to {most} rounds. Each takes"
    announce_steps(stepper.model, steps * intervals * (1 if more else most), stepper.dt, f"Simulating{more}")
    return least, most, steps


def _propagated(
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
    """Enter the Ritz pairs of the vectors `which` in the rows `places` of `fit`. `real` marks the real parts."""
    modes = fit.factor.shape[1]
    ritz = arnoldi.ritz(which, 2 * modes if real.any() else modes)
    # A real part's modes come in conjugate pairs, of which one is enough.
    is_conjugate = real[:, None] & (ritz.factor.imag < -1e-12 * abs(ritz.factor))
    pick = np.arange(len(which))[:, None], np.argsort(is_conjugate, axis=1, kind="stable")[:, :modes]
    fit.factor[places] = ritz.factor[pick]
    fit.error[places] = ritz.uncertainty[pick] / fit.interval
    fit.vectors[places] = arnoldi.ritz_vectors(which, ritz.coordinates[pick])
