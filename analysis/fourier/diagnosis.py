"""What an unstable mode is: its energy budget, its share in the grid's extra amplitudes, its likeness to true modes."""

from dataclasses import dataclass

import numpy as np

from .budget import TIME_STEP, budget
from .continuous.truth import Truth
from .system import System
from .wave import Wave

UNSTABLE = 1e-3  # M²/N; slower modes are not listed
_PHYSICAL = ("shear_production", "buoyancy_conversion")
_NUMERICAL = ("momentum_advection", "buoyancy_advection", "coriolis", "pressure", TIME_STEP)  # no work in the truth
# A scheme shifts the ends of the unstable range, so a mode meets the true ones at these multiples of its wavevector.
STRETCHES = (1.0, 0.85, 0.7, 1.25)
_PEER = 1 / 3  # a true mode counts if it grows at least this fast, as a share of the mode's own rate


@dataclass(frozen=True)
class Diagnosis:
    """The unstable modes of one wavevector, the fastest first. `leader` is the fastest λ, unstable or not."""

    leader: complex
    values: np.ndarray
    vectors: np.ndarray
    budget: dict[str, np.ndarray]  # in 1/s
    geometric: np.ndarray
    overlap: np.ndarray
    ideal_growth: float  # of the fastest true mode at this wavevector, or 0

    @property
    def numerical(self) -> np.ndarray:
        """The numerical terms' net supply of energy, as a share of all that is supplied before dissipation."""
        numerical = np.sum([self.budget[name] for name in _NUMERICAL if name in self.budget], axis=0)
        return numerical / (numerical + sum(self.budget[name] for name in _PHYSICAL))

    @property
    def labels(self) -> np.ndarray:
        physical = (self.overlap >= 0.8) & (self.geometric <= 0.2) & (self.numerical <= 0.2)
        alien = (self.overlap < 0.5) & (self.values.real > self.ideal_growth)
        spurious = alien | (self.geometric > 0.5) | (self.numerical > 0.5)
        return np.where(spurious, "spurious", np.where(physical, "physical", "mixed"))

    def fastest(self, *labels: str) -> float:
        """The largest growth rate among the modes with these labels, or 0."""
        return float(self.values.real[np.isin(self.labels, labels)].max(initial=0))


def diagnose(system: System, wave: Wave, truth: Truth) -> Diagnosis:
    case, grid = system.case, system.grid
    values, vectors = wave.modes()
    leader, growing = complex(values[0]), values.real > UNSTABLE * case.physics.growth_unit
    values, vectors = values[growing], vectors[growing]
    layered = vectors[:, : wave.size].reshape(len(values), *wave.scales.shape)

    # The amplitudes that a smooth (u, v, b) has span the physical part. What is orthogonal to it is geometric.
    smooth = np.zeros((3, len(wave.scales)))
    smooth[:2, : system.velocities] = system.to_lattice @ grid.components.T * system.velocity_scale
    smooth[2, system.velocities :] = 1 / np.sqrt(grid.scalars)
    physical = (smooth @ layered).reshape(len(values), 3 * case.scheme.layers)
    energy = (abs(layered) ** 2).sum((1, 2))
    geometric = np.maximum(1 - (abs(physical) ** 2).sum(1) / energy, 0)

    overlap = np.zeros(len(values))
    weights = np.sqrt(
        case.column.thickness / [np.ones(case.scheme.layers), np.ones(case.scheme.layers), case.column.stratification]
    )
    for k in np.outer(STRETCHES, wave.wavevector) if len(values) else ():
        rates = np.array(truth.eigenvalues(k, _PEER * values.real.min()), complex)
        if len(rates):
            peers = np.array([(truth.shape(k, rate) * weights).ravel() for rate in rates[: len(physical.T)]])
            held = abs(physical.conj() @ np.linalg.qr(peers.T)[0]) ** 2
            counted = rates.real[: held.shape[1]] >= _PEER * values.real[:, None]
            overlap = np.maximum(overlap, (held * counted).sum(1) / energy)
    true = truth.fastest(wave.wavevector)[0].real
    return Diagnosis(leader, values, vectors, budget(wave, values, vectors), geometric, overlap, true)
