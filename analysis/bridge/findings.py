"""What a spectrum says of its scheme: the fastest true and the fastest false growth among its wavevectors."""

from functools import partial

import numpy as np
import xarray as xr

from ..datasets.variables import variable
from ..fourier.labels.diagnosis import GENUINE, SPURIOUS, Diagnoser
from ..fourier.solvers.fastest import solve_all
from ..fourier.system import System

_AT_ONCE = 8


def findings(system: System, k: np.ndarray, growth: np.ndarray, slowest: float) -> dict[str, xr.Variable]:
    """Wavevectors are labelled from the fastest `growth` down, for as long as one could hold something faster."""
    diagnoser, order = Diagnoser(system.case), np.argsort(-growth, kind="stable")
    best = dict.fromkeys((SPURIOUS, GENUINE), (0.0, np.zeros(2)))
    for first in range(0, len(k), _AT_ONCE):
        # True growth is rare, so it is not waited for once it would be slow.
        floor = max(slowest, min(best[SPURIOUS][0], max(best[GENUINE][0], best[SPURIOUS][0] / 5)))
        some = order[first : first + _AT_ONCE]
        if not len(some := some[growth[some] > floor]):
            break
        for one, found in zip(
            k[some], solve_all(system, k[some], partial(diagnoser, system, slowest=floor)), strict=True
        ):
            for labels in best:
                best[labels] = max(best[labels], (found.fastest(labels), one), key=lambda seen: seen[0])
    rate, (kx, ky) = best[SPURIOUS]
    return {
        "physical_peak": variable((), best[GENUINE][0], "fastest growth that is not spurious, or 0"),
        "spurious_growth_rate": variable((), rate, "fastest false growth, or 0"),
        "spurious_kx": variable((), kx, "its wavevector along x", "rad m-1"),
        "spurious_ky": variable((), ky, "its wavevector along y", "rad m-1"),
    }
