"""Choose the time step from the spectral radius, which power iteration estimates, and catch a step that is unstable."""

import logging
import math
from typing import Any

import numpy as np
from scipy.optimize import brentq

from eady.cases import Case, InputError
from eady.cases.doubts import question_units
from eady.runtime.simd import aligned_zeros

from ..system import Model, State
from .mixing import mixes_vertically
from .polynomial import LARGEST_Z, Stages, factors_of, optimized_factors
from .step_limit import is_beyond_limit, limit_message, round_down, step_limit
from .stepper import Stepper, evolve

MOST_STEPS = 10**8
_LONG_WORK = 1e8  # values to step, from which the work is announced
_ITERATIONS = 64  # of the power iteration
_BLOCK = 12  # steps between rescalings
_SAFE = 1.5  # the default step times the spectral radius, at most
_LIMIT = {True: 2.6, False: 2.0}  # the stepper's stability limit for that product, with and without the lid
_EIGHT_STAGE_LIMIT = 3.1  # the same for eight stages
_RADIUS_MARGIN = 1.07  # the spectral radius is less than this times its estimate
_ACCURACY = 5e-4  # the stepper's largest error in a growth rate, in M²/N
_NOTICEABLE = 0.01  # M²/N; slower growth is never blamed on the step


class UnstableStepError(ArithmeticError):
    """The time step made something grow that the equations do not."""


def spectral_radius(model: Model) -> tuple[float, str]:
    """The largest |eigenvalue| of the tendency under the rigid lid, by power iteration, and the field it acts on."""
    here, there = (aligned_zeros(model.rows, model.program.width) for _ in range(2))
    here[:, : model.layers] = model.noise(0).columns
    no_eta = np.zeros(model.scalars)
    gains = []
    for _ in range(_ITERATIONS):
        model.program.into(here, there)
        model.balance(there[:, : model.layers])
        gains.append(math.sqrt(sum(model.energies(State(there, no_eta)))))
        there /= gains[-1]
        here, there = there, here
    return math.exp(np.log(gains[-_ITERATIONS // 4 :]).mean()), dominant_field(model, State(here, no_eta))


def fastest_growth(model: Model) -> float:
    """The fastest growth rate under the model's own step, roughly, by power iteration from noise."""
    stepper = Stepper(model, model.case.run.dt or 0)
    state = model.noise(0)
    gains = []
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

    Vertical mixing is stable at any step, and does not limit it.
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
        case = self.model.case
        mesh = self.model.mesh
        self.dt = self.default = case.run.dt or 0.0
        with np.errstate(over="ignore", invalid="ignore"):
            if is_beyond_limit(case, fastest_growth(self.model)):
                limit = step_limit(case, lambda trial: fastest_growth(Model(trial, mesh)))
                raise InputError(limit_message(case.scheme.stepping, self.dt, limit))

    def _choose_exact_step(self) -> None:
        model = self.model
        case = self.model.case
        radius, field = spectral_radius(model)
        # Growing modes are slower than the fastest waves: their frequency is at most f plus the Doppler shift.
        # If a mode's phase changes by y in a step, RK4 takes y⁶/144 from its amplitude, and y⁴/24 of its growth.
        unit = case.physics.growth_unit
        fastest = min(radius, abs(case.physics.coriolis) + np.pi * case.column.speed.max() / case.mesh.spacing)
        phase = brentq(lambda y: y**5 * fastest / (144 * unit) + y**4 / 24 - _ACCURACY, 0, 1)
        self.default = round_down(min(_SAFE / radius, phase / fastest))
        self.dt = case.run.dt or self.default
        # Eight stages take y¹⁰/403200 and y⁸/40320.
        phase = brentq(lambda y: y**9 * fastest / (403200 * unit) + y**8 / 40320 - _ACCURACY, 0, 2)
        self._radius = radius
        self._eight_stage_dt = min(_EIGHT_STAGE_LIMIT / radius, phase / fastest)
        limit = _LIMIT[case.physics.rigid_lid] / radius
        if self.dt > limit:
            raise InputError(
                f"run.dt = {self.dt:g} s is unstable: the fastest mode, mostly in {field}, needs a time step below "
                f"{round_down(limit):g} s. Use run.dt = {self.default:g}, the default, which is also accurate."
            )

    def for_measuring(self) -> tuple[float, Stages]:
        """The step and its stages for measuring growth rates.

        Under the rigid lid, a step of eight stages costs two default steps, and is as accurate as four or five.
        With four stages, a simulation of `thermocline` with vertical mixing steps 1.8 times as long.
        With a free surface the step is of third order only, so it is shortened when the external waves are slow.
        """
        case = self.model.case
        if case.scheme.stepped:
            return self.dt, 4
        if case.physics.rigid_lid:
            longer = self._eight_stage_dt * self.dt / self.default  # A shorter run.dt shortens it in proportion.
            return (round_down(longer), 8) if longer > 2.2 * self.dt and self.dt <= self.default else (self.dt, 4)
        stiffness = case.physics.gravity / (case.physics.buoyancy_frequency**2 * case.physics.depth)
        return case.run.dt or self.dt / (1 + (stiffness < 3e4) + (stiffness < 1e3)), 4

    def for_intervals(self, interval: float) -> tuple[float, Stages]:
        """The same for whole propagation intervals of so many seconds, with an optimized polynomial if that is quicker.

        Such a step is too long for the splitting of vertical mixing, and cannot keep to a `run.dt` or `run.duration`.
        """
        case = self.model.case
        dt, stages = self.for_measuring()
        if (
            case.scheme.stepped
            or not case.physics.rigid_lid
            or mixes_vertically(case)
            or case.run.dt
            or case.run.duration
        ):
            return dt, stages
        radius = _RADIUS_MARGIN * self._radius
        longer = interval / math.ceil(interval * radius / LARGEST_Z)
        growth = case.physics.growth_unit / radius
        factors = optimized_factors(radius * longer, growth, _ACCURACY * growth)
        if factors and 2 * len(factors) / longer < len(factors_of(stages)[0]) / dt:  # in stages per second
            return longer, factors
        return dt, stages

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
            f"The time step of {self.dt:g} s is unstable: it makes {dominant_field(self.model, state)} grow, "
            f"and a shorter one does not. Use run.dt = {working:g}."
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
