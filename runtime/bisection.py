"""Bisection on a test that says only yes or no."""

from collections.abc import Callable
from typing import Any, TypeVar

Point = TypeVar("Point")


def _mean(first: Any, second: Any) -> Any:
    return (first + second) / 2


def bisect(
    passes: Callable[[Point], bool],
    good: Point,
    bad: Point,
    is_close: Callable[[Point, Point], bool],
    middle: Callable[[Point, Point], Point] = _mean,
) -> tuple[Point, Point]:
    """Narrow the interval from a `good` point, which passes, to a `bad` one, until its two ends are close."""
    while not is_close(good, bad):
        trial = middle(good, bad)
        if passes(trial):
            good = trial
        else:
            bad = trial
    return good, bad
