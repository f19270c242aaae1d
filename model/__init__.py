"""The simulator: schemes as gather kernels on a mesh's tables, the surface solver, the stepper and runs."""

# ruff: noqa: E402
from eady.runtime.startup import prepare_libraries

prepare_libraries()

from .engine.fields import Field, Stencil, Vector, gather, keep
from .runs.drive import RunStopped
from .runs.run import run
from .schemes import Scheme, register
from .stepping.choice import UnstableStepError
from .stepping.stepper import Stepper
from .system import Model, State

__all__ = [
    "Field",
    "Model",
    "RunStopped",
    "Scheme",
    "State",
    "Stencil",
    "Stepper",
    "UnstableStepError",
    "Vector",
    "gather",
    "keep",
    "register",
    "run",
]
