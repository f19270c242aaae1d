"""The time steps of the real models, one model to a file, and the table that finds each by its name in a case."""

from collections.abc import Callable
from functools import partial
from typing import Any

from . import fesom, icon, mpas

STEPS: dict[str, Callable[..., Any]] = {
    "fesom": fesom.fesom,
    "fesom-2.5": partial(fesom.fesom, all_extrapolated=True),
    "fesom-ab3": partial(fesom.fesom, weights=fesom.AB3),
    "mpas-split": mpas.split_explicit,
    "mpas-ab2": mpas.adams_bashforth,
    "icon": icon.icon,
}
