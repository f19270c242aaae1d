"""What GM and Redi need of the interfaces between layers."""

import numpy as np

from eady.cases import Case


class Interfaces:
    """Each layer holds the value of the interface at its top. At the surface and the bottom, values count as 0.

    These matrices lead from layers to interfaces, and those named `…_back` from interfaces to layers:

    difference    δ_z
    mean          ⟨·⟩
    copying_back  ⟨·⟩, where the surface and the bottom copy their neighbours

    The background has N² = δ_z B at interfaces, Z = z₀ + (1 − z₀) exp(−depth/d) at all of them from the bottom to the
    surface, and ∇B = −f S⊥ (layers, 2) in layers.
    """

    def __init__(self, case: Case) -> None:
        column = case.column
        keys = case.eddies
        h = column.thickness
        same, above, below = (np.eye(len(h), k=k) for k in (0, 1, -1))
        self.inner = np.diag(np.append(np.ones(len(h) - 1), 0))
        self.mean = self.inner @ (same + above) / 2
        self.difference = self.inner @ (above - same) / ((same + above) @ h / 2)[:, None]
        self.mean_back = (same + below) @ self.inner / 2
        self.copying_back = self.mean_back / self.mean_back.sum(axis=1, keepdims=True)
        self.difference_back = (same - below) @ self.inner / h[:, None]

        rise = h * column.stratification
        self.stratification = self.difference @ (np.cumsum(rise) - rise / 2)
        self.decay = keys.deep_share + (1 - keys.deep_share) * np.exp(column.interfaces / keys.depth_scale)
        self.front = case.physics.coriolis * column.shear_vectors[:, ::-1] * [1, -1]
