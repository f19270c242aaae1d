"""What the Fourier analysis needs to know of a discretization."""

from abc import ABC, abstractmethod

import numpy as np

from .symbol import Symbol

# Each operator, with the power of 1/spacing that it carries.
OPERATORS = {
    "gradient": 1,
    "divergence": 1,
    "coriolis": 0,
    "momentum_advection": 1,
    "w_to_velocity": 0,
    "scalar_advection": 1,
    "velocity_to_scalar": 0,
    "velocity_laplacian": 2,
    "scalar_laplacian": 2,
}
# Those that also depend on a direction: of the flow, or for `velocity_to_scalar` of ∇B.
DIRECTED = ("momentum_advection", "w_to_velocity", "scalar_advection", "velocity_to_scalar")


class Grid(ABC):
    """The symbols of one variant. Each amplitude's phase refers to its own position.

    `components` (velocities, 2) holds the amplitudes of a uniform flow along x and along y.
    """

    components: np.ndarray
    scalars = 1
    source = "closed form"

    @abstractmethod
    def symbol(self, operator: str, direction: np.ndarray) -> Symbol:
        """One of `OPERATORS`. `direction` is a unit vector, which only the `DIRECTED` ones use."""


class Formulas(Grid):
    """A grid whose symbols are its methods, named after the operators."""

    def __init__(self, order: int) -> None:
        self.order = order

    def symbol(self, operator: str, direction: np.ndarray) -> Symbol:
        method = getattr(self, operator)
        return Symbol.of(method(direction) if operator in DIRECTED else method())
