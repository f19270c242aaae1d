"""Step a state onwards, and write its records as they fall due."""

import math
import time
from dataclasses import dataclass

from eady.runtime.progress import Progress
from eady.runtime.signals import deferred_signals

from ..stepping.choice import StepChoice, announce_steps
from ..stepping.stepper import Stepper
from .frames import Frames
from .records import Records

_CHECKPOINT_SECONDS = 60.0
_STEPS_BETWEEN_CHECKS = 256  # of the energy's range; no stable step gains enough to overflow in so many
_ENERGY_RANGE = 1e-100, 1e60  # beyond it the fields are rescaled
_BATCH = 2_000_000  # values to step between looks at signals and the clock


class RunStopped(KeyboardInterrupt):
    """A signal ended the run, after a checkpoint."""

    def __init__(self, message: str, number: int) -> None:
        super().__init__(message)
        self.number = number


@dataclass(frozen=True)
class Timetable:
    """A run ends after `last` steps, which cover `duration` seconds, and has a record `every` so many steps."""

    last: int
    every: int
    duration: float


@dataclass(frozen=True)
class Start:
    """Where a run stands: its step, its scale exponent, and the logarithm of the energy that it began with."""

    step: int
    exponent: int
    first_log_energy: float


def drive(
    stepper: Stepper,
    choice: StepChoice,
    frames: Frames,
    file: Records,
    timetable: Timetable,
    start: Start,
    progress: Progress,
) -> None:
    """Step from `start` to the end of `timetable`.

    A record between two output times is a checkpoint. The next record replaces it, so that the file does not
    depend on where the run was stopped.
    """
    model = stepper.model
    dt = stepper.dt
    last = timetable.last
    every = timetable.every
    step = start.step
    exponent = start.exponent
    batch = max(1, _BATCH // (model.rows * model.layers))
    saved = time.monotonic()
    announce_steps(model, last - step, dt, "Running")
    with deferred_signals() as signals:
        while step < last:
            next_check = _next_multiple(step, _STEPS_BETWEEN_CHECKS)
            target = min(last, step + batch, _next_multiple(step, every), next_check)
            stepper.advance(target - step)
            step = target
            if step == next_check:
                exponent += _rescale(stepper, choice)
            stop = bool(signals)
            if step % every == 0 or step == last or stop or time.monotonic() - saved > _CHECKPOINT_SECONDS:
                record = frames.record(stepper.state, step, dt, exponent)
                suspect = dt > choice.default and record["log_energy"] > start.first_log_energy + 5
                if not math.isfinite(record["energy"]) or (suspect and choice.grows_falsely(stepper.state)):
                    raise choice.unstable(stepper.state)
                file.write(-(-step // every), record)
                del record
                saved = time.monotonic()
            progress("Stepping", step, last)
            if stop and step < last:
                message = f"Stopped at {step * dt:g} s of {timetable.duration:g} s and saved. Continue with --resume."
                raise RunStopped(message, signals[0])


def _next_multiple(step: int, period: int) -> int:
    return step - step % period + period


def _rescale(stepper: Stepper, choice: StepChoice) -> int:
    """Bring the state back into range by a power of two, which changes no digit. Return the exponent taken out."""
    state = stepper.state
    energy = sum(stepper.model.energies(state))
    if not math.isfinite(energy):
        raise choice.unstable(state)
    if not energy or _ENERGY_RANGE[0] < energy < _ENERGY_RANGE[1]:
        return 0
    exponent = math.frexp(energy)[1] // 2
    stepper.state = state.scaled(2.0**-exponent)
    return exponent
