"""The fastest mode at many wavevectors, on all cores."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import numpy as np
from threadpoolctl import threadpool_limits

from eady.runtime.limits import cores
from eady.runtime.progress import Progress, silent

from ..system import System
from ..wave import Wave
from .modes import fastest_mode

Result = TypeVar("Result")

_BATCH = 256


def each_wave(system: System, wavevectors: np.ndarray, solve: Callable[[Wave], Result]) -> Iterator[Result]:
    """`solve` at each wavevector in turn, computed by threads that each have one BLAS thread."""
    with threadpool_limits(1, "blas"), ThreadPoolExecutor(cores()) as pool:
        for start in range(0, len(wavevectors), _BATCH):
            yield from pool.map(solve, system.waves(wavevectors[start : start + _BATCH]))


def solve_all(
    system: System, k: np.ndarray, solve: Callable[[Wave], Result], progress: Progress = silent, task: str = "Fourier"
) -> list[Result]:
    results = []
    for result in each_wave(system, k, solve):
        results.append(result)
        progress(task, len(results), len(k))
    return results


def fastest(system: System, k: np.ndarray, progress: Progress = silent, task: str = "Fourier") -> np.ndarray:
    """The eigenvalue λ = −iω of largest real part at each wavevector."""
    return np.array(solve_all(system, k, fastest_mode, progress, task), complex)
