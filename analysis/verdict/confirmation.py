"""Confirm a mode by a simulation from noise, on a small torus that holds a wavevector next to the mode's."""

import math
from typing import NamedTuple

import numpy as np

from eady.mesh.generate import lattice_mesh
from eady.model import Model
from eady.runtime.progress import Progress

from ..datasets.sampling import reciprocal_basis
from ..simulation.external import with_external_waves
from ..simulation.measure import TOLERANCE, measure
from ..simulation.waves import Waves
from ..tolerances import NEAR_WAVE, NEARLY_AS_FAST
from .problem import Discrete, Kind, Mode

_CELLS = range(6, 97)


class Confirmation(NamedTuple):
    """The rates in 1/s at the wavevector that was simulated."""

    k: np.ndarray
    fourier: float
    simulated: float
    agrees: bool


def confirm(problem: Discrete, mode: Mode, kind: Kind, progress: Progress) -> Confirmation:
    case = problem.system.case
    rotation = problem.system.rotation
    case = case.updated({"run.duration": None} | ({} if case.scheme.stepped else {"run.dt": None}))
    periods = _torus(*_wave_nearby(problem, mode, kind))
    model = Model(case, lattice_mesh(periods, case.mesh.spacing, case.scheme.corners, rotation))
    assert model.mesh.lattice is not None
    fitting = model.mesh.lattice.wavevectors()[1]
    index = int(np.argmin(np.minimum(*(np.hypot(*(fitting - sign * mode.k).T) for sign in (1, -1)))))

    there = problem.mode(fitting[index], kind, mode.rate / 10)
    rank = there.rank if there else 0
    fourier = there.rate if there else problem.bounds(fitting[[index]], mode.rate)[0]
    parts = Waves(model, np.array([index]))
    found = measure(parts, rank + 1, progress)
    if parts.free_surface and not rank:
        found = with_external_waves(parts, found)
    simulated = float(min(found.growth_rate[0], key=lambda rate: abs(rate - fourier)))
    agrees = there is not None and abs(simulated - fourier) <= TOLERANCE * case.physics.growth_unit
    return Confirmation(fitting[index], fourier, simulated, agrees)


def _wave_nearby(problem: Discrete, mode: Mode, kind: Kind) -> tuple[int, np.ndarray]:
    """A count of cells, and how many wavelengths of a wave fit into so many cells along each lattice vector.

    The work goes with the count. So it is the least at which the mode grows nearly as fast, or else the closest fit.
    """
    basis = reciprocal_basis(problem.system.case, problem.system.rotation)
    least = math.inf
    to_cycles = np.linalg.inv(basis)
    enough = NEARLY_AS_FAST * mode.rate
    for count in _CELLS:
        cycles = np.rint(count * mode.k @ to_cycles)
        k = cycles / count @ basis
        if (distance := np.hypot(*(k - mode.k))) < 0.99 * least:
            least = distance
            found = (count, cycles)
            if distance < NEAR_WAVE * np.hypot(*mode.k) and problem.mode(k, kind, enough):
                break
    return found


def _torus(count: int, cycles: np.ndarray) -> np.ndarray:
    """Periods, in lattice vectors, of a torus of `count` cells that holds the wave of these `cycles`."""
    first, second = (int(whole) for whole in cycles)
    # The periods are the steps (x, y) into which a whole number of wavelengths fits.
    rows = math.gcd(first, count)
    columns = count // rows
    return np.array([[columns, 0], [-second * pow(first // rows, -1, columns) % columns, rows]])
