"""The scheme of Gent and McWilliams as FESOM has it, with the boundary-value problem of Ferrari et al. (2010).

With K = `gm` Z, and n the disturbance of N², the streamfunctions at interfaces are 0 at the top and bottom, and

    c = max(c_min, Σ h ⟨N⟩/(m π))        c′ = Σ h ⟨n/(2N)⟩/(m π), or 0 at that floor
    𝓛 = c² δ_z δ_z − max(N², 1e-8)

    𝓛 Ψ = −K ⟨∇B⟩                                     U* = δ_z Ψ
    𝓛 ψ = −K ⟨∇_v b⟩ + n Ψ − 2 c c′ δ_z δ_z Ψ         u* = to_c δ_z ψ
"""

from collections.abc import Sequence

import numpy as np

from eady.cases import Case

from ...engine.fields import Field, depth_sum, solve_vertically, times_vertically
from ...engine.layered import sum_by_layer
from .interfaces import buoyancy_gradient, depth_factor, difference, mean, stored, stratification, with_ends

_LEAST_STRATIFICATION = 1e-8  # 1/s²


class GentMcWilliams:
    """`flow` (layers, 2) is the background's bolus velocity U*."""

    def __init__(self, case: Case) -> None:
        keys = case.eddies
        h = case.column.thickness
        squared = stratification(case)
        inner = np.eye(len(squared))
        integral = h @ mean(with_ends(inner, copied=True)) / (keys.mode_number * np.pi)
        speed = max(keys.least_speed, integral @ np.sqrt(squared))
        self._speed_per_n = (speed > keys.least_speed) * integral / (2 * np.sqrt(squared))

        self._to_layers = difference(with_ends(inner), h)
        curvature = difference(self._to_layers, mean(h))
        self._operator = speed**2 * curvature - np.diag(np.maximum(squared, _LEAST_STRATIFICATION))
        self._forcing = -keys.gm * depth_factor(case)[1:-1, None] * mean(np.eye(len(h)))
        streamfunction = np.linalg.solve(self._operator, self._forcing @ buoyancy_gradient(case))
        self.flow = self._to_layers @ streamfunction
        self._per_n = streamfunction.T * (squared > _LEAST_STRATIFICATION)
        self._per_speed = -2 * speed * (curvature @ streamfunction).T

    def bolus(self, gradient: Sequence[Field], n: Field) -> list[Field]:
        """The two components of δ_z ψ on vertices, from those of ∇_v b."""
        speed = depth_sum(n, np.append(self._speed_per_n, 0))
        operator = stored(np.vstack([self._operator, np.zeros(len(self._operator))]))
        operator[-1, -1] = 1  # ψ = 0 at the surface
        components = []
        for derivative, per_n, per_speed in zip(gradient, self._per_n, self._per_speed, strict=True):
            forcing = times_vertically(derivative, stored(self._forcing))
            forcing += sum_by_layer([(n, np.append(per_n, 0)), (speed, np.append(per_speed, 0))])
            components.append(times_vertically(solve_vertically(forcing, operator), stored(self._to_layers)))
        return components
