"""The facts about each unstable mode, and the label that follows from them."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from eady.cases import Case

from ...tolerances import (
    EXCESS,
    FADED,
    MAJORITY,
    MOST_FOLLOWED,
    MOSTLY_GEOMETRIC,
    NEARLY_ALL,
    PARTLY_ALIKE,
    PEER,
    RESOLVED_SPACINGS,
    SURELY_TRUE,
    least_growth,
)
from ..solvers.modes import unstable_modes
from ..system import System
from ..wave import Wave
from .budget import TIME_STEP, budget, layer_energies
from .continuation import Continuation
from .overlap import TrueModes, smooth_parts

_PHYSICAL = ("shear_production", "buoyancy_conversion")
_NUMERICAL = ("momentum_advection", "buoyancy_advection", "coriolis", "pressure", TIME_STEP)  # no work in the truth
_ON_THE_FLOW = ("momentum_advection", "coriolis", "viscosity")  # these act on the velocity alone


@dataclass(frozen=True)
class Diagnosis:
    """The unstable modes of one wavevector, the fastest first. Rates are in 1/s.

    leader        the fastest λ, unstable or not
    budget        each term's part of the growth rates
    kinetic       the share of energy that is kinetic
    geometric     the share of energy that no smooth (u, v, b) can hold
    overlap       the share of energy that lies in true modes
    true_rate     of the true mode that each one is, or tends to under refinement; 0 if none, NaN if unknown
    ideal_growth  of the fastest true mode at this wavevector, or 0
    """

    leader: complex
    values: np.ndarray
    vectors: np.ndarray
    budget: dict[str, np.ndarray]
    kinetic: np.ndarray
    geometric: np.ndarray
    overlap: np.ndarray
    true_rate: np.ndarray
    ideal_growth: float

    def _supply(self, terms: tuple[str, ...]) -> np.ndarray:
        return np.sum([self.budget[name] for name in terms if name in self.budget], axis=0)

    @property
    def numerical(self) -> np.ndarray:
        """The numerical terms' net supply of energy, as a share of all that is supplied before dissipation."""
        with np.errstate(invalid="ignore", divide="ignore"):
            return self._supply(_NUMERICAL) / self._supply(_NUMERICAL + _PHYSICAL)

    @property
    def numerically_fed(self) -> np.ndarray:
        """Whether shear and buoyancy supply less than half of the growth, or numerical work on the flow more."""
        half = MAJORITY * self.values.real
        return (self._supply(_PHYSICAL) < half) | (self._supply(_ON_THE_FLOW) > half)

    @property
    def flow_is_fed(self) -> np.ndarray:
        """Whether numerical work supplies most of the growth of the kinetic energy.

        Where N² is small, buoyancy that is merely carried along holds most of the energy. It makes a false mode look
        fed by the front, and like a true one, by margins that hang on N². This test does not.
        """
        return self._supply(_ON_THE_FLOW) > MAJORITY * self.values.real * self.kinetic

    @cached_property
    def sources(self) -> list[str]:
        """The term that feeds each mode most: a numerical one, if such work feeds the mode or its flow.

        A step that supplies most of the growth comes first. On tri-c the pressure may do more work, but friction takes
        that straight back.
        """
        names = list(self.budget)
        supplies = np.array(list(self.budget.values()))
        supplies[np.outer(np.isin(names, _PHYSICAL), self.numerically_fed | self.flow_is_fed)] = -np.inf
        if TIME_STEP in names:
            by_the_step = self.numerically_fed & (self.budget[TIME_STEP] > MAJORITY * self.values.real)
            supplies[names.index(TIME_STEP), by_the_step] = np.inf
        return [names[index] for index in supplies.argmax(axis=0)]

    @property
    def alike(self) -> np.ndarray:
        """Whether the smooth part of a mode is mostly a true mode, and is more than a trace of the whole."""
        return (self.overlap >= MAJORITY * (1 - self.geometric)) & (self.geometric < MOSTLY_GEOMETRIC)

    @property
    def artificial(self) -> np.ndarray:
        """Whether a mode lives on what the continuous equations lack: numerical work, or the extra amplitudes."""
        return self.numerically_fed | self.flow_is_fed | (self.numerical > MAJORITY) | (self.geometric > MAJORITY)

    @cached_property
    def surely_false(self) -> np.ndarray:
        """Whether a mode is false whatever the true modes are."""
        return self.numerically_fed | (self.geometric >= MOSTLY_GEOMETRIC)

    @cached_property
    def labels(self) -> np.ndarray:
        unexplained = self.artificial | (self.true_rate < PEER * self.values.real)
        is_driven = self.flow_is_fed & (self.values.real > EXCESS * self.true_rate)
        false = self.surely_false | np.where(self.alike, is_driven, unexplained)
        true = (self.overlap >= NEARLY_ALL) & (np.maximum(self.geometric, self.numerical) <= 1 - NEARLY_ALL)
        return np.where(false, "spurious", np.where(true, "physical", "mixed"))

    def only(self, rank: int) -> "Diagnosis":
        """The diagnosis of one of the modes."""
        own = slice(rank, rank + 1)
        arrays = {name: getattr(self, name)[own] for name in _OF_EACH_MODE}
        return replace(self, budget={name: part[own] for name, part in self.budget.items()}, **arrays)


