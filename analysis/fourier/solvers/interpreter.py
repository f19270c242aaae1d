"""An interpreter for the programs of `elimination`. It runs one program in every layer, with a z in each SIMD lane.

One compiled function thus serves every scheme. It has registers r, which pass from layer to layer, and for each layer
its coefficients c and cells of memory m. An instruction is a row (code, a, b, n), followed by n rows (0, i, j, k) over
which it runs:

    COPY      r_i = r_j                       PIVOT     DETERMINANT *= r_a,  r_i = r_j / r_a
    READ      r_i = m_j                       SUBTRACT  r_i = r_j − r_a r_k
    WRITE     m_i = r_j                       DOT       r_a = −Σ m_i r_j
    SWAP      r_i ↔ r_j, in the lanes where r_b is much larger than r_a

Where a register is only read, the number −1 − n stands for c_n.

Gain: a determinant takes about a thirtieth of the time of LAPACK's banded LU of a matrix of the same shape.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from .complex_simd import CELL, LANES, exceeds, frexp, get, inverse, load, logarithm, operand, put, store, where

SUBTRACT, PIVOT, SWAP, COPY, READ, WRITE, DOT = range(7)
ZERO, ONE, MINUS_ONE, POINT, DETERMINANT, EXPONENT, FIRST_FREE = range(7)  # registers
ROW = np.dtype([(name, np.int16) for name in ("code", "i", "j", "k")])

_MUCH = 8  # threshold pivoting: a row takes the pivot's place if its entry is so many times larger


@njit(error_model="numpy")
def _run(program: np.ndarray, coefficients: np.ndarray, r: np.ndarray, m: np.ndarray, layers: range) -> None:
    """Work through `layers` of `coefficients` (layers, n) and of the memory `m` (layers, cells, …)."""
    for layer in layers:
        c = coefficients[layer]
        cell = layer * m.shape[1]
        end = 0
        while end < len(program):
            head = program[end]
            code, a, b = head.code, head.i, head.j
            rows = range(np.uintp(end + 1), np.uintp(end + 1 + head.k))
            end += 1 + head.k
            if code == SUBTRACT:
                factor = operand(r, c, a)
                for n in rows:
                    store(r, program[n].i, operand(r, c, program[n].j) - factor * operand(r, c, program[n].k))
            elif code == PIVOT:
                store(r, DETERMINANT, load(r, DETERMINANT) * operand(r, c, a))
                factor = inverse(operand(r, c, a))
                for n in rows:
                    store(r, program[n].i, factor * operand(r, c, program[n].j))
            elif code == SWAP:
                swapped = exceeds(load(r, b), _MUCH * load(r, a))
                if swapped:
                    store(r, DETERMINANT, where(swapped, 0 - load(r, DETERMINANT), load(r, DETERMINANT)))
                    for n in rows:
                        first, second = load(r, program[n].i), load(r, program[n].j)
                        store(r, program[n].i, where(swapped, second, first))
                        store(r, program[n].j, where(swapped, first, second))
            elif code == COPY:
                for n in rows:
                    store(r, program[n].i, operand(r, c, program[n].j))
            elif code == READ:
                for n in rows:
                    store(r, program[n].i, load(m, cell + program[n].j))
            elif code == WRITE:
                for n in rows:
                    store(m, cell + program[n].i, operand(r, c, program[n].j))
            else:
                total = load(r, ZERO)
                for n in rows:
                    total = total - load(m, cell + program[n].i) * load(r, program[n].j)
                store(r, a, total)
        mantissa, exponent = frexp(load(r, DETERMINANT))
        store(r, DETERMINANT, mantissa)
        store(r, EXPONENT, load(r, EXPONENT) + exponent)


@njit
def _reset(registers: np.ndarray) -> None:
    for register in range(len(registers)):
        store(registers, register, 1 if register in (ONE, DETERMINANT) else 0)
    store(registers, MINUS_ONE, -1)


class Determinant(NamedTuple):
    """The `programs` of the layers and the surface, their coefficients, and `registers` to work in."""

    programs: tuple[np.ndarray, ...]
    inside: np.ndarray
    on_top: np.ndarray
    registers: np.ndarray


@njit(cache=True, nogil=True)
def log_determinants(determinant: Determinant, points: np.ndarray) -> np.ndarray:
    programs, inside, on_top, registers = determinant
    logs = np.empty(len(points), np.complex128)
    memory = np.empty((0, 0, CELL))
    for first in range(0, len(points), LANES):
        _reset(registers)
        for lane in range(LANES):
            put(registers, POINT, lane, points[min(first + lane, len(points) - 1)])
        _run(programs[0], inside, registers, memory, range(len(inside)))
        _run(programs[1], on_top, registers, memory, range(1))
        for lane in range(min(LANES, len(points) - first)):
            logs[first + lane] = logarithm(get(registers, DETERMINANT, lane), registers[EXPONENT, lane])
    return logs


@njit(cache=True)
def solve(
    programs: tuple[np.ndarray, ...],
    inside: np.ndarray,
    on_top: np.ndarray,
    registers: np.ndarray,
    memories: tuple[np.ndarray, np.ndarray],
    point: complex,
) -> None:
    """In one lane: up through the layers and the surface, and down again, by the four `programs`."""
    _reset(registers)
    registers[POINT] = point
    _run(programs[0], inside, registers, memories[0], range(len(inside)))
    _run(programs[1], on_top, registers, memories[1], range(1))
    _run(programs[2], on_top, registers, memories[1], range(1))
    _run(programs[3], inside, registers, memories[0], range(len(inside) - 1, -1, -1))
