"""What a model's time scheme is written with. Running its formulas once records the passes that make a step."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from eady.cases import Case

from ..engine.fields import Field, Stage, Variable, Vector, components, depth_sum, keep
from ..equations.terms import Terms
from ..schemes import Scheme
from .mixing import implicit_mixing


@dataclass(frozen=True, eq=False)
class Pass:
    """One sweep of the kernel, which fills `variables`. Then their columns may be mixed, or projected by Π."""

    variables: list[Variable]
    stages: list[Stage]
    mixing: np.ndarray | None = None
    projected: bool = False


class Recipe:
    """A step of `dt` seconds. The last of its `passes` gives the new state, and then the new `history`.

    `like` gives, for every variable, the variable of the state whose place and units it has.
    """

    def __init__(self, case: Case, scheme: Scheme, dt: float, formulas: Callable[..., tuple[Any, Field]]) -> None:
        self.case, self.dt, self.terms = case, dt, Terms(case, scheme)
        self._velocity, self._buoyancy = scheme.velocity_variables, [scheme.scalar_variable]
        self.state = [*self._velocity, *self._buoyancy]
        self.like = dict(zip(self.state, self.state, strict=True))
        self.history: list[Variable] = []
        self.passes: list[Pass] = []
        self._remembered: list[Field] = []
        u, b = formulas(self, scheme.velocity, scheme.scalar)
        results = self._variables("next", [*self.state, *self.history])
        self.passes.append(Pass(results, [Stage.of(field) for field in (*components(u), b, *self._remembered)]))

    def earlier_u(self, name: str, u: Any) -> Any:
        """What `u`, in m/s, was in the step before. In a first step, that is what it is now."""
        return self._earlier(name, self._velocity, u)

    def earlier_b(self, name: str, b: Field) -> Field:
        """The same for a buoyancy."""
        return self._earlier(name, self._buoyancy, b)

    def store_u(self, u: Any) -> Any:
        """Compute `u` once for all later passes. Only speed changes."""
        return self._pass(self._velocity, u)

    def store_b(self, b: Field) -> Field:
        return self._pass(self._buoyancy, b)

    def mix_u(self, u: Any) -> Any:
        """M_u u = (1 − Δt 𝒱(ν_v))⁻¹ u."""
        return self._mixed(self._velocity, u, self.case.scheme.vertical_viscosity)

    def mix_b(self, b: Field) -> Field:
        """M_b b = (1 − Δt 𝒱(κ_v))⁻¹ b."""
        return self._mixed(self._buoyancy, b, self.case.scheme.vertical_diffusivity)

    def project(self, u: Any) -> Any:
        """Π u: `u` less the pressure gradient that makes Σ h u divergent."""
        return self._pass(self._velocity, u, projected=True)

    def mean(self, u: Any) -> Any:
        """⟨u⟩: the mean over depth, weighted by h."""
        return depth_sum(keep(u), self.case.column.thickness / self.case.column.depth)

    def baroclinic(self, u: Any) -> Any:
        """u′ = u − ⟨u⟩."""
        return keep(u) - self.mean(u)

    def _mixed(self, like: list[Variable], value: Any, coefficient: float) -> Any:
        return self._pass(like, value, implicit_mixing(self.case, coefficient, self.dt)) if coefficient else value

    def _earlier(self, name: str, like: list[Variable], value: Any) -> Any:
        variables = self._variables(name, like)
        self.history += variables
        self._remembered += components(value)
        return _as_field(variables)

    def _pass(self, like: list[Variable], value: Any, mixing: np.ndarray | None = None, projected: bool = False) -> Any:
        variables = self._variables(f"pass{len(self.passes)}", like)
        self.passes.append(Pass(variables, [Stage.of(field) for field in components(value)], mixing, projected))
        return _as_field(variables)

    def _variables(self, prefix: str, like: list[Variable]) -> list[Variable]:
        new = {Variable(f"{prefix}_{model.name}", model.size): self.like[model] for model in like}
        self.like |= new
        return list(new)


def _as_field(variables: list[Variable]) -> Any:
    fields = [Field.of(variable) for variable in variables]
    return Vector(*fields) if len(fields) == 2 else fields[0]
