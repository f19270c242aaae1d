"""What an unstable mode is: its energy budget, its share in the grid's extra amplitudes, its likeness to true modes."""

from dataclasses import dataclass

import numpy as np

from .system import System, Wave

UNSTABLE = 1e-3  # M²/N; slower modes are not listed
TERMS = (
    "shear_production",
    "buoyancy_conversion",
    "momentum_advection",
    "buoyancy_advection",
    "coriolis",
    "pressure",
    "viscosity",
    "diffusion",
)
_NUMERICAL = slice(2, 6)  # the terms that do no work in the continuous equations
# A scheme shifts the ends of the unstable range, so a mode meets the ideal ones at these multiples of its wavevector.
STRETCHES = (1.0, 0.85, 0.7, 1.25)
_PEER = 1 / 3  # an ideal mode counts if it grows at least this fast, as a share of the mode's own rate
_PERSISTS = 0.25  # and if twice the layers move its eigenvalue by less than this share of its growth rate

IdealModes = list[tuple[np.ndarray, np.ndarray]]  # at each of STRETCHES: growth rates, and vectors as rows


@dataclass(frozen=True)
class Diagnosis:
    """The unstable modes of one wavevector, the fastest first. `leader` is the fastest λ, unstable or not."""

    leader: complex
    values: np.ndarray
    vectors: np.ndarray
    budget: np.ndarray  # (modes, TERMS), in 1/s
    geometric: np.ndarray
    overlap: np.ndarray
    ideal_growth: float  # of the fastest ideal mode at this wavevector, or 0

    @property
    def numerical(self) -> np.ndarray:
        """The numerical terms' net supply of energy, as a share of all that is supplied before dissipation."""
        return self.budget[:, _NUMERICAL].sum(1) / self.budget[:, : _NUMERICAL.stop].sum(1)

    @property
    def labels(self) -> np.ndarray:
        physical = (self.overlap >= 0.8) & (self.geometric <= 0.2) & (self.numerical <= 0.2)
        alien = (self.overlap < 0.5) & (self.values.real > self.ideal_growth)
        spurious = alien | (self.geometric > 0.5) | (self.numerical > 0.5)
        return np.where(spurious, "spurious", np.where(physical, "physical", "mixed"))

    def fastest(self, *labels: str) -> float:
        """The largest growth rate among the modes with these labels, or 0."""
        return float(self.values.real[np.isin(self.labels, labels)].max(initial=0))


def ideal_modes(wave: Wave, refined: Wave) -> tuple[np.ndarray, np.ndarray]:
    """The unstable modes of the ideal problem that are still there in `refined`, which has twice the layers.

    Lorenz layers have a computational instability of their own, at short waves, which this leaves out.
    """
    values, vectors = wave.modes()
    true = values.real > _PEER * UNSTABLE * wave.case.physics.growth_unit
    if true.any():
        true &= abs(values[:, None] - refined.eigenvalues()).min(1) < _PERSISTS * values.real
    return values.real[true], vectors[true, : wave.size]


def diagnose(system: System, wave: Wave, ideal: IdealModes) -> Diagnosis:
    case, grid = system.case, system.grid
    values, vectors = wave.modes()
    leader, growing = complex(values[0]), values.real > UNSTABLE * case.physics.growth_unit
    values, vectors = values[growing], vectors[growing]
    layered = vectors[:, : wave.size].reshape(len(values), len(wave.to_w), case.scheme.layers)

    # The amplitudes that a smooth (u, v, b) has span the physical part. What is orthogonal to it is geometric.
    smooth = np.zeros((3, len(wave.to_w)))
    smooth[:2, : system.velocities] = grid.components.T * system.scales[0]
    smooth[2, system.velocities :] = 1 / np.sqrt(grid.scalars)
    physical = (smooth @ layered).reshape(len(values), 3 * case.scheme.layers)
    energy = (abs(layered) ** 2).sum((1, 2))
    geometric = np.maximum(1 - (abs(physical) ** 2).sum(1) / energy, 0)

    overlap = np.zeros(len(values))
    for rates, peers in ideal:
        # The peers are sorted by growth, so those that count for a mode are the first few.
        held = abs(physical.conj() @ np.linalg.qr(peers.T)[0]) ** 2
        overlap = np.maximum(overlap, (held * (rates >= _PEER * values.real[:, None])).sum(1) / energy)
    budget = _budget(wave, layered, vectors[:, wave.size :])
    return Diagnosis(leader, values, vectors, budget, geometric, overlap, float(ideal[0][0].max(initial=0)))


def _budget(wave: Wave, layered: np.ndarray, surface: np.ndarray) -> np.ndarray:
    """Each term's Re x*·(its part of S x). For an eigenvector of unit length these sum to the growth rate."""
    case, patterns = wave.case, wave.pressure_patterns
    changes = {
        name: sum(factor @ layered @ wave.vertical[vertical].T for vertical, factor in term.items())
        for name, term in wave.terms.items()
    }
    push, outflow = wave.to_p @ patterns, patterns.conj().T @ wave.divergence
    work = {name: np.zeros(len(layered)) for name in TERMS}
    if case.physics.rigid_lid:
        pressure = -np.linalg.solve(outflow @ push, outflow @ np.mean(sum(changes.values()), axis=2).T).T
    else:
        speed = np.sqrt(case.physics.gravity * case.thickness)
        pressure = speed * surface
        advection = patterns.conj().T @ wave.top_advection @ patterns
        work["pressure"] -= speed * (surface.conj() * (layered.sum(2) @ outflow.T)).real.sum(1)
        work["buoyancy_advection"] -= (surface.conj() * (surface @ advection.T)).real.sum(1)
    changes["pressure"] = changes["pressure"] + (pressure @ push.T)[..., None]
    return np.stack([work[name] + (layered.conj() * changes[name]).real.sum((1, 2)) for name in TERMS], axis=1)
