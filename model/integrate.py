"""Integrate a case into a file that is also its checkpoint."""

import contextlib
import hashlib
import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import xarray as xr

from eady.cases import Case, InputError

from . import records
from .files import PathLike, check_output, open_file, stored_settings
from .limits import check_disk, check_steps
from .output import Frames, last_state
from .progress import Progress, silent
from .stepper import Stepper
from .system import Model, State
from .timestep import StepChoice

_DURATION, _INTERVAL = 60, 2  # the defaults, in N/M²
_CHECKPOINT_SECONDS = 60.0
_EFOLDINGS_BETWEEN_CHECKS = 20
_ENERGY_RANGE = 1e-100, 1e60  # beyond it the fields are rescaled
_BURST = 2_000_000  # values to step between looks at signals and the clock


class RunStopped(KeyboardInterrupt):
    """A signal ended the run, after a checkpoint."""

    def __init__(self, message: str, number: int) -> None:
        super().__init__(message)
        self.number = number


def run(
    case: Case,
    path: PathLike,
    *,
    resume: bool = False,
    force: bool = False,
    initial: Callable[[Model], State] | None = None,
    progress: Progress = silent,
) -> xr.Dataset:
    """Integrate from noise, or from the state that `initial` makes, and return the file at `path`, opened lazily.

    With `resume`, an existing file is continued up to the case's duration, and a missing one is started.
    """
    if resume and force:
        raise InputError("--resume keeps the file and --force replaces it. Give one of them.")
    resuming = resume and Path(path).exists()
    path = check_output(path, force or resuming)
    if path.exists():
        records.lock(path).close()
    if resuming:
        with open_file(path) as earlier:
            case = _continued(case, earlier, path)
    model = Model(case)
    choice = StepChoice(model)
    unit, dt = case.physics.growth_unit, choice.dt
    duration, interval = case.run.duration or _DURATION / unit, case.run.output_interval or _INTERVAL / unit
    check_steps(model.case, duration, dt)
    last, every = math.ceil(duration / dt * (1 - 1e-12)), max(1, round(interval / dt))
    resolved = model.case.updated({"run.dt": dt, "run.duration": duration, "run.output_interval": interval})
    attributes = resolved.attributes("run") | {
        "mesh_checksum": _checksum(model),
        "initial_state": "given" if initial else "noise",
    }

    frames, stepper = Frames(model), Stepper(model, dt)
    if resuming:
        with open_file(path) as earlier:
            if earlier.attrs["mesh_checksum"] != attributes["mesh_checksum"]:
                raise InputError(f"Cannot resume {path}: mesh.file no longer holds the mesh that it was run on.")
            state, step, exponent = last_state(earlier, model)
            first_log_energy = float(earlier["log_energy"][0])
        if step > last:
            raise InputError(f"{path} already reaches {step * dt:g} s. Set a run.duration beyond that to go on.")
        check_disk(((last - step) // every + 1) * frames.record_bytes, path)
    else:
        check_disk((last // every + 2) * frames.record_bytes, path)
        state, step, exponent = initial(model) if initial else model.noise(case.run.seed), 0, 0
        record = frames.record(state, step, dt, exponent)
        first_log_energy = record["log_energy"]
        records.create(path, frames.dataset(record, attributes))
        del record
    stepper.state = state
    del state

    # Records stand every `every` steps. One between them is a checkpoint, which the next record replaces, so
    # that the file does not depend on where the run was stopped.
    check = max(1, round(_EFOLDINGS_BETWEEN_CHECKS / (unit * dt)))
    burst, saved = max(1, _BURST // (model.rows * model.layers)), time.monotonic()
    with contextlib.closing(records.Records(path)) as file, _deferred_signals() as signals:
        file.set_case(records.padded_case(attributes["case"]))
        while step < last:
            target = min(last, step + burst, step - step % every + every, step - step % check + check)
            stepper.advance(target - step)
            step = target
            if step % check == 0:
                exponent += _rescale(stepper, choice)
            stop = bool(signals)
            if step % every == 0 or step == last or stop or time.monotonic() - saved > _CHECKPOINT_SECONDS:
                record = frames.record(stepper.state, step, dt, exponent)
                suspect = dt > choice.default and record["log_energy"] > first_log_energy + 5
                if not math.isfinite(record["energy"]) or (suspect and choice.grows_falsely(stepper.state)):
                    raise choice.unstable(stepper.state)
                try:
                    file.write(-(-step // every), record)
                except OSError as error:
                    raise OSError(
                        f"Cannot write {path}: {error.strerror}. It is whole up to its last record; "
                        "make room and continue with --resume."
                    ) from None
                del record
                saved = time.monotonic()
            progress("Stepping", step, last)
            if stop and step < last:
                message = f"Stopped at {step * dt:g} s of {duration:g} s and saved. Continue with --resume."
                raise RunStopped(message, signals[0])
    return open_file(path)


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


def _continued(case: Case, earlier: xr.Dataset, path: Path) -> Case:
    """The case with the choices that the earlier run made for it, if it is the same case."""
    if earlier.attrs.get("eady_content") != "run":
        raise InputError(f"{path} is not the output of `eady run`, so it cannot be resumed. Choose another name.")
    stored, given = stored_settings(earlier), case.settings()
    chosen = ("run.dt", "run.duration", "run.output_interval", "mesh.spacing")
    wanted = {key: stored[key] for key in chosen} | given
    differences = [
        f"{key} ({stored.get(key)} there, {wanted.get(key)} here)"
        for key in sorted(stored.keys() | wanted.keys())
        if key != "run.duration" and stored.get(key) != wanted.get(key)
    ]
    if differences:
        raise InputError(
            f"Cannot resume {path}: it holds another case, which differs in {', '.join(differences)}. "
            "Only run.duration may change. Restore those keys, or write to another file."
        )
    return case.updated({key: wanted[key] for key in chosen})


def _checksum(model: Model) -> str:
    mesh = model.mesh
    positions = (mesh.vertex_xy / model.case.mesh.spacing).astype("<f4")
    return hashlib.sha1(mesh.face_vertices.astype("<i8").tobytes() + positions.tobytes()).hexdigest()


@contextlib.contextmanager
def _deferred_signals() -> Iterator[list[int]]:
    """Collect Ctrl-C and SIGTERM in a list, to be acted on between writes."""
    received: list[int] = []
    numbers = (signal.SIGINT, signal.SIGTERM) if threading.current_thread() is threading.main_thread() else ()
    before = {number: signal.signal(number, lambda number, _: received.append(number)) for number in numbers}
    try:
        yield received
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
