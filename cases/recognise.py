"""The case that a case file, a profile or a file of levels stands for."""

import re
from collections.abc import Mapping
from pathlib import Path

from eady.ocean.files import first_bytes, is_netcdf, naming, netcdf
from eady.ocean.levels import MPAS_NAME
from eady.ocean.netcdf_table import identify
from eady.ocean.quantities import VERTICAL
from eady.ocean.text_table import find_header
from eady.runtime.encoding import decode
from eady.runtime.errors import InputError

from .loader import from_settings, load_case
from .schema import Case, canonical_key

_SECTIONS = "|".join(Case.model_fields)
_MESH_MARKS = {"cellsOnVertex", "vertex_of_cell"}


def case_of(source: Path, overrides: Mapping[str, object]) -> Case | None:
    """None for netCDF that holds neither a profile nor levels, or that holds a mesh or a result.

    A profile by itself is as deep as its table. Levels by themselves get the default background.
    """
    if not source.is_file():
        is_name = source.suffix == ".toml" or not (source.suffix or len(source.parts) > 1)
        return load_case(source, overrides) if is_name else None
    with naming(source):
        key = _key_for(source)
    if key is None:
        return None
    if key == "case":
        return load_case(source, overrides)
    if key in (given := {canonical_key(name) for name in overrides}):
        raise InputError(f"{key} would take the place of {source}. Leave it out.")
    case = from_settings({key: str(source.resolve())}, overrides)
    if key == "physics.profile" and not given & {"physics.depth", "scheme.thicknesses"}:
        return case.updated({"physics.depth": case.column.profile.depth[-1]})
    return case


def _key_for(path: Path) -> str | None:
    """The key that takes this file, or "case"."""
    start = first_bytes(path, 2**16)
    if path.suffix == ".toml":
        return "case"
    try:
        if is_netcdf(start) or path.suffix == ".nc":
            return _key_for_netcdf(path)
        text = decode(start)
    except InputError:
        return None
    if re.search(rf"^\s*(\[\s*({_SECTIONS})\s*\]|({_SECTIONS})\.\w+\s*=)", text, re.I | re.M):
        return "case"
    is_table = find_header(text.split("\n")) or path.suffix.lower() in (".csv", ".tsv")
    is_one_column = not re.search(r"\d[ \t]*[,;\t][ \t]*[-+.\d]", text)
    return "physics.profile" if is_table and not is_one_column else "scheme.thicknesses"


def _key_for_netcdf(path: Path) -> str | None:
    with netcdf(path) as dataset:
        variables = dataset.variables
        has_topology = any(getattr(variable, "cf_role", "") == "mesh_topology" for variable in variables.values())
        if "eady_content" in dataset.ncattrs() or has_topology or _MESH_MARKS & variables.keys():
            return None
        if {"kx", "buoyancy", "log_energy"} & variables.keys():  # a result that lost its attributes
            return None
        found = {identify(variable) for variable in variables.values()} - {None}
        if found & set(VERTICAL) and found - set(VERTICAL):
            return "physics.profile"
        return "scheme.thicknesses" if MPAS_NAME in variables else None
