"""Why a false mode grows: take each source of error away in turn, and see what is left."""

from functools import partial

import numpy as np

from eady.cases import Case
from eady.cases.idle import MIXING
from eady.cases.sections import MOST_LAYERS

from .. import variations
from ..fourier.labels.diagnosis import SPURIOUS
from .search import Search, in_parallel
from .site import Sighting

_CURED = 0.5  # of the growth, or less, is left
_FLOORS = 0.85, 1 / 30  # of the growth, down to which it is sought in turn; beneath a mode may lie hundreds
_NEARBY = (0.9, 0.95, 1, 1.05, 1.1)  # multiples of the wavevector, since a resonance moves


def remainders(search: Search, case: Case, worst: Sighting) -> dict[str, float]:
    """The false growth that is left near the worst mode without each source of error that the case has."""
    settings, layers = case.settings(), case.scheme.layers
    trials = {
        "time step": variations.with_exact_step(case) if case.scheme.stepped else None,
        "friction": variations.without_friction(case) if any(settings[key] for key in MIXING) else None,
        # Exact operators have faster waves, which a model's step may not bear.
        "grid": variations.with_ideal_grid(variations.with_exact_step(case)),
        "layers": variations.with_split_layers(case, min(4 if layers <= 48 else 2, MOST_LAYERS // layers)),
    }
    return {name: _left(search, trial, worst) for name, trial in trials.items() if trial is not None}


def _left(search: Search, case: Case, worst: Sighting) -> float:
    site = search.site(case, worst.flow)
    wavevectors = [site.region.clipped(k) for k in np.outer(_NEARBY, worst.k)]
    for share in _FLOORS:
        seen = in_parallel(partial(site.look, labels=SPURIOUS, slowest=share * worst.rate), wavevectors)
        if left := max(one.rate for one in seen):
            break
    return left


def cause(left: dict[str, float], rate: float) -> str:
    """The source without which least is left.

    A step or a friction that is to blame comes first. Exact operators can also cure what those do, by the way.
    """
    for name in ("time step", "friction"):
        if left.get(name, rate) <= _CURED * rate:
            return name
    return min(left, key=lambda name: left[name])
