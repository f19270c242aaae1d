"""Choose the time step, and catch one that is unstable."""

import logging
import math
from typing import Any

import numpy as np
from scipy.optimize import brentq

from eady.cases import Case, InputError
from eady.cases.doubts import question_units
from eady.runtime.simd import aligned_zeros

from ..system import Model, State
from .leap import FARTHEST, Stages, fitted_legs, legs_of
from .mixing import mixes_vertically
from .step_limit import is_beyond_limit, limit_message, round_down, step_limit
from .stepper import Stepper, evolve

MOST_STEPS = 10**8
_LONG_WORK = 1e8  # values to step, from which the work is announced
_ITERATIONS = 64
_BLOCK = 12  # steps between rescalings
_SAFE = 1.5  # the default step times the spectral radius, at most
_LIMIT = {True: 2.6, False: 2.0}  # the stepper's stability limit for that product, with and without the lid
_LEAP_LIMIT = 3.1  # the same for eight stages
_BEYOND = 1.07  # times the estimate of the spectral radius, which the true one does not reach
_ACCURACY = 5e-4  # the stepper's largest error in a growth rate, in M²/N
_NOTICEABLE = 0.01  # M²/N


class UnstableStepError(ArithmeticError):
    """The time step made something grow that the equations do not."""


def spectral_radius(model: Model) -> tuple[float, str]:
    """The largest |eigenvalue| of the tendency under the rigid lid, by power iteration, and the field it acts on."""
    here, there = (aligned_zeros(model.rows, model.program.width) for _ in range(2))
    here[:, : model.layers] = model.noise(0).columns
    no_eta, gains = np.zeros(model.scalars), []
    for _ in range(_ITERATIONS):
        model.program.into(here, there)
        model.balance(there[:, : model.layers])
        gains.append(math.sqrt(sum(model.energies(State(there, no_eta)))))
        there /= gains[-1]
        here, there = there, here
    return math.exp(np.log(gains[-_ITERATIONS // 4 :]).mean()), dominant_field(model, State(here, no_eta))


def fastest_gain(model: Model) -> float:
    """The growth rate of noise after some steps of the model's own scheme, which shows what grows at every step."""
    stepper = Stepper(model, model.case.run.dt or 0)
    state, gains = model.noise(0), []
    for _ in range(_ITERATIONS // 4):
        state = evolve(stepper, _BLOCK, state)
        gains.append(math.sqrt(sum(model.energies(state))))
        if not 0 < gains[-1] < 1e100:
            return -math.inf if gains[-1] == 0 else math.inf
        state = state.scaled(1 / gains[-1])
    return float(np.log(gains[-_ITERATIONS // 16 :]).mean()) / (_BLOCK * stepper.dt)


def is_false_growth(growth: Any, excess: Any, unit: float) -> Any:
    """Whether a rate is worth noticing, and most of it is an `excess` that goes away with half the step."""
    return (growth > _NOTICEABLE * unit) & (excess > np.maximum(growth / 2, _NOTICEABLE * unit))


def dominant_field(model: Model, state: State) -> str:
    kinetic, potential = model.energies(state)
    return "buoyancy" if potential > kinetic else "velocity"


class StepChoice:
    """The default step of a model, and `dt`, which is the case's own step if it has one and that is stable.

    Vertical mixing is stable at any step, and has no say.
    """

    def __init__(self, model: Model) -> None:
        case = model.case
        self.model = model
        question_units(case)
        if case.scheme.stepped:
            self._accept_models_step()
        else:
            self._choose_exact_step()

    def _accept_models_step(self) -> None:
        case, mesh = self.model.case, self.model.mesh
        self.dt = self.default = case.run.dt or 0.0
        with np.errstate(over="ignore", invalid="ignore"):
            if is_beyond_limit(case, fastest_gain(self.model)):
                limit = step_limit(case, lambda trial: fastest_gain(Model(trial, mesh)))
                raise InputError(limit_message(case.scheme.stepping, self.dt, limit))

    def _choose_exact_step(self) -> None:
        model, case = self.model, self.model.case
        radius, field = spectral_radius(model)
        # Growing modes are slower than the fastest waves: they turn with f and with the flow. RK4 takes
        # y⁶/144 a step from a mode that turns by y, and y⁴/24 of its growth.
        unit = case.physics.growth_unit
        fastest = min(radius, abs(case.physics.coriolis) + np.pi * case.column.speed.max() / case.mesh.spacing)
        turn = brentq(lambda y: y**5 * fastest / (144 * unit) + y**4 / 24 - _ACCURACY, 0, 1)
        self.default = round_down(min(_SAFE / radius, turn / fastest))
        self.dt = case.run.dt or self.default
        # Eight stages take y¹⁰/403200 and y⁸/40320.
        turn = brentq(lambda y: y**9 * fastest / (403200 * unit) + y**8 / 40320 - _ACCURACY, 0, 2)
        self._radius = radius
        self._leap = min(_LEAP_LIMIT / radius, turn / fastest)
        limit = _LIMIT[case.physics.rigid_lid] / radius
        if self.dt > limit:
            raise InputError(
                f"run.dt = {self.dt:g} s is unstable: the fastest mode, mostly in {field}, needs a step below "
                f"{round_down(limit):g} s. Use run.dt = {self.default:g}, the default, which is also accurate."
            )

    def for_measuring(self) -> tuple[float, Stages]:
        """The step and its stages for measuring growth rates.

        Under the rigid lid, a step of eight stages costs two default ones, and is as accurate as four or five, where
        it is stable. A free surface is of third order only, which shows when its waves are slow.
        """
        case = self.model.case
        if case.scheme.stepped:
            return self.dt, 4
        if case.physics.rigid_lid:
            leap = self._leap * self.dt / self.default  # A shorter run.dt shortens it in proportion.
            return (round_down(leap), 8) if leap > 2.2 * self.dt and self.dt <= self.default else (self.dt, 4)
        stiffness = case.physics.gravity / (case.physics.buoyancy_frequency**2 * case.physics.depth)
        return case.run.dt or self.dt / (1 + (stiffness < 3e4) + (stiffness < 1e3)), 4

    def for_stretches(self, stretch: float) -> tuple[float, Stages]:
        """The same for whole stretches of so many seconds: a step that is fitted to the equations, if that is quicker.

        It is too long to split off vertical mixing, or to suit a `run.dt` or `run.duration`.
        """
        case, (dt, stages) = self.model.case, self.for_measuring()
        if (
            case.scheme.stepped
            or not case.physics.rigid_lid
            or mixes_vertically(case)
            or case.run.dt
            or case.run.duration
        ):
            return dt, stages
        radius = _BEYOND * self._radius
        long, growth = stretch / math.ceil(stretch * radius / FARTHEST), case.physics.growth_unit / radius
        legs = fitted_legs(radius * long, growth, _ACCURACY * growth)
        return (long, legs) if legs and 2 * len(legs) / long < len(legs_of(stages)[0]) / dt else (dt, stages)

    def grows_falsely(self, state: State) -> bool:
        """Whether `state` grows in one step, and much less in several smaller ones."""
        energies = [sum(self.model.energies(state))]
        for steps in (1, max(2, math.ceil(self.dt / self.default))):
            energies.append(sum(self.model.energies(evolve(Stepper(self.model, self.dt / steps), steps, state))))
        whole, halved = np.log(np.divide(energies[1:], energies[0])) / (2 * self.dt)
        return bool(is_false_growth(whole, whole - halved, self.model.case.physics.growth_unit))

    def unstable(self, state: State) -> UnstableStepError:
        working = min(self.default, round_down(self.dt / 2))
        return UnstableStepError(
            f"The step of {self.dt:g} s is unstable: it makes {dominant_field(self.model, state)} grow, "
            f"and a smaller step does not. Use run.dt = {working:g}."
        )


def check_steps(case: Case, duration: float, dt: float) -> None:
    if duration / dt > MOST_STEPS:
        raise InputError(
            f"This would take {duration / dt:.2g} steps of {dt:.3g} s, and the limit is {MOST_STEPS:.0e}. "
            f"The spacing is {case.mesh.spacing:.3g} m: set a larger mesh.spacing (it rescales a mesh file) "
            "or run.dt, or a shorter run.duration."
        )


def announce_steps(model: Model, steps: int, dt: float, what: str) -> None:
    """Say how much work lies ahead, unless it is over in a moment."""
    if steps * max(model.rows * model.layers, 5000) > _LONG_WORK:
        logging.getLogger("eady").info(f"{what} {steps:,} steps of {dt:.4g} s.")
