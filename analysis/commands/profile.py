"""One water column from casts or gridded data, as a small table for `physics.profile`."""

import os
from collections.abc import Iterable, Sequence

import numpy as np
import xarray as xr

from eady.cases import InputError
from eady.cases.loader import from_settings
from eady.ocean.curve import Curve
from eady.ocean.flow import angle_of, main_direction
from eady.ocean.layers import Layers, layers_of, table_text
from eady.ocean.reading import Choice, read_sounding
from eady.ocean.sounding import Sounding
from eady.runtime import claims
from eady.runtime.files import check_output, replacing
from eady.runtime.paths import PathLike, expanded, storable

from ..datasets.variables import variable

_FASTEST = 5.0  # m/s


def profile(
    files: PathLike | Iterable[PathLike],
    output: PathLike | None = None,
    *,
    at: Sequence[float] | None = None,
    levels: PathLike | Sequence[float] | None = None,
    speed: float | None = None,
    cast: int | str | None = None,
    time: int | str | None = None,
    euler: Sequence[float] | None = None,
    force: bool = False,
) -> xr.Dataset:
    """The table's rows along `depth`, its layers, and the data that it was made of. `output` gets the table as CSV.

    at      longitude and latitude in degrees: the place in gridded data, or the nearest of several casts
    levels  the layers to average onto, as `scheme.thicknesses` takes them. By default they are the data's own.
    speed   in m/s at the surface: the flow is then the first baroclinic mode
    cast    its number from 1, or its name
    time    a date, or a number that counts from 1 or back from −1
    euler   the three angles of FESOM's rotated frame, in degrees
    """
    paths = [files] if isinstance(files, str | os.PathLike) else list(files)
    choice = Choice.checked(at, cast, time, euler)
    if speed is not None and not abs(speed) <= _FASTEST:
        raise InputError(f"--speed {speed:g} is too fast for an ocean current. Give it in m/s, like 0.3.")
    thicknesses = None if levels is None else _thicknesses(levels)
    with claims.holding():
        if output is not None:
            if any(expanded(output).resolve() == expanded(path).resolve() for path in paths):
                raise InputError(f"{output} is one of the files to read. Write the table under another name.")
            output = check_output(output, force)
        sounding = read_sounding(paths, choice, but_for=output)
        layers = layers_of(sounding, thicknesses, speed)
        if output is not None:
            with replacing(output) as scratch:
                scratch.write_text(table_text(sounding, layers), "utf-8")
    return _dataset(sounding, layers)


def _thicknesses(levels: PathLike | Sequence[float]) -> np.ndarray:
    try:
        thicknesses = from_settings({"scheme.thicknesses": levels}).scheme.thicknesses
    except InputError as error:
        raise InputError(f"--levels takes what scheme.thicknesses takes. {error}") from None
    return np.array(thicknesses)


def _dataset(sounding: Sounding, layers: Layers) -> xr.Dataset:
    depth, squared, u, v = layers.rows.T
    direction = angle_of(main_direction(Curve(depth, layers.rows[:, 2:]))[0])
    variables = {
        "depth": variable("depth", depth, "depth of the table's rows", "m"),
        "N2": variable("depth", squared, "squared buoyancy frequency", "s-2"),
        "u": variable("depth", u, "eastward flow", "m s-1"),
        "v": variable("depth", v, "northward flow", "m s-1"),
        "thickness": variable("layer", np.diff(layers.interfaces), "thickness of the layer, top first", "m"),
        "layer_N2": variable("layer", layers.stratification, "mean of N2 over the layer", "s-2"),
        "raised": variable("layer", layers.raised, "whether the layer's N2 was raised", None),
        "longitude": variable((), sounding.longitude, "longitude, or NaN", "degrees_east"),
        "latitude": variable((), sounding.latitude, "latitude, or NaN", "degrees_north"),
        "shear_direction": variable((), direction, "main direction of shear, from east towards north", "degree"),
    }
    if lattice := sounding.lattice:
        variables |= {
            "spacing": variable((), lattice.spacing, "mean length of the mesh's edges here", "m"),
            "lattice_angle": variable((), lattice.angle, "direction of the mesh's rows, from east", "degree"),
            "regularity": variable((), lattice.regularity, "1 for a regular lattice, 0 for none", "1"),
            "flow_angle": variable((), lattice.flow_angle(direction), "angle from the rows to the shear", "degree"),
        }
    attributes = {
        "eady_content": "profile",
        "source": storable(sounding.source),
        "comment": storable("\n".join([*sounding.notes, *layers.notes])),
    }
    return xr.Dataset(variables | _data(sounding), attrs=attributes)


def _data(sounding: Sounding) -> dict[str, xr.Variable]:
    """The data as they were read. Each variable has a dimension of its own, which holds its depths."""
    found = sounding.stratification
    current = sounding.current
    curves = {
        "temperature": (found.temperature, "Conservative Temperature", "degC"),
        "salinity": (found.salinity, "Absolute Salinity", "g kg-1"),
        "N2": (found.rows, "N2 between the data's rows", "s-2"),
        "u": (current and Curve(current.depth, current.values[:, 0]), "the data's eastward flow", "m s-1"),
        "v": (current and Curve(current.depth, current.values[:, 1]), "the data's northward flow", "m s-1"),
    }
    variables = {}
    for name, (curve, meaning, units) in curves.items():
        if curve:
            variables[f"{name}_depth"] = variable(f"{name}_depth", curve.depth, f"depth of data_{name}", "m")
            variables[f"data_{name}"] = variable(f"{name}_depth", curve.values, meaning, units)
    return variables
