"""The time steps that a model accepts.

A model counts whole steps to each coupling, output and restart. If the step does not divide such an interval, the model
stops, or it never writes the file. The namelists seldom hold those intervals, but the old step divides them all.
"""

import math

from eady.runtime.units import DAY, HOUR

_MILLI = 1000  # ms in a second; the models' clocks count no finer
_SHORTEST_WHOLE = 16  # s; a shorter step has too few divisors of whole seconds


def divides_day(step: float) -> bool:
    return math.isclose(DAY / step, round(DAY / step), rel_tol=1e-9)


def divisors_of(step: float) -> list[float]:
    """The steps that divide both `step` and the day, and so every interval that `step` divides."""
    ticks = 1 if step >= _SHORTEST_WHOLE and step == round(step) else _MILLI
    return [count / ticks for count in _divisors(math.gcd(round(step * ticks), DAY * ticks))]


def divisors_of_hours(step: float) -> list[float]:
    """For a model whose intervals are whole hours: the whole seconds that divide the day and each such interval."""
    shortest_interval = math.lcm(round(step), HOUR) if step >= 1 and step == round(step) else HOUR
    return [float(count) for count in _divisors(math.gcd(shortest_interval, DAY))]


def _divisors(number: int) -> list[int]:
    small = [n for n in range(1, math.isqrt(number) + 1) if number % n == 0]
    return sorted({*small, *(number // n for n in small)}, reverse=True)
