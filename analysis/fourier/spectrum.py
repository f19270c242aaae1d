"""The fastest mode at many wavevectors, on all cores."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import numpy as np
from threadpoolctl import threadpool_limits

from .system import System, Wave

Result = TypeVar("Result")

_SHORTCUT_FROM = 100  # amplitudes; smaller matrices are solved densely as fast
_BATCH = 256


def cores() -> int:
    """The cores to use. `NUMBA_NUM_THREADS` limits both routes."""
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return int(os.environ.get("NUMBA_NUM_THREADS", usable))


def each_wave(system: System, wavevectors: np.ndarray, solve: Callable[[Wave], Result]) -> Iterator[Result]:
    """`solve` at each wavevector in turn, computed by threads that each have one BLAS thread."""
    with threadpool_limits(1, "blas"), ThreadPoolExecutor(cores()) as pool:
        for start in range(0, len(wavevectors), _BATCH):
            yield from pool.map(solve, system.waves(wavevectors[start : start + _BATCH]))


def fastest_mode(wave: Wave) -> complex:
    """The eigenvalue of largest real part."""
    if wave.size >= _SHORTCUT_FROM:
        from .roots import fastest_root  # numba is slow to import, and small problems do without it

        if (root := fastest_root(wave)) is not None:
            return root
    return complex(wave.eigenvalues()[0])
