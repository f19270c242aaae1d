"""Tell a case file, a profile and a file of levels apart, and make a case of each, for `eady inspect`."""

import re
from collections.abc import Mapping
from pathlib import Path

from eady.ocean.casts import excel, is_cast
from eady.ocean.casts.netcdf import quantity_of
from eady.ocean.files import as_text, first_bytes, is_netcdf, naming, netcdf
from eady.ocean.grids import holds_gridded_fields
from eady.ocean.levels import MPAS_NAME
from eady.ocean.quantities import VERTICAL
from eady.runtime.errors import InputError

from .loader import from_settings, load_case, shipped_cases
from .schema import Case, canonical_key
from .water.profile import LARGEST_FILE, read_profile, shipped_profile

_SECTIONS = "|".join(Case.model_fields)
_ROTATION = ("physics.coriolis", "physics.latitude")
_MESH_VARIABLES = {"cellsOnVertex", "vertex_of_cell"}  # of MPAS and of ICON
_RESULT_VARIABLES = {"kx", "buoyancy", "log_energy"}  # These show a result that has lost its attributes.


def case_of(source: Path, overrides: Mapping[str, object]) -> Case | None:
    """None for netCDF that holds neither a profile nor levels, or that holds a mesh or a result.

    The case of a profile is as deep as its table. The case of a file of levels has the default background.
    """
    is_shipped = not source.is_file() and str(source) not in shipped_cases() and shipped_profile(str(source))
    if not source.is_file() and not is_shipped:
        is_name = source.suffix == ".toml" or not (source.suffix or len(source.parts) > 1)
        return load_case(source, overrides) if is_name else None
    with naming(source):
        key = "physics.profile" if is_shipped else _key_for(source)
    if key is None:
        return None
    if key == "case":
        return load_case(source, overrides)
    if key in (given := {canonical_key(name) for name in overrides}):
        raise InputError(f"{key} would take the place of {source}. Leave it out.")
    settings: dict[str, object] = {key: str(source if is_shipped else source.resolve())}
    if key == "physics.profile" and not given & {"physics.depth", "scheme.thicknesses"}:
        rotation = from_settings({}, {name: value for name, value in overrides.items() if name in _ROTATION})
        settings["physics.depth"] = read_profile(str(settings[key]), rotation.physics.coriolis).depth[-1]
    return from_settings(settings, overrides)


def _key_for(path: Path) -> str | None:
    """The key that takes this file, or "case"."""
    start = first_bytes(path, 2**16)
    if path.suffix == ".toml":
        return "case"
    try:
        if is_netcdf(start) or path.suffix == ".nc":
            return _key_for_netcdf(path)
        if start.startswith(b"PK") and excel.recognises(first_bytes(path, LARGEST_FILE)):
            return "physics.profile"
        text = as_text(start)
    except InputError:
        return None
    if re.search(rf"^\s*(\[\s*({_SECTIONS})\s*\]|({_SECTIONS})\.\w+\s*=)", text, re.I | re.M):
        return "case"
    has_columns = re.search(r"\d[ \t]*[,;\t][ \t]*[-+.\d]", text)
    is_table = is_cast(text) or (has_columns and path.suffix.lower() in (".csv", ".tsv"))
    return "physics.profile" if is_table else "scheme.thicknesses"


def _key_for_netcdf(path: Path) -> str | None:
    with netcdf(path) as dataset:
        attributes = vars(dataset)
        names = set(dataset.variables)
        roles = {str(getattr(variable, "cf_role", "")) for variable in dataset.variables.values()}
        quantities = {quantity_of(variable) for variable in dataset.variables.values()} - {None}
    if "eady_content" in attributes or names & _RESULT_VARIABLES:
        return None
    if attributes.get("on_a_sphere", "YES").strip() == "YES" and holds_gridded_fields(path):
        return "physics.profile"  # The reader of profiles refuses it, and points to `eady profile`.
    if "mesh_topology" in roles or names & _MESH_VARIABLES:
        return None
    if (quantities & set(VERTICAL) or MPAS_NAME in names) and quantities - set(VERTICAL):
        return "physics.profile"
    return "scheme.thicknesses" if MPAS_NAME in names else None
