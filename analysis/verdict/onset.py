"""Where false growth starts: the speed of the current below which a set-up is clean."""

import numpy as np

from eady.cases import Case, InputError

from ..tolerances import ONSET_PRECISION
from .causes import trial_samples
from .parameters import Parameter
from .search import Maxima, Search
from .tuning import Tuner

_SHARES = np.geomspace(1, 1 / 256, 17)


def slowed(case: Case, share: float) -> dict[str, object]:
    """The overrides that multiply the whole flow by `share`, and keep N², f and the depth."""
    if case.physics.profile:
        return {"physics.flow_scale": share * case.physics.flow_scale}
    return {"physics.richardson": case.physics.richardson / share**2}


def onset_share(search: Search, case: Case, false: Maxima, threshold: float) -> float:
    """The largest share of the flows at which false growth stays under the `threshold`, in 1/s. 0 if there is none."""

    def applied(parameter: Parameter, share: float) -> Case | None:
        try:
            return case.updated(parameter.settings(share))
        except InputError:  # Ri is beyond its range.
            return None

    tuner = Tuner(search, applied, threshold, ONSET_PRECISION, samples=trial_samples(case))
    tuner.remember(false)
    setting = tuner.weakest(Parameter("speed", _SHARES.tolist(), lambda share: slowed(case, share)), "Onset")
    return setting.value if setting else 0.0
