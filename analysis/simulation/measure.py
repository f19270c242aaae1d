"""Growth rates and frequencies from one integration that starts from noise."""

from dataclasses import dataclass

import numpy as np

from eady.model import Stepper
from eady.model.stepping.choice import StepChoice, UnstableStepError, is_false_growth
from eady.model.stepping.polynomial import Stages
from eady.runtime.progress import Progress, silent
from eady.runtime.threads import one_blas_thread

from .integration import INTERVAL, THRESHOLD, Fit, integrate, rate_scale
from .step_error import rough_eigenvalues, step_error
from .waves import Parts

TOLERANCE = 1e-3  # M²/N; a rate has converged when its error estimate is below this
_STEP_TARGET = 6e-4  # M²/N; the time step's error
_REFITS = 4  # intervals, for the estimate of the step's error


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
    case = parts.model.case
    choice = StepChoice(parts.model)
    unit = case.physics.growth_unit
    with one_blas_thread():
        scale = rate_scale(choice)
        dt, stages = choice.for_intervals(INTERVAL / unit) if scale == unit else choice.for_measuring()
        for attempts_left in (2, 1, 0):
            stepper = Stepper(parts.model, dt, stages)
            try:
                fit, excess = _attempt(parts, stepper, choice, scale, modes, progress)
            except UnstableStepError:
                if isinstance(stages, int) or not attempts_left:  # An optimized step may miss the fastest wave.
                    raise
            else:  # A default step that turns out too coarse for a growing mode is halved too.
                matters = (fit.growth_rate + abs(excess) > THRESHOLD * unit) & (fit.error < TOLERANCE * unit)
                if case.run.dt or not attempts_left or not (abs(excess[matters]) > _STEP_TARGET * unit).any():
                    break
            dt /= 2

    frequency = _frequency(parts, stepper, fit)
    error = fit.error + abs(excess)
    converged = error < TOLERANCE * unit
    step = (dt, stages)
    return Measurement(
        fit.growth_rate, frequency, error, converged, fit.vectors, min(dt, choice.dt), fit.duration, step
    )


def _attempt(
    parts: Parts, stepper: Stepper, choice: StepChoice, scale: float, modes: int, progress: Progress
) -> tuple[Fit, np.ndarray]:
    """The fit, and what the time step adds to its growth rates."""
    fit = integrate(parts, stepper, choice, scale, modes, progress)
    unit = parts.model.case.physics.growth_unit
    # Over a short interval, the change in a mode's shape would hide the change in its rate.
    span = min(INTERVAL / max(unit, fit.growth_rate.max()), fit.duration / (2 * _REFITS))
    excess = step_error(parts, stepper, max(fit.steps, int(span / stepper.dt)), fit.vectors, _REFITS)
    if (false := is_false_growth(fit.growth_rate, excess, unit)).any():
        raise choice.unstable(parts.join((fit.vectors * false[..., None]).sum(1)))
    return fit, excess


def _frequency(parts: Parts, stepper: Stepper, fit: Fit) -> np.ndarray:
    """A Ritz value gives the phase over an interval only modulo 2π. A rough frequency unwraps it."""
    rough_phase = rough_eigenvalues(parts, stepper, fit.vectors).imag * fit.interval
    phase = np.angle(fit.factor)
    return -(phase + 2 * np.pi * np.rint((rough_phase - phase) / (2 * np.pi))) / fit.interval
