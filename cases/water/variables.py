"""A column as netCDF variables, so that a result can be inspected and drawn without the profile's file."""

import xarray as xr

from .column import Column


def column_variables(column: Column) -> dict[str, xr.Variable]:
    """Each layer's values, along `z`. The column's notes are the `comment` of `stratification`, one to a line."""
    height = {"units": "m", "long_name": "height of mid-layer", "positive": "up", "axis": "Z"}
    layers = {
        "thickness": (column.thickness, "m", "thickness of the layer"),
        "flow": (column.flow, "m s-1", "background flow along flow_angle"),
        "shear": (column.shear, "s-1", "vertical shear of the background flow along flow_angle"),
        "flow_across": (column.flow_vectors[:, 1], "m s-1", "background flow 90 degrees to the left of flow_angle"),
        "shear_across": (column.shear_vectors[:, 1], "s-1", "vertical shear of flow_across"),
        "stratification": (column.stratification, "s-2", "squared buoyancy frequency of the background"),
    }
    variables = {"z": xr.Variable("z", column.heights, height)} | {
        name: xr.Variable("z", values, {"units": units, "long_name": meaning})
        for name, (values, units, meaning) in layers.items()
    }
    if column.notes:
        variables["stratification"].attrs["comment"] = "\n".join(column.notes)
    return variables


def stored_notes(dataset: xr.Dataset) -> list[str]:
    """What was chosen or left out when a result's profile was read."""
    return str(dataset["stratification"].attrs.get("comment", "")).splitlines() if "stratification" in dataset else []
