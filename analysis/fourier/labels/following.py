"""Follow a mode at a fixed wavevector while the mesh and the step, and then the layers, are refined."""

from functools import cache

import numpy as np

from eady.cases import Case

from ...variations import refined, with_exact_step, with_ideal_grid, with_split_layers, without_friction
from ..continuous.truth import Truth
from ..solvers.modes import nearby_mode
from ..symbols.cartesian import Ideal
from ..system import System
from ..wave import Wave
from .likeness import smooth_parts

_FINEST = 0.3  # of the spacing, from which the horizontal operators count as exact
_SAME = 0.8  # the least overlap of a mode with itself, one refinement later
_SHORTEST = 0.95  # factor of refinement, at which whatever is found is taken
_FADED = 0.2  # of its first growth rate
_LANDED = 0.25  # of its growth rate: the distance to a true eigenvalue
_MOST_LAYERS = 256


def moved_mode(old: Wave, new: Wave, value: complex, vector: np.ndarray) -> tuple[complex, np.ndarray] | None:
    """The mode of `new` that continues one of `old`. The change in x* S x foretells its eigenvalue."""
    layered = vector[: old.size, None]
    before, after = (wave.vectors(wave.terms.tendencies(*wave.signals(layered))) for wave in (old, new))
    return nearby_mode(new, value + complex(np.vdot(layered, after - before)), vector)


class Follower:
    def __init__(self, case: Case, truth: Truth) -> None:
        self._case, self._truth = case, truth
        self._ideal = cache(self._ideal_system)

    def true_rate(self, system: System, wave: Wave, value: complex, vector: np.ndarray) -> float:
        """The growth rate of the true mode on which this one lands, or 0 if it fades or lands on none."""
        k, slowest = wave.wavevector, _FADED * value.real
        share, factor = 1.0, 0.8
        while share > _FINEST:
            finer = system.with_case(refined(system.case, share * factor)).waves(k[None])[0]
            found = moved_mode(wave, finer, value, vector)
            if found and (factor > _SHORTEST or abs(np.vdot(vector[: wave.size], found[1][: wave.size])) > _SAME):
                wave, (value, vector), share, factor = finer, found, share * factor, max(factor**2, 0.5)
            elif factor > _SHORTEST:
                return 0.0
            else:
                factor **= 0.4
            if value.real < slowest:
                return 0.0

        vector = smooth_parts(system, vector[None])[0]
        for pieces in (1, 2, 4):
            if pieces > 1:
                if pieces * self._case.scheme.layers > _MOST_LAYERS:
                    break
                found = nearby_mode(self._ideal(pieces).waves(k[None])[0], value, np.repeat(vector, 2))
                if found is None or found[0].real < slowest:
                    break
                value, vector = found
            true = self._truth.nearest(k, value, slowest)
            if true is not None and abs(true - value) < _LANDED * value.real:
                return true.real
        return 0.0

    def _ideal_system(self, pieces: int) -> System:
        case = with_split_layers(with_ideal_grid(without_friction(with_exact_step(self._case))), pieces)
        return System(case.updated({"physics.gravity": None}), Ideal(2))
