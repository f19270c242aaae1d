"""The simulator: schemes as gather kernels on a mesh's tables, the surface solver, the stepper and runs."""

from .fields import Field, Stencil, Vector, gather, keep
from .integrate import RunStopped, run
from .schemes import Scheme, register
from .stepper import Stepper
from .system import Model, State
from .timestep import UnstableStepError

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
