"""The fastest true mode at many wavevectors, on all cores."""

from functools import partial

import numpy as np

from eady.cases import Case
from eady.runtime.progress import Progress, silent
from eady.runtime.threads import in_parallel

from .truth import Truth

_VISIBLE = 2e-3  # M²/N; slower growth does not show in a picture
_STRIDE = 5


def true_fastest(
    case: Case, k: np.ndarray, progress: Progress = silent, slowest: float = 0.0
) -> tuple[np.ndarray, np.ndarray]:
    """λ at each wavevector, or 0 if nothing grows faster than `slowest`, and each one's error."""
    found = in_parallel(partial(Truth(case).fastest, slowest=slowest), k, progress, "True growth")
    values, errors = np.array(found, complex).reshape(-1, 2).T
    return values, errors.real


def true_curve(case: Case, line: np.ndarray, progress: Progress = silent) -> np.ndarray:
    """Growth at closely spaced wavevectors, for a picture. Intervals with no growth at either end are skipped."""
    growth = np.zeros(len(line))
    slowest = _VISIBLE * case.physics.growth_unit
    index = np.arange(len(line))
    first = (index % _STRIDE == 0) | (index < _STRIDE) | (index == index[-1])
    growth[first] = true_fastest(case, line[first], progress, slowest)[0].real
    rest = ~first & (np.interp(index, index[first], growth[first]) > 0)
    growth[rest] = true_fastest(case, line[rest], progress, slowest)[0].real
    return growth
