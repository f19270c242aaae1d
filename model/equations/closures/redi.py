"""Redi's isoneutral diffusion, along surfaces of equal buoyancy, as FESOM has it. A prime marks a disturbance.

    s = −∇B/⟨N²⟩        s′ = −(∇_v b + s ⟨n⟩)/⟨N²⟩        T = ⟨N²⟩ and T′ = ⟨δ_z b⟩, with 0 at the top and bottom
    τ = [1 + tanh((s_c − |s|)/w)]/2        φ = τ^p        φ′ = −2 p φ (1 − τ) (s·s′)/(|s| w)
    r = φ s        r′ = φ s′ + s φ′        K = K₀ φ + K_min (1 − φ) with p = ½, or else K = K₀ with p = 1

    ∂b/∂t = K Δ_v b + div_v [ K (T r′ + r T′) + K′ (∇B + r T) ] + δ_z V + δ_z ({K |r|²}_z δ_z b)
    V = { K′ r·∇B + K ∇B·r′ + K r·∇_v b }_h + N² { K′ |r|² + 2 K r·r′ }_z

{·}_h weighs two layers by their own thicknesses, and {·}_z is linear in z.
"""

from collections.abc import Sequence

import numpy as np

from eady.cases import Case

from ...engine.fields import Field, times_vertically
from ...engine.layered import sum_by_layer
from .interfaces import buoyancy_gradient, depth_factor, difference, mean, stored, stratification, with_ends


class Redi:
    """`coefficient` is K in layers, and `diffusivity` the {K |r|²}_z that joins κ_v at inner interfaces.

    Arrays have the layers last. A disturbance has a first axis for its weights on the two components of ∇_v b and on
    ⟨n⟩, and a vector has its components in between.
    """

    def __init__(self, case: Case) -> None:
        keys = case.eddies
        h = case.column.thickness
        squared = stratification(case)
        front = buoyancy_gradient(case).T
        in_layers = mean(with_ends(squared, copied=True))
        d_gradient = np.eye(3)[:, :2, None]
        d_n = np.eye(3)[:, 2:, None]
        slope = -front / in_layers
        d_slope = -(d_gradient + slope * d_n) / in_layers

        taper = np.ones(len(h))
        d_taper = np.zeros((3, 1, len(h)))
        if keys.critical_slope is not None:
            size = np.hypot(*slope)
            power = 1 if keys.redi_floor is None else 0.5
            tau = (1 + np.tanh((keys.critical_slope - size) / keys.slope_width)) / 2
            uphill = np.divide(slope, size, out=np.zeros_like(slope), where=size > 0)
            taper = tau**power
            d_taper = -2 * power * taper * (1 - tau) * _dot(uphill, d_slope) / keys.slope_width
        r = taper * slope
        d_r = taper * d_slope + slope * d_taper
        k = keys.redi * mean(depth_factor(case))
        d_k = 0 * d_taper
        if keys.redi_floor is not None:
            d_k = (k - keys.redi_floor) * d_taper
            k = k * taper + keys.redi_floor * (1 - taper)

        t = mean(with_ends(squared))
        self._flux = np.concatenate([k * t * d_r + d_k * (front + r * t), [k * r]])  # The last weight is that of T′.
        self._upward = d_k * _dot(r, front) + k * _dot(front, d_r) + k * _dot(r, d_gradient)
        self._upward_per_n2 = d_k * _dot(r, r) + 2 * k * _dot(r, d_r)

        by_thickness = mean(np.diag(h)) / mean(h)[:, None]
        linear = 2 * mean(np.eye(len(h))) - by_thickness
        inner = np.eye(len(squared))
        to_layers = difference(with_ends(inner), h)
        self._convergences = to_layers @ by_thickness, to_layers * squared @ linear
        self._means = stored(mean(with_ends(inner, copied=True))), stored(mean(with_ends(inner)))
        self.coefficient = k
        self.diffusivity = linear @ (k * _dot(r, r)[0])

    def terms(self, gradient: Sequence[Field], n: Field, rise: Field) -> tuple[list[Field], Field]:
        """The two components of the flux under div_v, and δ_z V. `rise` is δ_z b."""
        copying, plain = self._means
        given = [*gradient, times_vertically(n, copying), times_vertically(rise, plain)]

        def disturbance(weights: np.ndarray) -> Field:
            return sum_by_layer(list(zip(given, weights, strict=False)))

        first, second = (
            times_vertically(disturbance(weights[:, 0]), convergence)
            for weights, convergence in zip((self._upward, self._upward_per_n2), self._convergences, strict=True)
        )
        return [disturbance(self._flux[:, axis]) for axis in range(2)], first + second


def _dot(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return (first * second).sum(axis=-2, keepdims=True)
