"""Quadratic bottom drag, linearized about the bottom layer's flow U₁. With e₁ = U₁/|U₁|,

F u₁ = −(C_d |U₁|/h₁) (u₁ + e₁ (e₁·u₁))
"""

from typing import Any

import numpy as np

from eady.cases import Case

from ...engine.fields import Vector, by_layer
from ...schemes import Scheme


def bottom_drag(case: Case, scheme: Scheme, u: Any) -> Any:
    flow = case.column.flow_vectors[0] @ case.physics.axes
    h = case.column.thickness
    speed = np.hypot(*flow)
    if not speed * case.scheme.bottom_drag:
        return 0 * u
    rate = case.scheme.bottom_drag * speed / h[0]
    return by_layer(u + scheme.streamwise_velocity(Vector.of(flow / speed), u), -rate * np.eye(len(h))[0])
