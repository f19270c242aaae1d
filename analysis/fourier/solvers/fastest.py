"""The fastest mode at many wavevectors, on all cores."""

from collections.abc import Callable, Iterator
from typing import TypeVar

import numpy as np

from eady.runtime.progress import Progress, silent
from eady.runtime.threads import in_parallel

from ..system import System
from ..wave import Wave
from .modes import Solve, finished

Result = TypeVar("Result")

_AT_A_TIME = 64  # waves: enough for all threads to be busy, and few enough for their pencils to take little memory


def solve_all(
    system: System, k: np.ndarray, solve: Callable[[Wave], Result], progress: Progress = silent, task: str = "Fourier"
) -> list[Result]:
    """`solve` at each of the wavevectors `k`."""
    results: list[Result] = []

    def report(task: str, done: float, _: float) -> None:
        progress(task, len(results) + done, len(k))

    for waves in _batches(system, k):
        results += in_parallel(solve, waves, report, task)
    return results


def fastest(system: System, k: np.ndarray, progress: Progress = silent, task: str = "Fourier") -> np.ndarray:
    """The eigenvalue λ = −iω of largest real part at each wavevector, to 1e-7 M²/N."""
    leaders: list[complex] = []
    for waves in _batches(system, k):
        leaders += [leader for leader, _, _ in finished([Solve(wave, np.inf, 0, ahead=True) for wave in waves])]
        progress(task, len(leaders), len(k))
    return np.array(leaders, complex)


def _batches(system: System, k: np.ndarray) -> Iterator[list[Wave]]:
    return (system.waves(k[first : first + _AT_A_TIME]) for first in range(0, len(k), _AT_A_TIME))
