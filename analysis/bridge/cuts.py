"""Fourier and true growth along lines through a simulation's wavevectors."""

import numpy as np
import xarray as xr

from eady.mesh.tables import cross
from eady.runtime.progress import Progress

from ..datasets.sampling import AXES, along, axis_direction
from ..datasets.variables import variable
from ..fourier.continuous.sampled import true_curve
from ..fourier.solvers.fastest import fastest
from ..fourier.system import System

_SAMPLES = 40, 160  # the fewest and the most on a curve


def cuts(
    system: System, k: np.ndarray, axis: str | None, false: np.ndarray, progress: Progress
) -> dict[str, xr.Variable]:
    """Curves along the lines of wavevectors nearest to the axes, and through the false mode's k, `false`."""
    case = system.case
    names = [axis] if axis else list(AXES)
    directions = np.array([_fullest_line(k, axis_direction(case, name)) for name in names])
    if not axis and false.any():
        names = [*names, "spurious"]
        directions = np.vstack([directions, false / np.hypot(*false)])
    points = max(np.count_nonzero(abs(cross(direction, k)) < 1e-9 * abs(k).max()) for direction in directions)
    samples = int(np.clip(5 * points, *_SAMPLES))
    lines = np.array([along(case, direction, samples, system.rotation) for direction in directions])
    fourier = fastest(system, lines.reshape(-1, 2), progress, "Fourier curves").real.reshape(len(names), -1)
    true = np.array([true_curve(case, line, progress) for line in lines])
    each = ("cut", "sample")
    return {
        "curve_fourier": variable(each, fourier, "Fourier growth rate along the cut"),
        "curve_ideal": variable(each, true, "growth rate of the continuous equations along the cut"),
        "cut": variable("cut", names, "axis that the cut follows", None),
        "cut_direction": variable(("cut", "xy"), directions, "unit vector along the cut", "1"),
        "curve_wavenumber": variable(each, np.linalg.norm(lines, axis=2), "wavenumber", "rad m-1"),
    }


def _fullest_line(k: np.ndarray, direction: np.ndarray) -> np.ndarray:
    """The direction of the line through the most wavevectors near `direction`."""
    waves = k[k.any(1)]
    units = waves / np.hypot(*waves.T)[:, None]
    sense = np.where(units @ direction < 0, -1, 1)  # k and −k lie on one line
    tilt = np.arcsin(np.clip(cross(direction, units), -1, 1)) * sense
    tilts, first, counts = np.unique(np.round(tilt, 8), return_index=True, return_counts=True)
    merit = np.log(counts) - abs(np.degrees(tilts)) / 3  # a line 3° further off must hold e times as many
    best = units[first[np.argmax(merit)]]
    return best if best @ direction >= 0 else -best
