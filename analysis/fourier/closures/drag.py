"""Quadratic bottom drag, linearized about the bottom layer's flow U₁. With e₁ = U₁/|U₁|,

F u₁ = −(C_d |U₁|/h₁) (u₁ + e₁ (e₁·u₁))
"""

from typing import Any

import numpy as np

from eady.cases import Case

from ..layers import per_layer


def bottom_direction(case: Case) -> np.ndarray:
    """e₁. Where the flow is at rest there is no drag, and any direction will do."""
    flow = case.column.flow_vectors[0]
    speed = case.column.speed[0]
    return flow / speed if speed else np.array([1.0, 0.0])


def drag(case: Case, streamwise: np.ndarray, u: Any) -> Any:
    """`streamwise` is the symbol of e₁ (e₁·u)."""
    column = case.column
    rate = np.zeros(len(column.thickness))
    rate[0] = case.scheme.bottom_drag * column.speed[0] / column.thickness[0]
    return -per_layer(rate) * (u + streamwise @ u)
