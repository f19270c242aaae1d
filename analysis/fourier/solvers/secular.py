"""All roots of a polynomial P from its values alone: the Ehrlich–Aberth iteration on the secular equation.

For any n distinct nodes b_i, a monic P of degree n is

    P(z) = Π (z − b_i) · (1 + Σ W_i / (z − b_i)),    W_i = P(b_i) / Π_{j≠i} (b_i − b_j).

The W_i are the Weierstrass corrections. This form gives P′/P at a cost of n, which is far less than a pass through the
layers. The iteration moves the nodes towards the roots until round-off in the sum stops it. Then P is evaluated afresh
at the nodes that have moved.
"""

import numpy as np
from numba import njit

from .complex_simd import CELL, LANES, frexp, get, inverse, load, logarithm, put, store, where

_BETWEEN_RESCALINGS = 8  # factors of a product
_LARGEST_LOG = 200
_LONGEST_STEP = 100  # times the largest node; round-off in huge corrections would throw a node out of all range


@njit(error_model="numpy")
def _reciprocal(z: complex) -> complex:
    scale = 1 / (z.real * z.real + z.imag * z.imag + 1e-300)
    return complex(z.real * scale, -z.imag * scale)


@njit(cache=True, nogil=True, error_model="numpy")
def corrections(nodes: np.ndarray, logs: np.ndarray) -> np.ndarray:
    """W from log P at the nodes. Absurdly large ones are cut to a size that `improve` can square."""
    count = len(nodes)
    work = np.empty((2, CELL))
    result = np.empty(count, np.complex128)
    for first in range(0, count, LANES):
        for lane in range(LANES):
            put(work, 0, lane, nodes[min(first + lane, count - 1)])
        points = load(work, 0)
        exponent = 0 * points
        product = exponent + 1
        for j in range(count):
            gap = points - nodes[j]
            if first <= j < first + LANES:
                gap = where(1 << (j - first), 1, gap)
            product = product * gap
            if j % _BETWEEN_RESCALINGS == 0:
                product, more = frexp(product)
                exponent = exponent + more
        store(work, 0, product)
        store(work, 1, exponent)
        for lane in range(min(LANES, count - first)):
            log = logs[first + lane] - logarithm(get(work, 0, lane), work[1, lane])
            result[first + lane] = np.exp(log - max(log.real - _LARGEST_LOG, 0))
    return result


@njit(cache=True, nogil=True, error_model="numpy")
def improve(nodes: np.ndarray, w: np.ndarray, chosen: np.ndarray, enough: np.ndarray, sweeps: int) -> np.ndarray:
    """Better nodes, from their corrections `w`. Each of the `chosen` moves until its step is less than `enough`."""
    work = np.empty((4, CELL))
    roots = nodes.copy()
    active = chosen.copy()
    remaining = len(chosen)
    longest = _LONGEST_STEP * np.abs(nodes).max()
    for _ in range(sweeps):
        kept = 0
        for first in range(0, remaining, LANES):
            for lane in range(LANES):
                put(work, 0, lane, roots[active[min(first + lane, remaining - 1)]])
            points = load(work, 0)
            slope = repulsion = 0 * points
            value = slope + 1
            for j in range(len(nodes)):  # `inverse` leaves out a point's own term.
                response = inverse(points - nodes[j])
                term = response * w[j]
                value = value + term
                slope = slope + term * response
                if roots[j] != nodes[j]:
                    repulsion = repulsion + (response - inverse(points - roots[j]))
            store(work, 1, value)
            store(work, 2, slope)
            store(work, 3, repulsion)
            for lane in range(min(LANES, remaining - first)):
                i = active[first + lane]
                total = get(work, 1, lane)
                if roots[i] == nodes[i]:
                    step = w[i] * _reciprocal(total + w[i] * get(work, 3, lane))
                else:
                    step = total * _reciprocal(total * get(work, 3, lane) - get(work, 2, lane))
                squared = step.real**2 + step.imag**2
                if squared < longest**2:
                    roots[i] -= step
                if squared > enough[i] ** 2:
                    active[kept] = i
                    kept += 1
        remaining = kept
    return roots
