"""Step a state with the case's time scheme."""

from typing import Any

from ..system import Model, State
from .leap import Stages, legs_of
from .replay import Replay
from .runge_kutta import RungeKutta


class Stepper:
    """Steps a model's state by `dt` seconds at a time. Set `state`, `advance`, and read `state` back.

    The `exact` step under the rigid lid may have more than four `stages`. Their number is its order.
    In its place they can be given as the legs of `leap`.
    """

    def __init__(self, model: Model, dt: float, stages: Stages = 4) -> None:
        case, legs = model.case, legs_of(stages)
        if stages != 4 and (sum(map(len, legs)) < 4 or not case.physics.rigid_lid or case.scheme.stepped):
            raise ValueError("a step has four stages, or if it is exact and under the rigid lid more")
        self.model, self.dt, self.stages = model, dt, stages
        self._method = Replay(model, model.recipe(dt)) if case.scheme.stepped else RungeKutta(model, dt, legs)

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
