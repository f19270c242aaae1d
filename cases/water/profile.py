"""Read a profile of stratification and flow."""

import functools
import math
import os
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path

import numpy as np

from eady.ocean.curve import Curve, ranges_text
from eady.ocean.files import all_bytes, naming
from eady.ocean.flow import angle_of, main_direction, measured_flow
from eady.ocean.layers import NOTABLE_GAP
from eady.ocean.reading import read_one_cast
from eady.ocean.sphere import latitude_of
from eady.ocean.stratification import Stratification, stratification
from eady.ocean.table import Table
from eady.runtime.errors import choose
from eady.runtime.paths import expanded

LARGEST_FILE = 16 * 10**6  # bytes
_SHIPPED = Path(str(files("eady.cases") / "shipped"))


@dataclass(frozen=True, eq=False)
class Profile:
    """A table of at least two rows, from the surface down.

    depth           m, increasing
    stratification  N² in 1/s². Noise may make it zero or negative in some rows.
    velocity        (rows, 2) in m/s: along the main direction of shear e, and along e⊥, which is 90° to its left
    notes           what the reader chose or left out, as sentences for the user
    latitude        in degrees, if the file states it
    raised          the ranges of depth, in m, where N² was raised when the table was made
    source          the stratification as it was read, which gives exact means of noisy rows
    as_written      whether the file holds just these rows, so that every release reads it alike
    """

    depth: np.ndarray
    stratification: np.ndarray
    velocity: np.ndarray
    notes: tuple[str, ...] = ()
    latitude: float | None = None
    raised: tuple[tuple[float, float], ...] = ()
    source: Stratification | None = None
    as_written: bool = True


def shipped_profile(name: str) -> Path | None:
    """The file of a profile that comes with eady, if `name` is one's name, without folder or ending."""
    path = _SHIPPED / f"{name}.csv"
    return path if name.replace("-", "").isalnum() and path.is_file() else None


def real_profiles() -> dict[str, str]:
    """The name of each shipped profile of a real ocean, with the first line of its comments."""
    first_lines = {path.stem: path.read_text("utf-8").split("\n")[0] for path in sorted(_SHIPPED.glob("*.csv"))}
    return {name: line.lstrip("# ") for name, line in first_lines.items() if line.startswith("#")}


def read_profile(name: str, coriolis: float, veering: bool = True) -> Profile:
    """The profile in a file, or a shipped one. Without `veering` the flow is projected.

    `coriolis` gives TEOS-10 its latitude, if the file states none.
    """
    path = shipped_profile(name) or expanded(name)
    if not path.suffix and not os.path.lexists(path):
        choose(path.name, [*real_profiles(), "thermocline"], "a shipped profile or an existing file")
    with naming(name):
        data = all_bytes(path, LARGEST_FILE, "Make a small table of it with `eady profile`.")
        return _parsed(path, data, coriolis, veering)


@functools.lru_cache(maxsize=4)
def _parsed(path: Path, data: bytes, coriolis: float, veering: bool) -> Profile:
    cast = read_one_cast(path, data)
    table = Table(cast, abs(latitude_of(coriolis)))
    source = stratification(table)
    flow = measured_flow(table)
    if flow is None:
        raise table.lack("flow", "Add u in m/s, or let `eady profile` add a current from another file or by --speed.")
    squared = source.rows
    as_written = not table.notes and np.array_equal(squared.depth, flow.depth)
    flow = _along_main_direction(table, flow, veering)
    depth = np.union1d(squared.depth, flow.depth)
    if max(flow.depth[0] - depth[0], depth[-1] - flow.depth[-1]) > NOTABLE_GAP * depth[-1]:
        table.note(
            f"The flow's data reach from {flow.depth[0]:g} to {flow.depth[-1]:g} m. "
            "A short distance beyond them, the flow is held constant."
        )
    if cast.raised:
        table.note(f"N² was raised when this table was made, at {ranges_text(list(cast.raised))}.")
    columns = depth, squared.at(depth), flow.at(depth, sloping=True)
    for column in columns:
        column.flags.writeable = False  # Every case with this file shares them.
    latitude = None if math.isnan(cast.latitude) else cast.latitude
    return Profile(*columns, tuple(table.notes), latitude, cast.raised, source, as_written)


def _along_main_direction(table: Table, flow: Curve, veering: bool) -> Curve:
    """The components along e and e⊥."""
    if not flow.values[:, 1].any():
        return flow
    direction, share = main_direction(flow)
    main = f"main direction of shear ({angle_of(direction):z.1f}° from u towards v)"
    if veering:
        table.note(
            f"The flow is turned so that its {main} lies at physics.flow_angle. "
            f"The component across it has {share:.1%} of the squared shear."
        )
    else:
        table.note(f"The flow is projected on its {main}. That leaves out {share:.1%} of the squared shear.")
    sideways = flow.values @ [-direction[1], direction[0]]
    if not veering or abs(sideways).max() <= 1e-12 * abs(flow.values).max():  # round-off of a flow in one direction
        sideways = np.zeros_like(sideways)
    return Curve(flow.depth, np.column_stack([flow.values @ direction, sideways]))
