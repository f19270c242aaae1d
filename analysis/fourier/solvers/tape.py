"""A small machine that works through the layers, with the same tape of instructions in each and a z to each lane.

It has registers r, which pass from layer to layer, and for each layer its coefficients c and cells of memory m.
An instruction is a row (code, a, b, n), followed by n rows (0, i, j, k) over which it runs:

    LOAD      r_i = c_j                       PIVOT     DETERMINANT *= r_a,  r_i = r_j / r_a
    COPY      r_i = r_j                       SUBTRACT  r_i = r_j − r_a r_k
    READ      r_i = m_j                       DOT       r_a = −Σ m_i r_j
    WRITE     m_i = r_j                       SWAP      r_i ↔ r_j, in the lanes where r_b is much larger than r_a
"""

import numpy as np
from numba import njit

from .lanes import CELL, LANES, exceeds, frexp, get, inverse, load, logarithm, put, store, where

SUBTRACT, PIVOT, SWAP, LOAD, COPY, READ, WRITE, DOT = range(8)
ZERO, ONE, MINUS_ONE, POINT, DETERMINANT, EXPONENT, FIRST_FREE = range(7)  # registers
ROW = np.dtype([(name, np.uint16) for name in ("code", "i", "j", "k")])

_MUCH = 8  # times a pivot, from which another row takes its place


@njit(error_model="numpy")
def _run(tape: np.ndarray, coefficients: np.ndarray, r: np.ndarray, m: np.ndarray, layers: range) -> None:
    """Work through `layers` of `coefficients` (layers, n) and of the memory `m` (layers, cells, …)."""
    for layer in layers:
        c, cell, end = coefficients[layer], layer * m.shape[1], 0
        while end < len(tape):
            head = tape[end]
            code, a, b = head.code, head.i, head.j
            rows = range(np.uintp(end + 1), np.uintp(end + 1 + head.k))
            end += 1 + head.k
            if code == SUBTRACT:
                factor = load(r, a)
                for n in rows:
                    store(r, tape[n].i, load(r, tape[n].j) - factor * load(r, tape[n].k))
            elif code == PIVOT:
                store(r, DETERMINANT, load(r, DETERMINANT) * load(r, a))
                factor = inverse(load(r, a))
                for n in rows:
                    store(r, tape[n].i, factor * load(r, tape[n].j))
            elif code == SWAP:
                swapped = exceeds(load(r, b), _MUCH * load(r, a))
                if swapped:
                    store(r, DETERMINANT, where(swapped, 0 - load(r, DETERMINANT), load(r, DETERMINANT)))
                    for n in rows:
                        first, second = load(r, tape[n].i), load(r, tape[n].j)
                        store(r, tape[n].i, where(swapped, second, first))
                        store(r, tape[n].j, where(swapped, first, second))
            elif code == LOAD:
                for n in rows:
                    store(r, tape[n].i, c[tape[n].j])
            elif code == COPY:
                for n in rows:
                    store(r, tape[n].i, load(r, tape[n].j))
            elif code == READ:
                for n in rows:
                    store(r, tape[n].i, load(m, cell + tape[n].j))
            elif code == WRITE:
                for n in rows:
                    store(m, cell + tape[n].i, load(r, tape[n].j))
            else:
                total = load(r, ZERO)
                for n in rows:
                    total = total - load(m, cell + tape[n].i) * load(r, tape[n].j)
                store(r, a, total)
        mantissa, exponent = frexp(load(r, DETERMINANT))
        store(r, DETERMINANT, mantissa)
        store(r, EXPONENT, load(r, EXPONENT) + exponent)


@njit
def _reset(registers: np.ndarray) -> None:
    for register in range(len(registers)):
        store(registers, register, 1 if register in (ONE, DETERMINANT) else 0)
    store(registers, MINUS_ONE, -1)


@njit(cache=True, nogil=True)
def log_determinants(
    tapes: tuple[np.ndarray, ...], inside: np.ndarray, on_top: np.ndarray, registers: np.ndarray, points: np.ndarray
) -> np.ndarray:
    """For each of `points`, after the `tapes` of the layers and the surface with those coefficients."""
    logs, memory = np.empty(len(points), np.complex128), np.empty((0, 0, CELL))
    for first in range(0, len(points), LANES):
        _reset(registers)
        for lane in range(LANES):
            put(registers, POINT, lane, points[min(first + lane, len(points) - 1)])
        _run(tapes[0], inside, registers, memory, range(len(inside)))
        _run(tapes[1], on_top, registers, memory, range(1))
        for lane in range(min(LANES, len(points) - first)):
            logs[first + lane] = logarithm(get(registers, DETERMINANT, lane), registers[EXPONENT, lane])
    return logs


@njit(cache=True, nogil=True)
def solve(
    tapes: tuple[np.ndarray, ...],
    inside: np.ndarray,
    on_top: np.ndarray,
    registers: np.ndarray,
    memories: tuple[np.ndarray, np.ndarray],
    point: complex,
) -> None:
    """In one lane: up through the layers and the surface, and down again, by the four `tapes`."""
    _reset(registers)
    registers[POINT] = point
    _run(tapes[0], inside, registers, memories[0], range(len(inside)))
    _run(tapes[1], on_top, registers, memories[1], range(1))
    _run(tapes[2], on_top, registers, memories[1], range(1))
    _run(tapes[3], inside, registers, memories[0], range(len(inside) - 1, -1, -1))
