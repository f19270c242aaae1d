"""Read a profile of stratification and flow."""

import functools
import math
import re
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path

import numpy as np

from eady.ocean.files import first_bytes, is_netcdf, naming
from eady.ocean.netcdf_table import netcdf_series
from eady.ocean.stratification import stratification
from eady.ocean.table import Curve, Table
from eady.ocean.text_table import text_series
from eady.runtime.encoding import decode
from eady.runtime.errors import InputError

LARGEST_FILE = 16 * 10**6  # bytes


@dataclass(frozen=True, eq=False)
class Profile:
    """A table of at least two rows, from the surface down.

    depth           m, increasing
    stratification  N² in 1/s², positive
    velocity        m/s, along the main direction of shear
    notes           what the reader chose or left out, as sentences for the user
    """

    depth: np.ndarray
    stratification: np.ndarray
    velocity: np.ndarray
    notes: tuple[str, ...] = ()


def shipped_profile(name: str) -> Path | None:
    """The file of a profile that comes with eady, if `name` is one's name, without folder or ending."""
    path = Path(str(files("eady.cases") / "shipped")) / f"{name}.csv"
    return path if name.replace("-", "").isalnum() and path.is_file() else None


def read_profile(name: str, coriolis: float, floor: float | None = None) -> Profile:
    """The profile in a file, or a shipped one. N² below `floor` is raised to it."""
    with naming(name):
        data = first_bytes(shipped_profile(name) or name, LARGEST_FILE + 1)
        if len(data) > LARGEST_FILE:
            raise InputError(f"a profile may take {LARGEST_FILE // 10**6} MB. Save one place and time by itself.")
        return _parsed(data, coriolis, floor)


@functools.lru_cache(maxsize=4)
def _parsed(data: bytes, coriolis: float, floor: float | None) -> Profile:
    table = Table(*((netcdf_series(data), []) if is_netcdf(data) else text_series(_text(data))), coriolis)
    squared, flow = stratification(table, floor), _flow(table)
    depth = np.union1d(squared.depth, flow.depth)
    columns = depth, squared.at(depth), flow.at(depth, sloping=True)
    for column in columns:
        column.flags.writeable = False  # Every case with this file shares them.
    return Profile(*columns, tuple(table.notes))


def _text(data: bytes) -> str:
    """A lone °, ² or ³ is the same byte in the code pages of Latin scripts, so that much of them can be read."""
    if b"\0" not in data:
        data = re.sub(rb"(?<![\x80-\xff])[\xb0\xb2\xb3](?![\x80-\xff])", lambda sign: chr(sign[0][0]).encode(), data)
    try:
        return decode(data)
    except InputError:
        raise InputError("this is neither text nor netCDF. Unpack it, or save a spreadsheet as CSV.") from None


def _flow(table: Table) -> Curve:
    """u, or (u, v) along the direction e that has the largest ∫ (e·∂u/∂z)² dz."""
    along, across = table.find("u"), table.find("v")
    if along is None:
        raise table.lack("flow", "Add u, in m/s.")
    u = table.curve(along)
    if across is None or not (v := table.curve(across)).values.any():
        return u
    depth = np.union1d(u.depth, v.depth)
    velocity = np.stack([u.at(depth, sloping=True), v.at(depth, sloping=True)])
    steps = np.diff(velocity)
    (least, most), directions = np.linalg.eigh(steps / np.diff(depth) @ steps.T)
    direction = directions[:, 1] if most else velocity[:, 0] / np.hypot(*velocity[:, 0])
    direction = direction * (-1 if direction @ steps.sum(1) > 0 else 1)  # The top moves ahead of the bottom.
    angle, share = math.degrees(math.atan2(direction[1], direction[0])), max(least, 0) / (least + most or 1)
    table.note(
        f"The flow is projected on its main direction of shear, {angle:z.1f}° from {along.heading} towards "
        f"{across.heading}. That leaves out {share:.1%} of the squared shear."
    )
    return Curve(depth, direction @ velocity)
