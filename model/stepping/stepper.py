"""Step a state with the case's time scheme."""

from typing import Any

from ..system import Model, State
from .polynomial import Stages, factors_of
from .replay import Replay
from .runge_kutta import RungeKutta


class Stepper:
    """Steps a model's state by `dt` seconds at a time. Set `state`, `advance`, and read `state` back.

    The `exact` step under the rigid lid may have more than four `stages`. Their number is then its order.
    `stages` may also be the factors of a stability polynomial; see `polynomial`.
    """

    def __init__(self, model: Model, dt: float, stages: Stages = 4) -> None:
        case = model.case
        factors = factors_of(stages)
        if stages != 4 and (sum(map(len, factors)) < 4 or not case.physics.rigid_lid or case.scheme.stepped):
            raise ValueError("a step has four stages; only the exact step under the rigid lid may have more")
        self.model = model
        self.dt = dt
        self.stages = stages
        self._method = Replay(model, model.recipe(dt)) if case.scheme.stepped else RungeKutta(model, dt, factors)

    @property
    def state(self) -> State:
        """A copy of the present state. It is all that the next step depends on."""
        return self._method.get()

    @state.setter
    def state(self, state: State) -> None:
        self._method.set(state)

    def advance(self, steps: int) -> None:
        self._method.advance(steps)

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy gets calls of its own, since these hold addresses."""
        return Stepper, (self.model, self.dt, self.stages), (None, {"state": self.state})


def evolve(stepper: Stepper, steps: int, state: State) -> State:
    """What `state` becomes in so many steps."""
    stepper.state = state
    stepper.advance(steps)
    return stepper.state
