"""The fastest mode at many wavevectors, on all cores."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from eady.runtime.progress import Progress, silent
from eady.runtime.threads import in_parallel

from ..system import System
from ..wave import Wave
from .modes import fastest_mode

Result = TypeVar("Result")

_BATCH = 256  # wavevectors whose symbols are evaluated together


def solve_all(
    system: System, k: np.ndarray, solve: Callable[[Wave], Result], progress: Progress = silent, task: str = "Fourier"
) -> list[Result]:
    """`solve` at each of the wavevectors `k`."""
    results: list[Result] = []

    def report(task: str, done: float, _: float) -> None:
        progress(task, len(results) + done, len(k))

    for start in range(0, len(k), _BATCH):
        results += in_parallel(solve, system.waves(k[start : start + _BATCH]), report, task)
    return results


def fastest(system: System, k: np.ndarray, progress: Progress = silent, task: str = "Fourier") -> np.ndarray:
    """The eigenvalue λ = −iω of largest real part at each wavevector."""
    return np.array(solve_all(system, k, fastest_mode, progress, task), complex)
