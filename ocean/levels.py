"""Read the thicknesses of layers from a model's file of levels."""

import json
import os
import re
from pathlib import Path

import numpy as np

from eady.runtime.encoding import decode
from eady.runtime.errors import InputError
from eady.runtime.numerals import read_cell, read_number

from .column_file import listed_layers
from .files import first_bytes, is_netcdf, naming, netcdf
from .units import convert

_TEXT_BYTES = 2**16  # Levels come first in aux3d.out, whose depths at the nodes may fill gigabytes.
MPAS_NAME = "refBottomDepth"
_FORMATS = f"Give FESOM's aux3d.out, a list of interface depths in m, or a netCDF file with {MPAS_NAME}."


def read_levels(path: str | os.PathLike[str]) -> list[float]:
    """The layers' thicknesses in m, top first."""
    with naming(path):
        start = first_bytes(path, _TEXT_BYTES)
        if is_netcdf(start):
            return _thicknesses(_bottoms_in_netcdf(Path(path)))
        text = decode(start)
        if listed := listed_layers(text):
            return listed
        whole = len(start) < _TEXT_BYTES
        return _thicknesses(_depths_in_json(text) if text.lstrip().startswith("[") else _depths_in_text(text, whole))


def _bottoms_in_netcdf(path: Path) -> np.ndarray:
    with netcdf(path) as dataset:
        if MPAS_NAME not in dataset.variables:
            raise InputError(f"it has no variable {MPAS_NAME}. {_FORMATS}")
        variable = dataset[MPAS_NAME]
        if np.dtype(variable.dtype).kind not in "fiu" or variable.size > max(variable.shape, default=0):
            raise InputError(f"{MPAS_NAME} is not one list of numbers. Keep a single column and time.")
        bottoms = np.ma.filled(variable[:].astype(float), np.nan).ravel()
        return np.append(0, convert(bottoms, "depth", str(getattr(variable, "units", ""))))


def _depths_in_json(text: str) -> np.ndarray:
    try:
        values = json.loads(text, parse_int=float)
    except (ValueError, RecursionError) as error:
        raise InputError(f"not valid JSON ({error}). {_FORMATS}") from None
    if not all(isinstance(value, float) for value in values):
        raise InputError(f"the list holds something other than numbers. {_FORMATS}")
    return _from_the_surface(np.array(values))


def _depths_in_text(text: str, whole: bool) -> np.ndarray:
    """aux3d.out starts with the number of interfaces, and the first of them is 0. A plain list has no count."""
    lines = [line.strip() for line in re.sub(r"[#!].*", "", text).replace("−", "-").split("\n") if line.strip()]
    if lines and re.fullmatch(r"\W*(depths?|z|levels?|interfaces?)\W*(m\W*)?", lines[0], re.IGNORECASE):
        del lines[0]
    # In a column of numbers, a line like 10,5 is one number. Any other comma separates two.
    decimal_comma = r"^[-+]?\d+,\d+$|" if len(lines) > 2 else ""
    words = re.findall(rf"{decimal_comma}[^\s,;]+", "\n".join(lines), re.MULTILINE)
    if len(words) > 3 and words[0].isdecimal() and int(words[0]) > 2 and _number(words[1]) == 0:
        count = int(words[0])
        if len(words) <= count:
            raise InputError(f"it announces {count} levels but holds only {len(words) - 1}. Copy it again.")
        return np.array([_number(word) for word in words[1 : count + 1]])
    if not whole:
        raise InputError(f"too long for a list of levels. {_FORMATS}")
    return _from_the_surface(np.array([_number(word) for word in words]))


def _number(word: str) -> float:
    if "," in word:
        return read_cell(word, marks=set())
    try:
        return read_number(word)
    except ValueError:
        raise InputError(f"{word[:40]!r} is not a depth. {_FORMATS}") from None


def _from_the_surface(depths: np.ndarray) -> np.ndarray:
    """A list in either order. Without its 0 it could as well hold thicknesses, or the layers' middles."""
    if len(depths) > 1 and depths[0] and depths[-1]:
        raise InputError(
            f"the list starts at {depths[0]:g}, so it may hold thicknesses, mid-depths or bottoms. Start a list of "
            "interfaces with 0, or write thicknesses into the key itself, like scheme.thicknesses=10,20,3*50."
        )
    return depths[::-1] if len(depths) and depths[0] else depths


def _thicknesses(interfaces: np.ndarray) -> list[float]:
    if len(interfaces) < 3:
        raise InputError(f"it holds fewer than two layers. {_FORMATS}")
    if not np.isfinite(interfaces).all():
        raise InputError("some levels are missing or infinite. Fill them in.")
    thicknesses = np.diff(interfaces) * np.sign(interfaces[1])
    for i in np.flatnonzero(thicknesses <= 0):
        raise InputError(f"{interfaces[i + 1]:g} follows {interfaces[i]:g}. Each level must lie below the one before.")
    return thicknesses.tolist()
