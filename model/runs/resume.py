"""Whether a file may be continued with a case, and from where."""

import hashlib
from pathlib import Path

import xarray as xr

from eady.cases import Case, InputError
from eady.cases.runtime.netcdf import stored_settings

from ..system import Model


def continued(case: Case, earlier: xr.Dataset, path: Path) -> Case:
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


def mesh_checksum(model: Model) -> str:
    mesh = model.mesh
    positions = (mesh.vertex_xy / model.case.mesh.spacing).astype("<f4")
    return hashlib.sha1(mesh.face_vertices.astype("<i8").tobytes() + positions.tobytes()).hexdigest()
