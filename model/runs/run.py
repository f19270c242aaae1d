"""Integrate a case into a file that is also its checkpoint."""

import contextlib
import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

import xarray as xr

from eady.cases import Case, InputError
from eady.cases.runtime.files import PathLike, check_output
from eady.cases.runtime.limits import check_disk
from eady.cases.runtime.netcdf import open_file
from eady.cases.runtime.progress import Progress, silent

from ..stepping.choice import StepChoice, check_steps
from ..stepping.stepper import Stepper
from ..system import Model, State
from . import records
from .drive import Plan, Start, drive
from .frames import Frames, last_state
from .resume import continued, mesh_checksum

_DURATION, _INTERVAL = 60, 2  # the defaults, in N/M²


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
            case = continued(case, earlier, path)
    model = Model(case)
    choice, frames = StepChoice(model), Frames(model)
    resolved, plan = _plan(model.case, choice.dt)
    attributes = resolved.attributes("run") | {
        "mesh_checksum": mesh_checksum(model),
        "initial_state": "given" if initial else "noise",
    }

    stepper = Stepper(model, choice.dt)
    if resuming:
        start = _pick_up(path, stepper, plan)
        check_disk(((plan.last - start.step) // plan.every + 1) * frames.record_bytes, path)
    else:
        check_disk((plan.last // plan.every + 2) * frames.record_bytes, path)
        stepper.state = initial(model) if initial else model.noise(case.run.seed)
        start = _create(path, stepper, frames, attributes)
    with contextlib.closing(records.Records(path)) as file:
        file.set_case(records.padded_case(attributes["case"]))
        drive(stepper, choice, frames, file, plan, start, progress)
    return open_file(path)


def _plan(case: Case, dt: float) -> tuple[Case, Plan]:
    """The case with its times filled in, and those times in steps."""
    unit = case.physics.growth_unit
    duration, interval = case.run.duration or _DURATION / unit, case.run.output_interval or _INTERVAL / unit
    check_steps(case, duration, dt)
    plan = Plan(math.ceil(duration / dt * (1 - 1e-12)), max(1, round(interval / dt)), duration)
    return case.updated({"run.dt": dt, "run.duration": duration, "run.output_interval": interval}), plan


def _create(path: Path, stepper: Stepper, frames: Frames, attributes: dict[str, Any]) -> Start:
    """Write a file whose one record is the stepper's state."""
    record = frames.record(stepper.state, 0, stepper.dt, 0)
    records.create(path, frames.dataset(record, attributes))
    return Start(0, 0, record["log_energy"])


def _pick_up(path: Path, stepper: Stepper, plan: Plan) -> Start:
    """Give the stepper the file's last state."""
    with open_file(path) as earlier:
        if earlier.attrs["mesh_checksum"] != mesh_checksum(stepper.model):
            raise InputError(f"Cannot resume {path}: mesh.file no longer holds the mesh that it was run on.")
        stepper.state, step, exponent = last_state(earlier, stepper.model)
        first_log_energy = float(earlier["log_energy"][0])
    if step > plan.last:
        raise InputError(f"{path} already reaches {step * stepper.dt:g} s. Set a run.duration beyond that to go on.")
    return Start(step, exponent, first_log_energy)
