"""A water column and its scales, from a case or from a result alone."""

import numpy as np
import xarray as xr

from eady.cases import Case, InputError
from eady.cases.schema import build
from eady.cases.stored import coriolis_of, stored_settings
from eady.cases.water.variables import column_variables
from eady.ocean.scales import deformation_radius

from .captions import layer_count
from .variables import variable

_ACROSS = ("flow_across", "shear_across")
_LAYERED = ("thickness", "flow", "shear", "stratification")
_BACKGROUND = ("physics.", "scheme.layers", "scheme.thicknesses", "scheme.cut_depth")


def column_of_case(case: Case) -> xr.Dataset:
    """The layers' values and scales, with the rows of the profile that they come from."""
    column = case.column
    dataset = xr.Dataset(column_variables(column), attrs=case.attributes("column"))
    if case.physics.profile:
        table = column.profile
        dataset["profile_depth"] = variable("row", table.depth, "depth of the profile's rows", "m")
        along, across = table.velocity.T
        dataset["profile_flow"] = variable("row", along + column.shift, "flow at the profile's rows", "m s-1")
        dataset["profile_flow_across"] = variable("row", across, "flow_across at the profile's rows", "m s-1")
        dataset["profile_stratification"] = variable("row", table.stratification, "N2 at the profile's rows", "s-2")
    return _with_scales(dataset)


def column_of_result(result: xr.Dataset) -> xr.Dataset:
    """The layers' values and scales, from a result alone: the profile's file is not read."""
    if result.attrs.get("eady_content") == "column":
        return result
    if "case" not in result.attrs:
        raise InputError("This holds no case, and so no water column. Leave out --column.")
    settings = stored_settings(result)
    if "physics.profile" not in settings:
        background = build({key: value for key, value in settings.items() if key.startswith(_BACKGROUND)})
        layers = xr.Dataset(column_variables(background.column))
    elif holds_column(result):
        layers = result[_needed(result)].reset_coords(drop=True).load()
    else:
        needed = ", ".join(_needed(result))
        raise InputError(f"The column needs {needed} in every layer, and this file lacks some of that.")
    kept = {name: result.attrs[name] for name in ("case", "growth_unit", "eady_version", "format_version")}
    return _with_scales(layers.assign_attrs(kept | {"eady_content": "column"}))


def holds_column(result: xr.Dataset) -> bool:
    """Whether all the layers are there, from the bottom to the surface."""
    if not all(name in result.variables and result[name].dims == ("z",) for name in ("z", *_needed(result))):
        return False
    settings = stored_settings(result)
    thickness = result["thickness"].values
    return len(thickness) == layer_count(settings) and bool((np.diff(result["z"]) > 0).all())


def veers(layers: xr.Dataset) -> bool:
    """Whether the flow has a second component. Files before format 3 hold none."""
    return "flow_across" in layers and bool(layers["flow_across"].any())


def shear_size(layers: xr.Dataset) -> np.ndarray:
    """|S| in each layer."""
    return np.hypot(layers["shear"].values, layers["shear_across"].values if "shear_across" in layers else 0)


def _needed(result: xr.Dataset) -> list[str]:
    """The second components are needed where the flow may veer, and are kept wherever the file has them."""
    settings = stored_settings(result) if "case" in result.attrs else {}
    may_veer = "physics.profile" in settings and settings["physics.veering"]
    return [*_LAYERED, *(name for name in _ACROSS if may_veer or name in result)]


def _with_scales(layers: xr.Dataset) -> xr.Dataset:
    thickness = layers["thickness"].values
    shear = shear_size(layers)
    squared = layers["stratification"].values
    coriolis = coriolis_of(stored_settings(layers))
    with np.errstate(divide="ignore"):
        richardson = squared / shear**2
        bulk = thickness.sum() / (thickness @ (shear**2 / squared))
    radius = deformation_radius(thickness, squared, coriolis)
    return layers.assign(
        richardson=variable("z", richardson, "Richardson number of the layer", "1"),
        bulk_richardson=variable((), bulk, "inverse of the mean over depth of 1/Ri", "1"),
        deformation_radius=variable((), radius, "first baroclinic deformation radius", "m"),
        eady_radius=variable((), thickness @ np.sqrt(squared) / abs(coriolis), "integral of N/|f| over depth", "m"),
    )
