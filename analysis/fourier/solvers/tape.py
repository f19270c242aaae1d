"""A small machine that works through the layers, with the same instructions in each and a λ to each lane.

It has registers r, which pass from layer to layer, and for each layer its coefficients c and cells of memory m.
An instruction has a code, two registers a and b, and a list of triples (i, j, k) over which it runs:

    LOAD      r_i = c_j                       PIVOT     DETERMINANT *= r_a,  r_i = r_j / r_a
    COPY      r_i = r_j                       SUBTRACT  r_i = r_j − r_a r_k
    READ      r_i = m_j                       DOT       r_a = −Σ m_i r_j
    WRITE     m_i = r_j                       SWAP      r_i ↔ r_j, in the lanes where r_b is much larger than r_a
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from .lanes import CELL, LANES, exceeds, frexp, get, inverse, load, logarithm, put, spread, store, where

SUBTRACT, PIVOT, SWAP, LOAD, COPY, READ, WRITE, DOT = range(8)
ZERO, ONE, MINUS_ONE, POINT, DETERMINANT, EXPONENT, FIRST_FREE = range(7)  # registers

_MUCH = 8  # times a pivot, from which another row takes its place


class Tape(NamedTuple):
    """Rows (code, a, b, end of its triples) of `instructions`, and the rows of all their `triples`."""

    instructions: np.ndarray
    triples: np.ndarray


@njit(cache=True, nogil=True, error_model="numpy")
def run(tape: Tape, coefficients: np.ndarray, registers: np.ndarray, memory: np.ndarray, sense: int) -> None:
    """Work through the layers of `coefficients` (layers, n) and `memory` (layers, cells, CELL): up (1) or down (−1)."""
    instructions, triples = tape
    determinant, exponent = load(registers, DETERMINANT), load(registers, EXPONENT)
    for done in range(len(coefficients)):
        layer = done if sense > 0 else len(coefficients) - 1 - done
        cell, end = layer * memory.shape[1], np.uint32(0)
        for n in range(len(instructions)):
            code, a, b = instructions[n, 0], instructions[n, 1], instructions[n, 2]
            start, end = end, instructions[n, 3]
            if code == SUBTRACT:
                factor = load(registers, a)
                for t in range(start, end):
                    value = load(registers, triples[t, 1]) - factor * load(registers, triples[t, 2])
                    store(registers, triples[t, 0], value)
            elif code == PIVOT:
                determinant, factor = determinant * load(registers, a), inverse(load(registers, a))
                for t in range(start, end):
                    store(registers, triples[t, 0], factor * load(registers, triples[t, 1]))
            elif code == SWAP:
                swapped = exceeds(load(registers, b), spread(_MUCH) * load(registers, a))
                if swapped:
                    determinant = where(swapped, spread(0) - determinant, determinant)
                    for t in range(start, end):
                        first, second = load(registers, triples[t, 0]), load(registers, triples[t, 1])
                        store(registers, triples[t, 0], where(swapped, second, first))
                        store(registers, triples[t, 1], where(swapped, first, second))
            elif code == LOAD:
                for t in range(start, end):
                    store(registers, triples[t, 0], spread(coefficients[layer, triples[t, 1]]))
            elif code == COPY:
                for t in range(start, end):
                    store(registers, triples[t, 0], load(registers, triples[t, 1]))
            elif code == READ:
                for t in range(start, end):
                    store(registers, triples[t, 0], load(memory, cell + triples[t, 1]))
            elif code == WRITE:
                for t in range(start, end):
                    store(memory, cell + triples[t, 0], load(registers, triples[t, 1]))
            else:
                value = spread(0)
                for t in range(start, end):
                    value = value - load(memory, cell + triples[t, 0]) * load(registers, triples[t, 1])
                store(registers, a, value)
        determinant, more = frexp(determinant)
        exponent = exponent + more
    store(registers, DETERMINANT, determinant)
    store(registers, EXPONENT, exponent)


@njit(cache=True, nogil=True)
def reset(registers: np.ndarray, points: np.ndarray, first: int) -> None:
    """Prepare for the `points` from `first` on. Spare lanes repeat the last one."""
    for register in range(len(registers)):
        store(registers, register, spread(1 if register in (ONE, DETERMINANT) else 0))
    store(registers, MINUS_ONE, spread(-1))
    for lane in range(LANES):
        put(registers, POINT, lane, points[min(first + lane, len(points) - 1)])


@njit(cache=True, nogil=True)
def log_determinants(
    layers: Tape, inside: np.ndarray, surface: Tape, on_top: np.ndarray, registers: np.ndarray, points: np.ndarray
) -> np.ndarray:
    """At each of `points`, the logarithm of what the two tapes leave as the determinant."""
    logs, memory = np.empty(len(points), np.complex128), np.empty((0, 0, CELL))
    upwards = int(np.intp(1))  # As a literal, it would compile `run` a second time.
    for first in range(0, len(points), LANES):
        reset(registers, points, first)
        run(layers, inside, registers, memory, upwards)
        run(surface, on_top, registers, memory, upwards)
        for lane in range(min(LANES, len(points) - first)):
            logs[first + lane] = logarithm(get(registers, DETERMINANT, lane), registers[EXPONENT, lane])
    return logs
