"""The language in which a model's time scheme is written. Its formulas are traced once, into the passes of a step."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from eady.cases import Case

from ..engine.fields import Field, Stage, Variable, Vector, components, depth_sum, keep, variables_read
from ..equations.terms import Terms
from ..schemes import Scheme
from .mixing import implicit_mixing, vertical_diffusivity


@dataclass(frozen=True, eq=False)
class Pass:
    """One sweep of the kernel, which fills `variables`. Their columns may then be mixed and projected: M Π = Π M."""

    variables: list[Variable]
    stages: list[Stage]
    mixing: np.ndarray | None = None
    projected: bool = False


class Recipe:
    """A step of `dt` seconds. Its `passes` fill the `results`: the new state, and then the new `history`.

    `like` gives, for every variable, the variable of the state whose place and units it has.
    """

    def __init__(self, case: Case, scheme: Scheme, dt: float, formulas: Callable[..., tuple[Any, Field]]) -> None:
        self.case = case
        self.dt = dt
        self.terms = Terms(case, scheme)
        self._velocity = scheme.velocity_variables
        self._buoyancy = [scheme.scalar_variable]
        self.state = [*self._velocity, *self._buoyancy]
        self.like = dict(zip(self.state, self.state, strict=True))
        self.history: list[Variable] = []
        self.passes: list[Pass] = []
        self._remembered: list[tuple[list[Variable], Any]] = []
        u, b = formulas(self, scheme.velocity, scheme.scalar)
        self.results: list[Variable] = []
        for like, value in ((self._velocity, u), (self._buoyancy, b), *self._remembered):
            self.results += self._result(like, value)
        self._project_in_place()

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
        return self._mixed(self._buoyancy, b, vertical_diffusivity(self.case))

    def project(self, u: Any) -> Any:
        """Π u: `u` less the pressure gradient that makes Σ h u divergent."""
        return self._pass(self._velocity, u, projected=True)

    def mean(self, u: Any) -> Any:
        """⟨u⟩: the mean over depth, weighted by h."""
        return depth_sum(keep(u), self.case.column.thickness / self.case.column.depth)

    def baroclinic(self, u: Any) -> Any:
        """u′ = u − ⟨u⟩."""
        return keep(u) - self.mean(u)

    def _result(self, like: list[Variable], value: Any) -> list[Variable]:
        """Variables that hold `value` and are not yet a result. A pass is added only if none has stored it."""
        stages = [Stage.of(field) for field in components(value)]
        for one in self.passes:
            if one.variables[0] not in self.results and stages == _copies(one.variables):
                return one.variables
        self._pass(like, value)
        return self.passes[-1].variables

    def _project_in_place(self) -> None:
        """Merge a pass that only projects into the pass before it, unless something reads the unprojected values.

        Without this, FESOM's step takes a tenth longer.
        """
        for first, second in list(pairwise(self.passes)):
            if second.projected and not first.projected and second.stages == _copies(first.variables):
                others = [stage for one in self.passes if one is not second for stage in one.stages]
                if not {*variables_read(others), *self.results} & set(first.variables):
                    at = self.passes.index(first)
                    self.passes[at : at + 2] = [replace(first, variables=second.variables, projected=True)]

    def _mixed(self, like: list[Variable], value: Any, coefficient: float | np.ndarray) -> Any:
        if not np.any(coefficient):
            return value
        return self._pass(like, value, implicit_mixing(self.case, coefficient, self.dt))

    def _earlier(self, name: str, like: list[Variable], value: Any) -> Any:
        variables = self._variables(name, like)
        self.history += variables
        self._remembered.append((like, value))
        return _as_field(variables)

    def _pass(self, like: list[Variable], value: Any, mixing: np.ndarray | None = None, projected: bool = False) -> Any:
        variables = self._variables(f"pass{len(self.passes)}", like)
        self.passes.append(Pass(variables, [Stage.of(field) for field in components(value)], mixing, projected))
        return _as_field(variables)

    def _variables(self, prefix: str, like: list[Variable]) -> list[Variable]:
        new = {Variable(f"{prefix}_{model.name}", model.size): self.like[model] for model in like}
        self.like |= new
        return list(new)


def _copies(variables: list[Variable]) -> list[Stage]:
    return [Stage(Field.of(variable)) for variable in variables]


def _as_field(variables: list[Variable]) -> Any:
    fields = [Field.of(variable) for variable in variables]
    return Vector(*fields) if len(fields) == 2 else fields[0]
