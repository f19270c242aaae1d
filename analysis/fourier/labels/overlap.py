"""How much of a mode is a true mode: its projection on them, in the energy norm.

Only the true modes that grow nearly as fast count for that. They are called its peers.
"""

from functools import lru_cache

import numpy as np

from eady.cases import Case

from ...tolerances import FADED, FAINT_PEER, MAJORITY, PEER, STRETCHED_FROM, STRETCHES, least_growth
from ..continuous.truth import Truth
from ..system import System
from .layered_profile import with_layered_profile

_SHAPES = 2000  # that are remembered


def smooth_parts(system: System, vectors: np.ndarray) -> np.ndarray:
    """What a smooth (u, v, b) holds of each mode: (modes, 3 · layers), for a unit of energy in the layers."""
    layered = vectors[:, : system.scales.size].reshape(len(vectors), *system.scales.shape)
    smooth = np.zeros((3, len(system.scales)))
    smooth[:2, : system.velocities] = system.to_lattice @ system.grid.components.T * system.velocity_scale
    smooth[2, system.velocities :] = 1 / np.sqrt(system.grid.scalars)
    parts = (smooth @ layered).reshape(len(vectors), 3 * layered.shape[2])
    return parts / np.linalg.norm(layered, axis=(1, 2))[:, None]


class TrueModes:
    """The true modes of one flow, as its layers hold it. They depend on nothing else, and are remembered."""

    def __init__(self, case: Case) -> None:
        self.truth = Truth(with_layered_profile(case))
        self.truth.slowest = min(self.truth.slowest, least_growth(case) / 2)
        self._unit = case.physics.growth_unit
        column = case.column
        self._weights = np.sqrt([column.thickness, column.thickness, column.thickness / column.stratification])
        self._known: dict[tuple[bytes, float, bool], list[complex]] = {}
        self._shape = lru_cache(_SHAPES)(self._unit_shape)

    def _eigenvalues(self, k: np.ndarray, slowest: float, only_fastest: bool = False) -> list[complex]:
        floor = self._unit * 2.0 ** np.floor(np.log2(max(slowest, self.truth.slowest) / self._unit))
        if (key := (k.tobytes(), floor, only_fastest)) not in self._known:
            self._known[key] = self.truth.eigenvalues(k, floor, only_fastest)
        return self._known[key]

    def _unit_shape(self, kx: float, ky: float, value: complex) -> np.ndarray:
        shape = (self.truth.shape(np.array([kx, ky]), value) * self._weights).ravel()
        return shape / np.linalg.norm(shape)

    def fastest(self, k: np.ndarray, slowest: float) -> complex:
        """The fastest true λ, or 0 if there is none as fast as `slowest`."""
        return next(iter(self._eigenvalues(k, slowest, True)), 0j)

    def overlap_with_nearest(self, k: np.ndarray, value: complex, smooth: np.ndarray) -> float:
        """A mode's share of energy in the true mode next to its eigenvalue. That is far quicker than `compare`."""
        near = self.truth.nearest(k, value, PEER * value.real)
        return float(abs(np.vdot(smooth, self._unit_shape(k[0], k[1], near))) ** 2) if near else 0.0

    def overlap_with_faint(self, k: np.ndarray, value: complex, smooth: np.ndarray) -> float:
        """A mode's share of energy in the true modes at `k` that have at least `FADED` of its growth."""
        peers = self._eigenvalues(k, FADED * value.real)
        return float(self._projected(k, peers, np.array([value * FADED / PEER]), smooth[None])[0][0])

    def compare(
        self, k: np.ndarray, values: np.ndarray, smooth: np.ndarray, fastest: complex, enough: float
    ) -> tuple[np.ndarray, np.ndarray]:
        """Each mode's share of energy in true modes, and the rate of the true mode at `k` that it is, or 0.

        A scheme shifts the ends of the unstable range, so true modes at some multiples of `k` count too.
        The comparison ends once `enough` of every mode's smooth part is accounted for.
        """
        whole = (abs(smooth) ** 2).sum(1)
        overlap, true_rate = self._projected(k, [fastest] if fastest else [], values, smooth)
        if fastest and (overlap < enough * whole).any():
            floor = max(PEER * values.real.min(), FAINT_PEER * fastest.real)
            overlap, true_rate = self._projected(k, self._peers(k, floor, values, PEER), values, smooth)
        true_rate[overlap < MAJORITY * whole] = 0
        for stretch in STRETCHES:
            if (unsure := overlap < enough * whole).any():
                floor = max(PEER * values.real[unsure].min(), STRETCHED_FROM * self._unit)
                peers = self._peers(stretch * k, floor, values.real[unsure] + 1j * stretch * values.imag[unsure], 1)
                overlap = np.maximum(overlap, self._projected(stretch * k, peers, values, smooth)[0] * unsure)
        return overlap, true_rate

    def _peers(self, k: np.ndarray, floor: float, guesses: np.ndarray, share: float) -> list[complex]:
        """All true λ above `floor`, and slower ones near `guesses` that have at least this `share` of their growth."""
        peers = list(self._eigenvalues(k, floor))
        for guess in guesses[guesses.real * share < floor]:
            near = self.truth.nearest(k, guess, PEER * guess.real)
            if near and near.real >= share * guess.real and all(abs(near - old) > 0.05 * near.real for old in peers):
                peers.append(near)
        return peers

    def _projected(
        self, k: np.ndarray, peers: list[complex], values: np.ndarray, smooth: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Each mode's energy in the span of those peers that count for it, and the rate of the most alike."""
        # More true modes than the layers can tell apart would span everything.
        rates = np.array(sorted(peers, key=lambda peer: -peer.real)[: self._weights.shape[1] // 2], complex)
        if not len(rates):
            return np.zeros(len(values)), np.zeros(len(values))
        shapes = np.array([self._shape(*k, rate) for rate in rates])
        # The peers are sorted by growth, so those that count for a mode are the first few.
        counts = rates.real >= PEER * values.real[:, None]
        in_span = abs(smooth.conj() @ np.linalg.qr(shapes.T)[0]) ** 2
        most_alike = np.argmax(abs(smooth.conj() @ shapes.T) * counts, axis=1)
        return (in_span * counts).sum(1), rates.real[most_alike]
