"""Clocks, the check that both sides agree, and the list of jobs."""

import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np

Results = dict[str, dict[str, float]]  # for each case, the value of each key
JOBS: dict[Callable[[], Results], tuple[str, ...]] = {}


def job(*keys: str) -> Callable[[Callable[[], Results]], Callable[[], Results]]:
    """Enter a function that measures these keys."""

    def enter(function: Callable[[], Results]) -> Callable[[], Results]:
        JOBS[function] = keys
        return function

    return enter


def timed(work: Callable[..., Any], *arguments: Any, **options: Any) -> tuple[float, Any]:
    """The seconds that it takes, and its result."""
    start = time.perf_counter()
    result = work(*arguments, **options)
    return time.perf_counter() - start, result


def in_turn(works: list[Callable[[], object]], rounds: int) -> np.ndarray:
    """The median time of each, after a round of warm-up. Taken in rounds, a busy moment slows them all alike."""
    times = [[timed(work)[0] for work in works] for _ in range(rounds + 1)]
    return np.median(times[1:], axis=0)


def agree(ours: np.ndarray, theirs: np.ndarray, tolerance: float, what: str) -> None:
    if not (difference := abs(ours - theirs).max()) <= tolerance:
        sys.exit(f"{what}: the two sides differ by {difference:.2g}, and {tolerance:.2g} is allowed")
