"""Redi's diffusion along surfaces of equal buoyancy, as FESOM has it. A prime marks a disturbance.

    s = −∇B/⟨N²⟩        s′ = −(∇_v b + s ⟨n⟩)/⟨N²⟩        T = ⟨N²⟩ and T′ = ⟨δ_z b⟩, with 0 at the top and bottom
    τ = [1 + tanh((s_c − |s|)/w)]/2        φ = τ^p        φ′ = −2 p φ (1 − τ) (s·s′)/(|s| w)
    r = φ s        r′ = φ s′ + s φ′        K = K₀ φ + K_min (1 − φ) with p = ½, or else K = K₀ with p = 1

    ∂b/∂t = K Δ_v b + div_v [ K (T r′ + r T′) + K′ (∇B + r T) ] + δ_z V + δ_z ({K |r|²}_z δ_z b)
    V = { K′ r·∇B + K ∇B·r′ + K r·∇_v b }_h + N² { K′ |r|² + 2 K r·r′ }_z

{·}_h weighs two layers by their own thicknesses, and {·}_z is linear in z.
"""

from typing import Any

import numpy as np

from eady.cases import Case

from ..layers import Vertical, per_layer
from .interfaces import Interfaces


class Redi:
    """`mixing` is the last term, which joins vertical diffusion.

    In each layer the disturbances are linear in the three numbers (∇_v b, ⟨n⟩). So they are worked out once, as
    matrices (layers, components, 3).
    """

    def __init__(self, case: Case) -> None:
        keys = case.eddies
        h = case.column.thickness
        at = Interfaces(case)
        front = at.front[..., None]
        stratification = per_layer(at.copying_back @ at.stratification)
        gradient = np.eye(3)[:2]
        n = np.eye(3)[2:]
        slope = -front / stratification
        d_slope = -(gradient + slope * n) / stratification

        taper = np.ones_like(stratification)
        d_taper = 0 * slope.mT @ d_slope
        if keys.critical_slope is not None:
            steepness = np.sqrt(slope.mT @ slope)
            power = 1 if keys.redi_floor is None else 1 / 2
            tau = (1 + np.tanh((keys.critical_slope - steepness) / keys.slope_width)) / 2
            d_steepness = slope.mT @ d_slope / np.where(steepness, steepness, 1)
            taper = tau**power
            d_taper = -2 * power * taper * (1 - tau) * d_steepness / keys.slope_width
        r, d_r = taper * slope, taper * d_slope + slope * d_taper
        full = keys.redi * per_layer(at.decay[:-1] + at.decay[1:]) / 2
        least = full if keys.redi_floor is None else keys.redi_floor
        k, d_k = least + (full - least) * taper, (full - least) * d_taper

        t = per_layer(at.mean_back @ at.stratification)
        self._coefficient = k
        self._flux = k * t * d_r + (front + r * t) * d_k
        self._flux_of_t = k * r
        self._upward = r.mT @ front * d_k + k * front.mT @ d_r + k * r.mT @ gradient
        self._upward_per_n2 = r.mT @ r * d_k + 2 * k * r.mT @ d_r

        by_thickness = _weighted(at.mean, h)
        linear = _weighted(at.mean, 1 / h)
        self._by_thickness = Vertical(by_thickness)
        self._linear = Vertical(at.stratification[:, None] * linear)
        self._n, self._t = (Vertical(mean @ at.difference) for mean in (at.copying_back, at.mean_back))
        self._difference_back = Vertical(at.difference_back)
        self.mixing = Vertical(at.difference_back * (linear @ (k * r.mT @ r).ravel()) @ at.difference)

    def tendency(self, symbols: dict[str, np.ndarray], b: Any) -> Any:
        """All but `mixing`."""
        gradient = symbols["vertex_derivative"][:, 0]
        divergence = symbols["vertex_divergence"][:, 0].T
        n = symbols["smoothed_scalar"] @ self._n(b)

        def disturbance(matrix: np.ndarray) -> Any:
            return matrix[..., :2] @ gradient * b + matrix[..., 2:] * n

        flux = disturbance(self._flux) + self._flux_of_t * self._t(b)
        upward = self._by_thickness(disturbance(self._upward)) + self._linear(disturbance(self._upward_per_n2))
        return self._coefficient * symbols["scalar_laplacian"] * b + divergence @ flux + self._difference_back(upward)


def _weighted(mean: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """The mean of two neighbouring layers, with these weights."""
    total = mean @ weights
    return mean * weights / np.where(total, total, 1)[:, None]
