"""The real models' time steps at one wavevector, one model to a file.

Each takes the terms, Δt, u, b and its history, and returns the new u, b and history. R is kept times Δt.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

from . import fesom, icon, mpas


class Step(NamedTuple):
    """`history` has a letter for each field that is remembered: u for one like velocity, b for one like buoyancy."""

    advance: Callable[..., tuple[Any, ...]]
    history: str


STEPS = {
    "fesom": Step(fesom.current, "bu"),
    "fesom-2.5": Step(fesom.old, "bu"),
    "fesom-ab3": Step(fesom.third_order, "buu"),
    "mpas-split": Step(mpas.split_explicit, ""),
    "mpas-ab2": Step(mpas.adams_bashforth, "uu"),
    "icon": Step(icon.icon, "uu"),
}
