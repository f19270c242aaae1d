"""Integrate a case into a file that is also its checkpoint."""

import contextlib
import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

import xarray as xr

from eady.cases import Case, InputError
from eady.cases.doubts import question_domain
from eady.cases.inputs import CHECKSUMS
from eady.cases.loader import varied
from eady.cases.stored import has_older_profile, with_stored_layers
from eady.runtime import claims
from eady.runtime.files import PathLike, check_output, save
from eady.runtime.limits import check_disk
from eady.runtime.netcdf import open_file
from eady.runtime.progress import Progress, silent

from ..equations.domain import case_mesh, case_vertices
from ..schemes import scheme_class
from ..stepping.choice import StepChoice, check_steps
from ..stepping.stepper import Stepper
from ..system import Model, State
from .drive import Start, Timetable, drive
from .frames import Frames
from .records import LARGEST_VARIABLE, Records
from .resume import continued, mesh_checksum, padded_case, restore_state, with_duration

_DURATION = 60  # the default, in N/M²
_INTERVAL = 2  # between records, likewise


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
    The dataset's `time` is in seconds.
    """
    if resume and force:
        raise InputError("--resume keeps the file and --force replaces it. Give one of them.")
    with claims.holding():
        path = check_output(path, force or resume)
        case = varied(case, {})  # with its files as they are now
        _check_size(case)
        if resume and path.exists():
            _continue(case, path, progress)
        else:
            _begin(case, path, initial, progress)
        return open_file(path)


def _begin(case: Case, path: Path, initial: Callable[[Model], State] | None, progress: Progress) -> None:
    model = Model(case)
    question_domain(model.case, model.mesh.periods)
    inputs = {name: value for name, value in model.case.attributes("run").items() if name in CHECKSUMS.values()}
    inputs["mesh_checksum"] = mesh_checksum(model)
    choice = StepChoice(model)
    frames = Frames(model)
    resolved, timetable = _timetable(model.case, choice.dt)
    check_disk((timetable.last // timetable.every + 3) * frames.record_bytes, path)
    stepper = Stepper(model, choice.dt)
    stepper.state = initial(model) if initial else model.noise(case.run.seed)
    attributes = resolved.attributes("run") | inputs | {"initial_state": "given" if initial else "noise"}
    start = _create(path, stepper, frames, attributes)
    with contextlib.closing(Records(path)) as file:
        drive(stepper, choice, frames, file, timetable, start, progress)


def _continue(case: Case, path: Path, progress: Progress) -> None:
    with open_file(path) as earlier:
        case = continued(case, earlier, path)
        with contextlib.closing(Records(path)) as file:
            case, mesh = case_mesh(case)
            model = Model(with_stored_layers(case, earlier) if has_older_profile(earlier) else case, mesh)
            choice = StepChoice(model)
            frames = Frames(model)
            timetable = _timetable(model.case, choice.dt)[1]
            stepper = Stepper(model, choice.dt)
            start = restore_state(earlier, file, stepper, frames, timetable, path)
            check_disk(((timetable.last - start.step) // timetable.every + 2) * frames.record_bytes, path)
            earlier.close()
            file.set_text("case", with_duration(earlier.attrs["case"], timetable.duration))
            file.recover()
            drive(stepper, choice, frames, file, timetable, start, progress)


def _check_size(case: Case) -> None:
    """On a torus, each vertex comes with two triangles and three edges, or with one square and two edges."""
    scheme = scheme_class(case.scheme.variant, case.scheme.plugin)
    each = {"vertex": 1, "face": 2, "edge": 3} if scheme.corners == 3 else {"vertex": 1, "face": 1, "edge": 2}
    size = 8 * case.scheme.layers * case_vertices(case) * max(each[scheme.velocity_at], each[scheme.scalars_at])
    if size > LARGEST_VARIABLE:
        raise InputError(
            f"One field takes {size / 2**30:.3g} GiB of memory, and a run's netCDF file holds less than 4 GiB of a "
            "variable at each time. Lower mesh.nx, mesh.ny or scheme.layers."
        )


def _timetable(case: Case, dt: float) -> tuple[Case, Timetable]:
    """The case with its times filled in, and those times in steps."""
    unit = case.physics.growth_unit
    duration = case.run.duration or _DURATION / unit
    interval = case.run.output_interval or _INTERVAL / unit
    check_steps(case, duration, dt)
    timetable = Timetable(math.ceil(duration / dt * (1 - 1e-12)), max(1, round(interval / dt)), duration)
    return case.updated({"run.dt": dt, "run.duration": duration, "run.output_interval": interval}), timetable


def _create(path: Path, stepper: Stepper, frames: Frames, attributes: dict[str, Any]) -> Start:
    """Write a file whose one record is the stepper's state."""
    record = frames.record(stepper.state, 0, stepper.dt, 0)
    dataset = frames.dataset(record, attributes | {"case": padded_case(attributes["case"])})
    save(dataset, path, records_along="time")
    return Start(0, 0, record["log_energy"])
