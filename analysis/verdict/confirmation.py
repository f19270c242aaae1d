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
    case, rotation = problem.system.case, problem.system.rotation
    case = case.updated({"run.duration": None} | ({} if case.scheme.stepped else {"run.dt": None}))
    cycles = _torus(*_wave_nearby(problem, mode, kind))
    model = Model(case, lattice_mesh(cycles, case.mesh.spacing, case.scheme.corners, rotation))
    assert model.mesh.lattice is not None
    fitting = model.mesh.lattice.wavevectors()[1]
    index = int(np.argmin(np.minimum(*(np.hypot(*(fitting - sign * mode.k).T) for sign in (1, -1)))))

    there = problem.mode(fitting[index], kind, mode.rate / 10)
    rank = there.rank if there else 0
    fourier = there.rate if there else problem.bound(fitting[index], mode.rate)
    parts = Waves(model, np.array([index]))
    found = measure(parts, rank + 1, progress)
    if parts.free_surface and not rank:
        found = with_external_waves(parts, found)
    simulated = float(min(found.growth_rate[0], key=lambda rate: abs(rate - fourier)))
    agrees = there is not None and abs(simulated - fourier) <= TOLERANCE * case.physics.growth_unit
    return Confirmation(fitting[index], fourier, simulated, agrees)


def _wave_nearby(problem: Discrete, mode: Mode, kind: Kind) -> tuple[int, np.ndarray]:
    """A count of cells, and a wave's whole turns over so many along each lattice vector.

    The work goes with the count. So it is the least at which the mode grows nearly as fast, or else the closest fit.
    """
    basis, least = reciprocal_basis(problem.system.case, problem.system.rotation), math.inf
    to_turns, enough = np.linalg.inv(basis), NEARLY_AS_FAST * mode.rate
    for count in _CELLS:
        turns = np.rint(count * mode.k @ to_turns)
        k = turns / count @ basis
        if (distance := np.hypot(*(k - mode.k))) < 0.99 * least:
            least, found = distance, (count, turns)
            if distance < NEAR_WAVE * np.hypot(*mode.k) and problem.mode(k, kind, enough):
                break
    return found


def _torus(count: int, turns: np.ndarray) -> np.ndarray:
    """Periods, in lattice vectors, of a torus of `count` cells that holds the wave of these `turns`."""
    first, second = (int(whole) for whole in turns)
    # The periods are the steps (x, y) over which the wave turns a whole number of times.
    rows = math.gcd(first, count)
    columns = count // rows
    return np.array([[columns, 0], [-second * pow(first // rows, -1, columns) % columns, rows]])
