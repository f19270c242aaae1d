"""Notice in Fourier growth rates that a model's step is beyond its stability limit."""

import numpy as np

from eady.cases import Case
from eady.model.stepping.step_limit import is_beyond_limit, step_limit

from ..datasets.sampling import zone_corners
from ..fourier.solvers.fastest import fastest
from ..fourier.system import System


def limit_attributes(system: System, k: np.ndarray, growth: np.ndarray) -> dict[str, float]:
    """`step_limit` in s, if the `growth` at some of `k` shows that the step is beyond it."""
    if not is_beyond_limit(system.case, growth.max()):
        return {}
    # Steps fail first where friction or gravity waves are fastest, which is at the
    # points of high symmetry in the Brillouin zone.
    test_points = np.vstack([k[np.argmax(growth)], zone_corners(system.case, system.rotation)])

    def largest_growth(trial: Case) -> float:
        return float(fastest(system.with_case(trial), test_points).real.max())

    return {"step_limit": step_limit(system.case, largest_growth)}
