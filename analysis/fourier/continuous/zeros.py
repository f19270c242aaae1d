"""Every zero of the mismatch D(λ) in a rectangle.

The argument principle counts the zeros and gives their sum (the method of Delves and Lyness). Newton's method with
deflation then finds them one by one. Where it fails, the rectangle is cut in two.
"""

import math

import numpy as np
from numba import njit

from .shooting import Problem, mismatch

_OFF_CENTRE = 0.4763  # where rectangles are cut, so that no cut runs along a line of symmetry
_SMALLEST = 1e-3  # of the growth rate: a rectangle this small stands for its zeros


def zeros_in(problem: Problem, low: complex, high: complex, fineness: float, only_fastest: bool) -> list[complex]:
    """The zeros between two corners, the fastest growing first. With `only_fastest`, slower ones may be missing."""
    found: list[complex] = []
    boxes = [(low, high)]
    while boxes:
        low, high = boxes.pop()
        if only_fastest and found:
            low = complex(max(low.real, (1 + 10 * _SMALLEST) * max(zero.real for zero in found)), low.imag)
        if low.real >= high.real:
            continue
        count, total = _count(problem, low, high, fineness)
        while (missing := count - len(known := [zero for zero in found if _inside(zero, low, high)])) > 0:
            guess = (total - sum(known)) / missing
            guess = guess if _inside(guess, low, high) else (low + high) / 2
            zero = newton(problem, guess, fineness, np.array(found, complex), low.real / 2)
            if abs(high - low) < _SMALLEST * low.real:
                found += [zero if _inside(zero, low, high) else guess] * missing
            elif _inside(zero, low, high):
                found.append(zero)
                if only_fastest and missing > 1:
                    boxes.append((low, high))
                    break
            else:
                boxes += _halves(low, high)
                break
    return sorted(found, key=lambda zero: -zero.real)


def _inside(point: complex, low: complex, high: complex) -> bool:
    return low.real <= point.real <= high.real and low.imag <= point.imag <= high.imag


def _halves(low: complex, high: complex) -> list[tuple[complex, complex]]:
    """Cut across the longer side. The half with faster growth comes last."""
    cut = low + _OFF_CENTRE * (high - low)
    if high.real - low.real > high.imag - low.imag:
        return [(low, complex(cut.real, high.imag)), (complex(cut.real, low.imag), high)]
    return [(low, complex(high.real, cut.imag)), (complex(low.real, cut.imag), high)]


@njit(cache=True, error_model="numpy", nogil=True)
def _count(problem: Problem, low: complex, high: complex, fineness: float) -> tuple[int, complex]:
    """The number of zeros inside and roughly their sum: ∮ d log D and ∮ λ d log D, over 2πi."""
    here = low
    total_change = 0j
    moment = 0j
    logarithm, slope = mismatch(problem, here, fineness)
    length = low.real
    for corner in (complex(high.real, low.imag), high, complex(low.real, high.imag), low):
        while here != corner:
            there = corner if length >= abs(corner - here) else here + length * (corner - here) / abs(corner - here)
            next_logarithm, next_slope = mismatch(problem, there, fineness)
            # The slopes predict the change, which fixes its multiple of 2πi. They miss if a zero is near the path.
            predicted = 0.5 * (slope + next_slope) * (there - here)
            bend = (next_slope - slope) * (there - here)
            change = next_logarithm - logarithm
            change -= 2j * math.pi * np.rint((change - predicted).imag / (2 * math.pi))
            error = max(abs(change - predicted) / 0.3, abs(bend) / 1.5)
            length = abs(there - here)
            if error > 1 and length > 1e-6 * low.real:
                length *= max(0.1, 0.6 / math.sqrt(error))
                continue
            total_change += change
            moment += 0.5 * (here + there) * change + bend * (there - here) / 12
            here, logarithm, slope = there, next_logarithm, next_slope
            length = max(length * min(4, 0.7 / math.sqrt(error + 1e-9)), 1e-7 * low.real)
    return round(total_change.imag / (2 * math.pi)), moment / (2j * math.pi)


@njit(cache=True, error_model="numpy", nogil=True)
def newton(problem: Problem, value: complex, fineness: float, known: np.ndarray, slowest: float) -> complex:
    """The zero near `value` that is none of those `known`, or NaN if none is reached that grows at `slowest`."""
    for _ in range(30):
        slope = mismatch(problem, value, fineness)[1]
        for zero in known:
            slope -= 1 / (value - zero + 1e-12 * slowest)
        step = -1 / slope if slope != 0 else complex(np.nan)
        if not abs(step) < 1e30:
            break
        if abs(step) < 1e-6 * value.real:
            return value + step
        if step.real < -0.6 * value.real:  # Stay clear of the critical levels at Re λ = 0.
            step *= -0.6 * value.real / step.real
        value += step
        if value.real < slowest:
            break
    return complex(np.nan)
