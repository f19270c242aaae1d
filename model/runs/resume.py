"""Whether a file may be continued with a case, and from where. Nothing here changes the file."""

import hashlib
import logging
import math
import re
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from eady.cases import Case, InputError
from eady.cases.inputs import CHECKSUMS
from eady.cases.schema import flatten
from eady.cases.stored import has_older_profile, implied_settings, stored_settings

from ..stepping.stepper import Stepper
from ..system import Model
from .drive import Start, Timetable
from .frames import Frames, last_state
from .records import Records

_CHOSEN = ("run.dt", "run.duration", "run.output_interval", "mesh.spacing")  # by the run, unless the case sets them
_WITHOUT_EFFECT = ("scheme.flow_aware", "scheme.gamma1", "scheme.gamma2")  # on a linear run
_DURATION = re.compile(r"^duration = .*\n", re.MULTILINE)
_ROOM = 64  # spare bytes after the case, so that any duration fits in its place
_ORIGINAL = "Resume the file that eady wrote."


def padded_case(text: str) -> str:
    """The case's text, padded to a length that does not depend on its duration."""
    return text.ljust(len(_DURATION.sub("", text)) + _ROOM)


def with_duration(text: str, duration: float) -> str:
    """A stored case with another duration. The rest stays as it was written, by whichever release and wherever."""
    return _DURATION.sub(f"duration = {duration!r}\n", text).rstrip(" ")


def continued(case: Case, earlier: xr.Dataset, path: Path) -> Case:
    """The case with the choices that the earlier run made for it, if it is the same case. Its files may have moved."""
    if earlier.attrs.get("eady_content") != "run":
        raise InputError(f"{path} is not the output of `eady run`, so it cannot be resumed. Choose another name.")
    stored = stored_settings(earlier)
    if has_older_profile(earlier) and not {"flow", "shear", "stratification"} <= earlier.variables.keys():
        raise InputError(f"Cannot resume {path}: it is a subset, without its layers. {_ORIGINAL}")
    given = flatten(case.model_dump(exclude_unset=True))
    given |= {"physics.coriolis": None} if "physics.latitude" in given else {}
    implied = {key: value for key, value in implied_settings(earlier, stored).items() if key not in given}
    wanted = {key: stored.get(key) for key in _CHOSEN} | case.settings() | implied
    free = {"run.duration", *_WITHOUT_EFFECT, *(CHECKSUMS.keys() & stored.keys() & wanted.keys())}
    differences = [
        f"{key} ({stored.get(key)!s:.200} there, {wanted.get(key)!s:.200} here)"
        for key in sorted((stored.keys() | wanted.keys()) - free)
        if stored.get(key) != wanted.get(key)
    ]
    if differences:
        raise InputError(
            f"Cannot resume {path}: it holds another case, which differs in {', '.join(differences)}. "
            "Only run.duration may change. Restore those keys, or write to another file."
        )
    return case.updated({key: wanted[key] for key in _CHOSEN} | implied)


def mesh_checksum(model: Model) -> str:
    mesh = model.mesh
    positions = (mesh.vertex_xy / model.case.mesh.spacing).astype("<f4")
    return hashlib.sha1(mesh.face_vertices.astype("<i8").tobytes() + positions.tobytes()).hexdigest()


def restore_state(
    earlier: xr.Dataset, file: Records, stepper: Stepper, frames: Frames, timetable: Timetable, path: Path
) -> Start:
    """Give the stepper the file's last state, if the file is the whole of a run with the same inputs."""
    model = stepper.model
    _check_variables(file, frames.record(stepper.state, 0, stepper.dt, 0), path)
    _check_times(earlier, timetable.every, path)
    _check_inputs(earlier, model, path)
    record = file.last()
    state, step, exponent = last_state(record, model)
    for name, value in {"energy": sum(model.energies(state)), "time": step * stepper.dt}.items():
        if not math.isclose(value, record[name], rel_tol=1e-9):
            raise InputError(f"Cannot resume {path}: its last record was altered, as its {name} shows. {_ORIGINAL}")
    if step > timetable.last:
        raise InputError(f"{path} already reaches {step * stepper.dt:g} s. Set a run.duration beyond that to go on.")
    stepper.state = state
    return Start(step, exponent, float(earlier["log_energy"][0]))


def _check_variables(file: Records, example: dict[str, Any], path: Path) -> None:
    if missing := sorted(example.keys() - file.blocks.keys()):
        raise InputError(f"Cannot resume {path}: it is a subset, without {', '.join(missing)}. {_ORIGINAL}")
    if added := sorted(file.blocks.keys() - example.keys()):
        raise InputError(
            f"Cannot resume {path}: another program has added {', '.join(added)}, which eady cannot continue in time. "
            f"Resume a copy without, from `ncks -x -v {','.join(added)}`."
        )
    for name, block in file.blocks.items():
        if block.shape != np.shape(example[name]) or block.dtype != ">f8":
            raise InputError(f"Cannot resume {path}: {name} has been cut, or has lost precision. {_ORIGINAL}")


def _check_times(earlier: xr.Dataset, every: int, path: Path) -> None:
    """Each record has its place by its step. Only the last may fall between the output times."""
    steps = earlier["step"].values
    in_place = np.array_equal(np.ceil(steps / every), np.arange(len(steps))) and not (steps[:-1] % every).any()
    if not in_place:
        raise InputError(f"Cannot resume {path}: it is a subset, without some of the run's times. {_ORIGINAL}")


def _check_inputs(earlier: xr.Dataset, model: Model, path: Path) -> None:
    """The mesh counts as it was read, so its file may have gained other variables."""
    if "mesh_checksum" not in earlier.attrs or "mesh_periods" not in earlier:
        raise InputError(f"Cannot resume {path}: it is a subset, without its mesh. {_ORIGINAL}")
    same_periods = np.allclose(earlier["mesh_periods"], model.mesh.periods, atol=1e-6 * model.mesh.spacing, rtol=1e-6)
    if earlier.attrs["mesh_checksum"] != mesh_checksum(model) or not same_periods:
        raise InputError(f"Cannot resume {path}: mesh.file no longer holds the mesh that it was run on.")
    now = model.case.attributes("run")
    settings = model.case.settings()
    for key in sorted(settings.keys() & {"scheme.plugin", "physics.profile"}):
        if (before := earlier.attrs.get(CHECKSUMS[key])) is None:
            logging.getLogger("eady").warning("%s does not record its %s, so an edit cannot be detected.", path, key)
        elif before != now[CHECKSUMS[key]]:
            if key == "physics.profile" and has_older_profile(earlier) and _reading_may_differ(model.case):
                logging.getLogger("eady").warning(
                    "%s does not give the table that %s began with: it was edited, or this release reads it better. "
                    "The run goes on with the layers that it holds.", settings[key], path
                )  # fmt: skip
                continue
            also = ", or a module that it imports," * (key == "scheme.plugin")
            raise InputError(
                f"Cannot resume {path}: {key} ({settings[key]}){also} has changed since the run began. "
                "Restore it, or write to another file."
            )


def _reading_may_differ(case: Case) -> bool:
    """Whether an older release may have made other layers of the same profile."""
    return not case.column.profile.as_written or case.column.averaged is not None
