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
    velocity        (rows, 2) in m/s: along the main direction of shear e, and along e⊥, which is 90° to its left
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


def read_profile(name: str, coriolis: float, floor: float | None = None, veering: bool = True) -> Profile:
    """The profile in a file, or a shipped one. N² is raised to `floor`. Without `veering` the flow is projected."""
    with naming(name):
        data = first_bytes(shipped_profile(name) or name, LARGEST_FILE + 1)
        if len(data) > LARGEST_FILE:
            raise InputError(f"a profile may take {LARGEST_FILE // 10**6} MB. Save one place and time by itself.")
        return _parsed(data, coriolis, floor, veering)


@functools.lru_cache(maxsize=4)
def _parsed(data: bytes, coriolis: float, floor: float | None, veering: bool) -> Profile:
    table = Table(*((netcdf_series(data), []) if is_netcdf(data) else text_series(_text(data))), coriolis)
    squared = stratification(table, floor)
    flow = _flow(table, veering)
    depth = np.union1d(squared.depth, flow[0].depth)
    columns = depth, squared.at(depth), np.column_stack([component.at(depth, sloping=True) for component in flow])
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


def _flow(table: Table, veering: bool) -> tuple[Curve, Curve]:
    """The components along e and e⊥, where e is the direction that has the largest ∫ (e·∂u/∂z)² dz."""
    along, across = table.find("u"), table.find("v")
    if along is None:
        raise table.lack("flow", "Add u, in m/s.")
    u = table.curve(along)
    if across is None or not (v := table.curve(across)).values.any():
        return u, Curve(u.depth, np.zeros_like(u.values))
    depth = np.union1d(u.depth, v.depth)
    velocity = np.stack([u.at(depth, sloping=True), v.at(depth, sloping=True)])
    steps = np.diff(velocity)
    (least, most), directions = np.linalg.eigh(steps / np.diff(depth) @ steps.T)
    direction = directions[:, 1] if most else velocity[:, 0] / np.hypot(*velocity[:, 0])
    direction = direction * (-1 if direction @ steps.sum(1) > 0 else 1)  # The top moves ahead of the bottom.
    angle, share = math.degrees(math.atan2(direction[1], direction[0])), max(least, 0) / (least + most or 1)
    main = f"main direction of shear, {angle:z.1f}° from {along.heading} towards {across.heading}"
    if veering:
        table.note(f"The flow's {main}, is put at physics.flow_angle. Across it lies {share:.1%} of the squared shear.")
    else:
        table.note(f"The flow is projected on its {main}. That leaves out {share:.1%} of the squared shear.")
    sideways = np.array([-direction[1], direction[0]]) @ velocity
    if not veering or abs(sideways).max() <= 1e-12 * abs(velocity).max():  # round-off of a flow in one direction
        sideways = np.zeros_like(sideways)
    return Curve(depth, direction @ velocity), Curve(depth, sideways)
