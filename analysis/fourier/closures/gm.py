"""The scheme of Gent and McWilliams as FESOM has it, with the boundary-value problem of Ferrari et al. (2010).

With K = `gm` Z, and n the disturbance of N², the streamfunctions at interfaces are 0 at the top and bottom, and

    c = max(c_min, Σ h ⟨N⟩/(m π))        c′ = Σ h ⟨n/(2N)⟩/(m π), or 0 at that floor
    𝓛 = c² δ_z δ_z − max(N², 1e-8)

    𝓛 Ψ = −K ⟨∇B⟩                                     U* = δ_z Ψ
    𝓛 ψ = −K ⟨∇_v b⟩ + n Ψ − 2 c c′ δ_z δ_z Ψ         u* = to_c δ_z ψ
"""

from typing import Any

import numpy as np

from eady.cases import Case

from ..layers import Layers, Vertical, per_layer
from .interfaces import Interfaces

_LEAST_STRATIFICATION = 1e-8  # 1/s²


class GentMcWilliams:
    """`flow` (layers, 2) is the background's bolus velocity U*."""

    def __init__(self, case: Case, layers: Layers) -> None:
        keys = case.eddies
        column = case.column
        at = Interfaces(case)
        coefficient = keys.gm * at.decay[1:, None]
        frequency = np.sqrt(at.stratification)
        integral = column.thickness @ at.copying_back / (keys.mode_number * np.pi)
        speed = max(keys.least_speed, integral @ frequency)
        curvature = at.difference @ at.difference_back
        operator = speed**2 * curvature - np.diag(np.maximum(at.stratification, _LEAST_STRATIFICATION))
        background = np.linalg.solve(operator, -coefficient * at.mean @ at.front)
        self.flow = at.difference_back @ background

        self._layers = layers
        self._solve = Vertical(at.inner, operator)
        self._forcing = Vertical(-coefficient * at.mean)
        self._difference = Vertical(at.difference)
        self.difference_back = Vertical(at.difference_back)
        self._times_n = (background * (at.stratification > _LEAST_STRATIFICATION)[:, None])[..., None]
        self._times_speed = (-2 * speed * curvature @ background)[..., None]
        # c′ as a mean over depth, since that is a sum which the solvers can follow.
        of_b = (integral[:-1] / (2 * frequency[:-1])) @ at.difference[:-1]
        self._speed_weights = per_layer(of_b * column.depth / column.thickness) if speed > keys.least_speed else None

    def streamfunction(self, symbols: dict[str, np.ndarray], b: Any) -> Any:
        """ψ."""
        gradient = symbols["vertex_derivative"][:, 0]
        smoothing = symbols["smoothed_scalar"]
        forcing = gradient @ self._forcing(b) + self._times_n * (smoothing @ self._difference(b))
        if self._speed_weights is not None:
            forcing += self._times_speed * (smoothing @ self._layers.mean(self._speed_weights * b))
        return self._solve(forcing)
