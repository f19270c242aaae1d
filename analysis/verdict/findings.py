"""What a spectrum says of its scheme: the fastest true and the fastest false growth among its wavevectors."""

from functools import cache, partial

import numpy as np
import xarray as xr

from ..datasets.variables import variable
from ..fourier.labels.diagnosis import Diagnoser
from ..fourier.system import System
from .problem import FALSE, TRUE, Discrete, rate_of
from .scan import fastest_among

_OF_NOTE = 0.2  # of the false growth; to find slower true growth, nearly every wavevector would need labels


def findings(system: System, k: np.ndarray, growth: np.ndarray, slowest: float) -> dict[str, xr.Variable]:
    """`growth` is that of the fastest mode at each of `k`."""
    problem = Discrete(system, cache(partial(Diagnoser, system.case)))
    false = fastest_among(problem, k, growth, FALSE, slowest)
    true = fastest_among(problem, k, growth, TRUE, max(slowest, _OF_NOTE * rate_of(false)))
    kx, ky = false.k if false else np.zeros(2)
    return {
        "physical_peak": variable((), rate_of(true), "fastest true growth, or 0"),
        "spurious_growth_rate": variable((), rate_of(false), "fastest false growth, or 0"),
        "spurious_kx": variable((), kx, "its wavevector along x", "rad m-1"),
        "spurious_ky": variable((), ky, "its wavevector along y", "rad m-1"),
    }
