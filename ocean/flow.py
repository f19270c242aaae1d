"""The flow in a table, and its main direction: the first principal component of its shear."""

import numpy as np

from .curve import Curve
from .table import Table


def measured_flow(table: Table) -> Curve | None:
    """Vectors (u, v) in m/s. Without v it is 0."""
    along = table.find("u")
    across = table.find("v")
    if along is None:
        return None
    u = table.curve(along)
    if across is None or not (v := table.curve(across)).values.any():
        return Curve(u.depth, np.column_stack([u.values, np.zeros_like(u.values)]))
    depth = np.union1d(u.depth, v.depth)
    return Curve(depth, np.column_stack([u.at(depth, sloping=True), v.at(depth, sloping=True)]))


def main_direction(flow: Curve) -> tuple[np.ndarray, float]:
    """The unit vector e with the largest ∫ (e·∂u/∂z)² dz, and the share of the squared shear that lies across it.

    The sign of e makes u·e larger at the top than at the bottom. But for a flow without v, e is always (1, 0).
    """
    if not flow.values[:, 1].any():
        return np.array([1.0, 0.0]), 0.0
    steps = np.diff(flow.values.T)
    (least, most), directions = np.linalg.eigh(steps / np.diff(flow.depth) @ steps.T)
    direction = directions[:, 1] if most else flow.values[0] / np.hypot(*flow.values[0])
    return direction * (-1 if direction @ steps.sum(1) > 0 else 1), max(least, 0) / (least + most or 1)


def angle_of(direction: np.ndarray) -> float:
    """In degrees, from u towards v."""
    return float(np.degrees(np.arctan2(direction[1], direction[0])))