_OF_EACH_MODE = ("values", "vectors", "kinetic", "geometric", "overlap", "true_rate")


def energetics(system: System, wave: Wave, leader: complex, values: np.ndarray, vectors: np.ndarray) -> Diagnosis:
    """What can be said of a wave's `unstable_modes` without any true mode."""
    kinetic = layer_energies(system, vectors)[0].sum(1)
    geometric = np.maximum(1 - (abs(smooth_parts(system, vectors)) ** 2).sum(1), 0)
    unknown = np.zeros(len(values))
    return Diagnosis(leader, values, vectors, budget(wave, values, vectors), kinetic, geometric, unknown, unknown, 0.0)


class Diagnoser:
    """Diagnoses any scheme's modes in the water column and the flow of `case`."""

    def __init__(self, case: Case) -> None:
        self.true_modes = TrueModes(case)
        self._continuation = Continuation(case, self.true_modes.truth)
        self._slowest = least_growth(case)

    def __call__(self, system: System, wave: Wave) -> Diagnosis:
        """Of all unstable modes."""
        found = energetics(system, wave, *unstable_modes(wave, self._slowest))
        fastest = self.true_modes.fastest(wave.wavevector, 0.0)
        if len(found.values):
            found = self._compared(system, wave, found, np.arange(len(found.values)), fastest, SURELY_TRUE)
        return replace(found, ideal_growth=fastest.real)

    def is_false(self, system: System, wave: Wave, found: Diagnosis, rank: int) -> bool:
        """Of one mode of the wave's `energetics`, with no more work than that takes."""
        if found.surely_false[rank]:
            return True
        k = wave.wavevector
        one = found.only(rank)
        overlap = self.true_modes.overlap_with_nearest(k, one.values[0], smooth_parts(system, one.vectors)[0])
        if replace(one, overlap=np.array([overlap])).alike[0] and not one.flow_is_fed[0]:
            return False
        fastest = self.true_modes.fastest(k, (PEER if one.artificial[0] else FADED) * one.values[0].real)
        ranks = np.array([rank])
        if (
            _may_be_true(one, fastest)
            & (_is_far_below_leader(one, ranks) | _is_among_true_modes(wave, one, ranks, fastest))
        )[0]:
            return False
        return bool(self._compared(system, wave, one, ranks, fastest, MAJORITY).labels[0] == "spurious")

    def _compared(
        self, system: System, wave: Wave, found: Diagnosis, ranks: np.ndarray, fastest: complex, enough: float
    ) -> Diagnosis:
        """With `overlap` and `true_rate`, where the `fastest` true mode is known."""
        smooth = smooth_parts(system, found.vectors)
        overlap, true_rate = self.true_modes.compare(wave.wavevector, found.values, smooth, fastest, enough)
        unlike = ~replace(found, overlap=overlap).alike
        true_rate[unlike] = 0
        far_below = _is_far_below_leader(found, ranks)
        # Among many true modes, and on the flank of a true branch, it is chance whether a continuation converges.
        excused = _is_among_true_modes(wave, found, ranks, fastest) | (overlap >= PARTLY_ALIKE * (1 - found.geometric))
        for i in np.flatnonzero(unlike & _may_be_true(found, fastest)):
            value, vector = found.values[i], found.vectors[i]
            reached = np.nan if far_below[i] else self._continuation.true_rate(system, wave, value, vector)
            true_rate[i] = np.nan if excused[i] and reached < PEER * value.real else reached
        # Where a faint true branch crosses a mode of the layers, the two blend and outgrow it by more than `PEER`.
        is_faint = (fastest.real < PEER * found.values.real) & (fastest.real >= FADED * found.values.real)
        for i in np.flatnonzero(unlike & is_faint & ~found.artificial):
            if self.true_modes.overlap_with_faint(wave.wavevector, found.values[i], smooth[i]) >= PARTLY_ALIKE:
                true_rate[i] = np.nan
        return replace(found, overlap=overlap, true_rate=true_rate)


def _may_be_true(found: Diagnosis, fastest: complex) -> np.ndarray:
    """A mode that is fed like a true one, where true ones grow, may be a true one that the grid has distorted."""
    return ~found.artificial & (fastest.real >= PEER * found.values.real)


def _is_among_true_modes(wave: Wave, found: Diagnosis, ranks: np.ndarray, fastest: complex) -> np.ndarray:
    """Whether the ocean itself grows faster here, and the grid cannot resolve the wave or another mode leads."""
    is_short = np.hypot(*wave.wavevector) * wave.case.mesh.spacing * RESOLVED_SPACINGS > 2 * np.pi
    return (is_short | (ranks > 0)) & (fastest.real >= found.values.real)


def _is_far_below_leader(found: Diagnosis, ranks: np.ndarray) -> np.ndarray:
    """Whether a mode lies so far beneath the leader that it is not followed under refinement."""
    return (found.values.real < MAJORITY * found.leader.real) | (ranks >= MOST_FOLLOWED)
