"""What the Fourier analysis needs to know of a discretization."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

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
# Parts and companions of those, which only some cases need: each with its power, and the operator it goes with.
EXTRAS = {
    "scalar_advection_slopes": (1, "scalar_advection"),
    "grad_div": (2, "velocity_laplacian"),
    "smoothed_velocity": (0, "velocity_laplacian"),
    "streamwise_velocity": (0, "w_to_velocity"),
    "vertex_derivative": (1, "gradient"),
    "vertex_divergence": (1, "divergence"),
    "smoothed_scalar": (0, "velocity_to_scalar"),
}
POWERS = OPERATORS | {name: power for name, (power, _) in EXTRAS.items()}
# Those that also depend on a direction: of the flow, or for `velocity_to_scalar` of ∇B.
DIRECTED = ("momentum_advection", "w_to_velocity", "scalar_advection", "velocity_to_scalar")
_DIRECTED_EXTRAS = ("scalar_advection_slopes", "streamwise_velocity", "vertex_derivative", "vertex_divergence")


def is_directed(operator: str) -> bool:
    return operator in DIRECTED or operator in _DIRECTED_EXTRAS


class Grid(ABC):
    """The symbols of one variant. Each amplitude's phase refers to its own position.

    `components` (velocities, 2) holds the amplitudes of a uniform flow along x and along y.
    `linear_in_sectors` promises that advection is linear in the flow between multiples of 30°.
    """

    components: np.ndarray
    scalars = 1
    source = "closed form"
    linear_in_sectors = False

    @abstractmethod
    def symbol(self, operator: str, direction: np.ndarray) -> Symbol:
        """One of `OPERATORS` or `EXTRAS`. `direction` is a unit vector, which only some use: see `is_directed`."""


class Formulas(Grid):
    """A grid whose symbols are its methods, named after the operators."""

    linear_in_sectors = True
    staggered = False  # whether it is a C grid

    def __init__(self, order: int, upwinding: float = 0.0) -> None:
        self.order = order
        self.upwinding = upwinding

    def symbol(self, operator: str, direction: np.ndarray) -> Symbol:
        method = getattr(self, operator)
        return Symbol.of(method(direction) if is_directed(operator) else method())

    def streamwise_velocity(self, direction: np.ndarray) -> Symbol | np.ndarray:
        """e (e·u). A C grid has no whole vector at any point, and takes e·Au (e·Ab u)."""
        if self.staggered:
            return self.symbol("w_to_velocity", direction) @ self.symbol("velocity_to_scalar", direction)
        return np.kron(np.outer(direction, direction), np.eye(len(self.components) // 2))

    def third_order(self, speeds: np.ndarray, steps: Sequence[Symbol]) -> tuple[Symbol, Symbol]:
        """Γ_ends and Γ_slopes, from U·t and exp(iθ) along each of the n directions of edges.

        Γ_ends   = (2/n) Σ [ i U sin θ + c |U| (1 − cos θ)/3 ]
        Γ_slopes = (2/3n) Σ (1 − cos θ) [ i U sin θ − c |U| cos θ ]
        """
        ends = slopes = Symbol.of(0)
        for speed, step in zip(speeds, steps, strict=True):
            centred = speed * (step - step.adjoint) / 2
            cosine = (step + step.adjoint) / 2
            damping = self.upwinding * abs(speed)
            ends += centred + damping * (1 - cosine) / 3
            slopes += (1 - cosine) @ (centred - damping * cosine)
        return 2 / len(steps) * ends, 2 / (3 * len(steps)) * slopes
