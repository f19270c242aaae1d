"""The fastest true growth, and the fastest that a scheme grows it."""

from collections.abc import Sequence

import numpy as np

from ..datasets.sampling import along
from ..fourier.labels.diagnosis import GENUINE, UNSTABLE
from ..fourier.solvers.modes import fastest_mode
from .search import in_parallel
from .site import Sighting, Site, maximize

_LONG_WAVES, _ON_AN_AXIS = 8, 8


def _likely(site: Site) -> np.ndarray:
    """True modes are fastest along the flow or across it."""
    region = site.region
    axes = (along(region.case, way, _ON_AN_AXIS, region.rotation) for way in region.directions)
    return np.vstack([region.long_waves(_LONG_WAVES), *axes])


def true_peak(site: Site) -> tuple[np.ndarray, float]:
    """The wavevector and the rate of the continuous problem's fastest mode, among the waves that the grid holds."""
    truth, region, best = site.diagnoser.true_modes.truth, site.region, (np.zeros(2), 0.0)
    for k in _likely(site):
        best = max(best, (k, truth.fastest(k, best[1])[0].real), key=lambda found: found[1])
    if not best[1]:
        return best

    def rate(k: np.ndarray) -> float:
        return truth.fastest(region.clipped(k), best[1] / 2)[0].real

    k = region.clipped(maximize(rate, best[0], region, 0.03 * np.hypot(*best[0]), 1e-5 * best[1]))
    return k, rate(k)


def physical_peak(site: Site, hints: Sequence[np.ndarray] = ()) -> Sighting:
    """The fastest mode that is not spurious. `hints` are further wavevectors to start from."""
    slowest = UNSTABLE * site.system.case.physics.growth_unit
    seen: list[Sighting] = []
    for some in np.array_split(np.vstack([*hints, _likely(site)]), 4):
        floor = max(slowest, 0.7 * max((one.rate for one in seen), default=0))
        seen += in_parallel(lambda k, floor=floor: site.look(k, GENUINE, floor), some)  # type: ignore[misc]
    start = max(seen, key=lambda one: one.rate)
    return site.climb(start, GENUINE, slowest, 0.05 * np.hypot(*start.k)) if start.rate else start


def peak_before(site: Site, own: Sighting, after: Sighting) -> float:
    """What a change that leads to the peak `after` is priced against: as a rule the `own` peak of the `site`.

    False modes can swallow the true branch, as tri-c's checkerboards do without friction. A change that uncovers it has
    gained nothing, as far as that wave grew as fast before.
    """
    if after.rate <= own.rate:
        return own.rate
    return float(np.clip(fastest_mode(site.system.waves(after.k[None])[0]).real, own.rate, after.rate))


def cost(before: float, after: float) -> float:
    return 1 - after / before if before else 0.0
