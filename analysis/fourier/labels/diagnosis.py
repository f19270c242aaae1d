"""The facts about each unstable mode, and the label that follows from them."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from eady.cases import Case

from ..solvers.modes import unstable_modes
from ..system import System
from ..wave import Wave
from .budget import TIME_STEP, budget
from .following import Follower
from .likeness import ALIKE, PEER, TrueModes, smooth_parts

UNSTABLE = 1e-3  # M²/N; slower modes are not listed
SPURIOUS, GENUINE = ("spurious",), ("physical", "mixed")
_PHYSICAL = ("shear_production", "buoyancy_conversion")
_NUMERICAL = ("momentum_advection", "buoyancy_advection", "coriolis", "pressure", TIME_STEP)  # no work in the truth
_IN_SIGHT, _MOST_FOLLOWED = 0.5, 2  # A mode below this share of the leader's rate, or of later rank, is buried.
_SURE = 0.95  # the share of a mode's smooth part after which no more true modes are tried
_EXCESS = 1.25  # times its true rate, from which a mode grows too fast


@dataclass(frozen=True)
class Diagnosis:
    """The unstable modes of one wavevector, the fastest first. Rates are in 1/s.

    leader        the fastest λ, unstable or not
    budget        each term's part of the growth rates
    geometric     the share of energy that no smooth (u, v, b) can hold
    overlap       the share of energy that lies in true modes
    true_rate     of the true mode that each one is, or tends to under refinement; 0 if none, NaN if not followed
    ideal_growth  of the fastest true mode at this wavevector, or 0
    """

    leader: complex
    values: np.ndarray
    vectors: np.ndarray
    budget: dict[str, np.ndarray]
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
    def underfed(self) -> np.ndarray:
        """Whether shear and buoyancy supply less than half of the growth."""
        return self._supply(_PHYSICAL) < self.values.real / 2

    @property
    def alike(self) -> np.ndarray:
        """Whether the smooth part of a mode is mostly a true mode, and is more than a trace of the whole."""
        return (self.overlap >= ALIKE * (1 - self.geometric)) & (self.geometric < 0.75)

    @property
    def artificial(self) -> np.ndarray:
        """Whether a mode lives on what the continuous equations lack: numerical work, or the extra amplitudes."""
        return self.underfed | (self.numerical > 0.5) | (self.geometric > 0.5)

    @cached_property
    def labels(self) -> np.ndarray:
        too_fast = self.underfed & (self.values.real > _EXCESS * self.true_rate)
        spurious = np.where(self.alike, too_fast, self.artificial | (self.true_rate < PEER * self.values.real))
        physical = (self.overlap >= 0.8) & (self.geometric <= 0.2) & (self.numerical <= 0.2)
        return np.where(spurious, "spurious", np.where(physical, "physical", "mixed"))

    def first(self, labels: tuple[str, ...]) -> int | None:
        """The rank of the fastest mode with one of these labels."""
        if not len(self.values):
            return None
        return next((rank for rank, label in enumerate(self.labels) if label in labels), None)

    def fastest(self, labels: tuple[str, ...]) -> float:
        """Its growth rate, or 0."""
        rank = self.first(labels)
        return 0.0 if rank is None else float(self.values[rank].real)


class Diagnoser:
    """Diagnoses any scheme's modes in the water column and the flow of `case`."""

    def __init__(self, case: Case) -> None:
        self.true_modes = TrueModes(case)
        self._follower = Follower(case, self.true_modes.truth)
        self._slowest = UNSTABLE * case.physics.growth_unit

    def __call__(self, system: System, wave: Wave, slowest: float | None = None) -> Diagnosis:
        """Of all unstable modes, or hastily of those faster than `slowest`.

        Haste changes no label from or to spurious, but leaves `overlap` and `ideal_growth` too low.
        """
        k, hasty = wave.wavevector, slowest is not None
        leader, values, vectors = unstable_modes(wave, slowest or self._slowest)
        fastest = 0j
        if len(values) or not hasty:
            fastest = self.true_modes.fastest(k, PEER * values.real.min() if hasty else 0.0)
        smooth, nothing = smooth_parts(system, vectors), np.zeros(len(values))
        geometric = np.maximum(1 - (abs(smooth) ** 2).sum(1), 0)
        found = Diagnosis(
            leader, values, vectors, budget(wave, values, vectors), geometric, nothing, nothing, fastest.real
        )
        if not len(values):
            return found

        # A mode that is fed like a true one, where true ones grow, may be one that the grid has bent out of shape.
        plausible = ~found.artificial & (fastest.real >= PEER * values.real)
        buried = plausible & ((values.real < _IN_SIGHT * leader.real) | (np.arange(len(values)) >= _MOST_FOLLOWED))
        overlap, true_rate, asked = nothing.copy(), nothing.copy(), ~(buried & hasty)
        if asked.any():
            enough = ALIKE if hasty else _SURE
            overlap[asked], true_rate[asked] = self.true_modes.compare(k, values[asked], smooth[asked], fastest, enough)
        alike = replace(found, overlap=overlap).alike
        true_rate[~alike] = np.where(buried, np.nan, 0)[~alike]
        for rank in np.flatnonzero(plausible & ~buried & ~alike):
            true_rate[rank] = self._follower.true_rate(system, wave, values[rank], vectors[rank])
        return replace(found, overlap=overlap, true_rate=true_rate)
