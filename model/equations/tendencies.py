"""The linearized equations, in terms of a scheme's operators. The surface pressure is the stepper's business.

∂u/∂t = −[ Adv(U) u + U_z · Au w + f Cor u + Ku Δ²u + G p ]
∂b/∂t = −[ Γ(U) b + ∇B · Ab u + N² w + Kb Δ²b ]
w_j = −Δz ( Σ_{i<j} D u_i + D u_j / 2 )        p_top = 0,  p_j = p_{j+1} − Δz (b_j + b_{j+1}) / 2
"""

import numpy as np

from eady.cases import Case

from ..engine.fields import Field, Stage, Vector, Vertical, components, keep
from ..schemes import Scheme


def vertical_velocity(case: Case, scheme: Scheme) -> Field:
    """w at mid-layer."""
    return Field.of(Stage(-case.thickness * scheme.divergence(scheme.velocity), vertical=Vertical.SUM_FROM_BOTTOM))


def tendencies(case: Case, scheme: Scheme) -> list[Stage]:
    """∂/∂t of each variable: the components of velocity, then buoyancy."""
    physics, u, b = case.physics, scheme.velocity, scheme.scalar
    along, across = Vector.of(physics.direction), Vector.of(physics.across)
    w = vertical_velocity(case, scheme)
    p = Field.of(Stage(case.thickness * b, vertical=Vertical.SUM_FROM_TOP))

    momentum = scheme.w_to_velocity(along * physics.shear, w) + physics.coriolis * scheme.coriolis(u)
    momentum += scheme.gradient(p)
    buoyancy = scheme.velocity_to_scalar(across * physics.front, u) + physics.buoyancy_frequency**2 * w
    if case.scheme.viscosity:
        twice = scheme.velocity_laplacian(keep(scheme.velocity_laplacian(u)))
        momentum += case.scheme.viscosity * case.mesh.spacing**3 * twice
    if case.scheme.diffusivity:
        twice = scheme.scalar_laplacian(keep(scheme.scalar_laplacian(b)))
        buoyancy += case.scheme.diffusivity * case.mesh.spacing**3 * twice

    def advection(flow: Vector) -> list[Field]:
        return [*components(scheme.momentum_advection(flow, u)), scheme.scalar_advection(flow, b)]

    stages = []
    variables = [*scheme.velocity_variables, scheme.scalar_variable]
    for rest, forward, backward in zip(
        [*components(momentum), buoyancy], advection(along), advection(-along), strict=True
    ):
        ahead = forward.matrix(variables)
        if abs(ahead + backward.matrix(variables)).max() <= 1e-12 * abs(ahead).max():
            stages.append(Stage(-rest, -forward, case.flow))
        else:  # An upwind scheme has other weights in the layers where the flow runs backwards.
            against = Field.of(Stage(Field(rest.size), backward, np.maximum(-case.flow, 0)))
            stages.append(Stage(-rest - against, -forward, np.maximum(case.flow, 0)))
    return stages
