"""Whether a mode is a true one, by numerical continuation.

It is followed at a fixed wavevector while the mesh and the time step are refined, and then the layers.
"""

from functools import cache

import numpy as np

from eady.cases import Case

from ...tolerances import CONVERGED, FADED, FINEST, MOST_REFINED_LAYERS, SAME_MODE
from ...variations import refined, with_exact_step, with_ideal_grid, without_friction
from ..continuous.truth import Truth
from ..solvers.modes import moved_mode, nearby_mode
from ..symbols.cartesian import Ideal
from ..system import System
from ..wave import Wave
from .layered_profile import with_split_profile
from .overlap import smooth_parts

_GENTLEST = 0.95  # the factor of one refinement; after so small a change, the mode found is taken for the same


class Continuation:
    """In the water column and the flow of `case`."""

    def __init__(self, case: Case, truth: Truth) -> None:
        self._case = case
        self._truth = truth
        self._ideal = cache(self._ideal_system)

    def true_rate(self, system: System, wave: Wave, value: complex, vector: np.ndarray) -> float:
        """The growth rate of the true mode to which this one converges, or 0 if it fades or meets none."""
        k = wave.wavevector
        slowest = FADED * value.real
        share = 1.0
        factor = 0.8
        while share > FINEST:
            finer = system.with_case(refined(system.case, share * factor)).waves(k[None])[0]
            found = moved_mode(finer, value, vector)
            if found and (factor > _GENTLEST or abs(np.vdot(vector[: wave.size], found[1][: wave.size])) > SAME_MODE):
                value, vector = found
                share *= factor
                factor = max(factor**2, 0.5)
            elif factor > _GENTLEST:
                return 0.0
            else:
                factor **= 0.4
            if value.real < slowest:
                return 0.0

        vector = smooth_parts(system, vector[None])[0]
        for pieces in (1, 2, 4):
            if pieces > 1:
                if pieces * self._case.scheme.layers > MOST_REFINED_LAYERS:
                    break
                found = nearby_mode(self._ideal(pieces).waves(k[None])[0], value, np.repeat(vector, 2))
                if found is None or found[0].real < slowest:
                    break
                value, vector = found
            true = self._truth.nearest(k, value, slowest)
            if true is not None and abs(true - value) < CONVERGED * value.real:
                return true.real
        return 0.0

    def _ideal_system(self, pieces: int) -> System:
        case = with_ideal_grid(without_friction(with_exact_step(self._case))).updated({"physics.gravity": None})
        return System(with_split_profile(case, pieces), Ideal(2))
