"""How much of a mode is a true mode."""

from functools import lru_cache

import numpy as np

from eady.cases import Case

from ..continuous.truth import Truth
from ..system import System

PEER = 1 / 3  # a true mode counts if it grows at least this fast, as a share of the mode's own rate
ALIKE = 0.5  # the share of a mode's smooth part from which it is taken for a true mode
# A scheme shifts the ends of the unstable range, so a mode also meets the true ones at these multiples of its
# wavevector, if they grow at the given rate in M²/N, or as fast as itself.
_STRETCHES, _STRETCHED_FROM = (0.85, 0.7, 1.25), 0.04
_SHAPES = 2000  # that are remembered
_FAINT = 0.1  # of the fastest true mode; slower ones are only looked for near the scheme's own eigenvalues


def smooth_parts(system: System, vectors: np.ndarray) -> np.ndarray:
    """What a smooth (u, v, b) holds of each mode: (modes, 3 · layers), for a unit of energy in the layers."""
    layered = vectors[:, : system.scales.size].reshape(len(vectors), *system.scales.shape)
    smooth = np.zeros((3, len(system.scales)))
    smooth[:2, : system.velocities] = system.to_lattice @ system.grid.components.T * system.velocity_scale
    smooth[2, system.velocities :] = 1 / np.sqrt(system.grid.scalars)
    parts = (smooth @ layered).reshape(len(vectors), 3 * layered.shape[2])
    return parts / np.linalg.norm(layered, axis=(1, 2))[:, None]


class TrueModes:
    """The true modes of one flow, on its layers. They depend on no other part of the scheme, and are remembered."""

    def __init__(self, case: Case) -> None:
        self.truth, self._unit, column = Truth(case), case.physics.growth_unit, case.column
        self._weights = np.sqrt([column.thickness, column.thickness, column.thickness / column.stratification])
        self._known: dict[tuple[bytes, float, bool], list[complex]] = {}
        self._shape = lru_cache(_SHAPES)(self._unit_shape)

    def _eigenvalues(self, k: np.ndarray, slowest: float, only_fastest: bool = False) -> list[complex]:
        rung = self._unit * 2.0 ** np.floor(np.log2(max(slowest, self.truth.slowest) / self._unit))
        if (key := (k.tobytes(), rung, only_fastest)) not in self._known:
            self._known[key] = self.truth.eigenvalues(k, rung, only_fastest)
        return self._known[key]

    def _unit_shape(self, kx: float, ky: float, value: complex) -> np.ndarray:
        shape = (self.truth.shape(np.array([kx, ky]), value) * self._weights).ravel()
        return shape / np.linalg.norm(shape)

    def fastest(self, k: np.ndarray, slowest: float) -> complex:
        """The fastest true λ, or 0 if there is none as fast as `slowest`."""
        return next(iter(self._eigenvalues(k, slowest, True)), 0j)

    def compare(
        self, k: np.ndarray, values: np.ndarray, smooth: np.ndarray, fastest: complex, enough: float
    ) -> tuple[np.ndarray, np.ndarray]:
        """Each mode's share of energy in true modes, and the rate of the true mode at `k` that it is, or 0.

        The comparison ends once `enough` of every mode's smooth part is accounted for.
        """
        whole = (abs(smooth) ** 2).sum(1)
        overlap, true_rate = self._held(k, [fastest] if fastest else [], values, smooth)
        if fastest and (overlap < enough * whole).any():
            floor = max(PEER * values.real.min(), _FAINT * fastest.real)
            overlap, true_rate = self._held(k, self._peers(k, floor, values, PEER), values, smooth)
        true_rate[overlap < ALIKE * whole] = 0
        for stretch in _STRETCHES:
            if (unsure := overlap < enough * whole).any():
                floor = max(PEER * values.real[unsure].min(), _STRETCHED_FROM * self._unit)
                peers = self._peers(stretch * k, floor, values.real[unsure] + 1j * stretch * values.imag[unsure], 1)
                overlap = np.maximum(overlap, self._held(stretch * k, peers, values, smooth)[0] * unsure)
        return overlap, true_rate

    def _peers(self, k: np.ndarray, floor: float, guesses: np.ndarray, share: float) -> list[complex]:
        """All true λ above `floor`, and slower ones near `guesses` that have at least this `share` of their growth."""
        peers = list(self._eigenvalues(k, floor))
        for guess in guesses[guesses.real * share < floor]:
            near = self.truth.nearest(k, guess, PEER * guess.real)
            if near and near.real >= share * guess.real and all(abs(near - old) > 0.05 * near.real for old in peers):
                peers.append(near)
        return peers

    def _held(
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
