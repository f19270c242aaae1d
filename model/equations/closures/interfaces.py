"""Means and differences between layers and their inner interfaces, and the background there.

The functions act along an array's first axis, bottom first. Given an identity matrix, they return their own matrix.
"""

import numpy as np

from eady.cases import Case


def mean(q: np.ndarray) -> np.ndarray:
    """⟨q⟩ between each two neighbours."""
    return (q[:-1] + q[1:]) / 2


def difference(q: np.ndarray, distance: np.ndarray) -> np.ndarray:
    """δ_z q between each two neighbours."""
    return (np.diff(q.T) / distance).T


def with_ends(q: np.ndarray, copied: bool = False) -> np.ndarray:
    """Values at inner interfaces, with those at the bottom and the surface: 0, or `copied` from their neighbours."""
    return np.concatenate([copied * q[:1], q, copied * q[-1:]])


def stored(matrix: np.ndarray) -> np.ndarray:
    """A matrix to or from inner interfaces, for columns in which each layer holds the interface at its top."""
    layers = max(matrix.shape)
    return np.pad(matrix, [(0, layers - size) for size in matrix.shape])


def stratification(case: Case) -> np.ndarray:
    """N² = δ_z B at inner interfaces."""
    h = case.column.thickness
    return mean(h * case.column.stratification) / mean(h)


def buoyancy_gradient(case: Case) -> np.ndarray:
    """∇B = −f S⊥ in layers, (layers, 2)."""
    along, across = case.column.shear_vectors.T
    return -case.physics.coriolis * np.column_stack([-across, along])


def depth_factor(case: Case) -> np.ndarray:
    """Z = z₀ + (1 − z₀) exp(−depth/d) at all interfaces."""
    share = case.eddies.deep_share
    return share + (1 - share) * np.exp(case.column.interfaces / case.eddies.depth_scale)
