"""Read a profile of stratification and flow."""

from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path

import numpy as np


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
    depth, stratification, velocity = np.loadtxt(shipped_profile(name) or name, delimiter=",", skiprows=1).T
    return Profile(depth, np.maximum(stratification, floor or 0), velocity)
