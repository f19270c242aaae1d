"""What a scheme must provide: the nine horizontal operators of the linearized equations."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar

import numpy as np
from scipy import sparse

from eady.mesh import Mesh

from ..engine.fields import Field, Variable, Vector, components, keep
from .stencils import Stencils


class Scheme(Stencils, ABC):
    """A horizontal discretization. Subclass it, or a built-in scheme, and `register` the subclass.

    A velocity `u` is a `Vector` of fields on vertices or faces, or on a C grid one `Field` on edges, the
    component along `axis`. `flow`, `shear` and `slope` are uniform vectors of the background state.
    """

    corners: ClassVar[int] = 3
    orders: ClassVar[tuple[int, ...]] = (2, 4)
    scalars_at: ClassVar[str]
    velocity_at: ClassVar[str]
    upwinding = 0.0  # c of order 3, which the model sets from the case

    def __init__(self, mesh: Mesh, order: int = 2) -> None:
        super().__init__(mesh)
        self.order = order
        names = ["normal_velocity"] if self.velocity_at == "edge" else ["u", "v"]
        self.velocity_variables = [Variable(name, mesh.count(self.velocity_at)) for name in names]
        self.scalar_variable = Variable("buoyancy", mesh.count(self.scalars_at))

    @abstractmethod
    def divergence(self, u: Any) -> Field:
        """D u."""

    @abstractmethod
    def gradient(self, p: Field) -> Any:
        """G p."""

    @abstractmethod
    def coriolis(self, u: Any) -> Any:
        """Cor u, which stands for u⊥."""

    @abstractmethod
    def momentum_advection(self, flow: Vector, u: Any) -> Any:
        """Adv(U) u, which stands for U·∇u."""

    @abstractmethod
    def w_to_velocity(self, shear: Vector, w: Field) -> Any:
        """U_z · Au w, which stands for w U_z."""

    @abstractmethod
    def scalar_advection(self, flow: Vector, b: Field) -> Field:
        """Γ(U) b, which stands for U·∇b."""

    @abstractmethod
    def velocity_to_scalar(self, slope: Vector, u: Any) -> Field:
        """∇B · Ab u, which stands for u·∇B."""

    @abstractmethod
    def velocity_laplacian(self, u: Any) -> Any:
        """Δu. Viscosity applies it twice."""

    @abstractmethod
    def scalar_laplacian(self, b: Field) -> Field:
        """Δb. Diffusion applies it twice."""

    def scalar_advection_slopes(self, flow: Vector, b: Field) -> Field:
        """Γ_slopes: the part of Γ that order 3 takes from beyond an edge's ends. FESOM steps it on its own."""
        return Field(b.size)

    def streamwise_velocity(self, direction: Vector, u: Any) -> Any:
        """e (e·u), for bottom drag. A C grid has no whole vector at any point, and takes e·Au (e·Ab u)."""
        if self.velocity_at == "edge":
            return self.w_to_velocity(direction, keep(self.velocity_to_scalar(direction, u)))
        return direction * direction.dot(u)

    @property
    def axis(self) -> Vector:
        """On a C grid, the direction of the velocity on each edge: out of the scalar cells."""
        return self.t if self.scalars_at == "vertex" else self.n

    def reconstruct(self, u: Field) -> Vector:
        """On a C grid, the velocity vector where the scalars are."""
        return (self.vector_v if self.scalars_at == "vertex" else self.vector_c)(self.axis, u)

    def area(self, location: str) -> np.ndarray:
        """The weight of each value in the energy. On edges it is ℓ d, so that one component stands for both."""
        areas = {"vertex": self.vertex_area, "face": self.mesh.face_area, "edge": self.length * self.dual_length}
        return areas[location]

    @property
    def velocity(self) -> Any:
        """The state's velocity, to apply formulas to."""
        fields = [Field.of(variable) for variable in self.velocity_variables]
        return Vector(*fields) if len(fields) == 2 else fields[0]

    @property
    def scalar(self) -> Field:
        """The state's buoyancy, to apply formulas to."""
        return Field.of(self.scalar_variable)

    def matrix(self, result: Field | Vector, of_velocity: bool) -> Any:
        """A formula of `velocity` or of `scalar` as one sparse matrix, with components stacked."""
        inputs = self.velocity_variables if of_velocity else [self.scalar_variable]
        return sparse.vstack([part.matrix(inputs) for part in components(result)], format="csr")
