"""The one kernel that every scheme runs on: gather weighted columns from neighbours, layers innermost.

It is a bytecode interpreter; `bytecode` writes its instructions. Each column is produced in one place, so threads
never write to the same memory, and a column's arithmetic does not depend on which thread computes it or when.

Its time goes to loads from cache, not to arithmetic or to interpreting: the same kernel in C was only 5% faster. So
speed comes from gathering fewer columns. Unrolling, padding and several results for one load do not help.

An argument `like` is a SIMD vector of zeros, which only tells how many layers to take at a time.
"""

from typing import Any

import numpy as np
from numba import njit

from eady.runtime.simd import (
    add,
    fence,
    horizontal_sum,
    item,
    lane_count,
    load,
    multiply,
    multiply_add,
    prefetch,
    store,
    store_nontemporal,
    zeros_like,
)

from .fields import Vertical
from .intrinsics import four_zeros, keep_loops_rolled, sliding_windows, trapezoid
from .tasks import Task, helper

# An instruction makes several columns of one kind. Its header holds, at these offsets:
KIND = 0
LENGTH = 1  # of the whole instruction
PROFILE = 2  # the row of `profiles` that scales the first gathers
SCALED = 3  # how many gathers of each column are scaled
PLAIN = 4  # how many are not
HEADER = 5  # the header's size

# An entry for each column follows. It holds, at these offsets:
TARGET = 0  # where the column goes: an offset in the scratch area, or for STORE a row of the result
OPERAND = 1  # the index of its first weight, or for LOAD its input
PREFETCH = 2  # an input that a later LOAD needs, or NO_PREFETCH
EXTRA = 3  # where its matrix starts in `profiles`, or for STORE a later target, whose base is prefetched
ENTRY = 4  # from here on, the scratch offset of each column that it gathers
NO_PREFETCH = -1

# The kinds. The weights of a LAYERED column are offsets in `profiles`, so each layer has its own.
KEEP, SUM_FROM_BOTTOM, SUM_FROM_TOP, SUM_OF_ALL, TIMES_MATRIX, SOLVE = map(int, Vertical)
LAYERED = 6
LOAD = 7
STORE = 8


@njit(inline="always")
def _gather(total: Any, scratch: Any, layer: int, code: Any, at: int, weights: Any, first: int, count: int) -> Any:
    for n in range(count):
        total = multiply_add(item(weights, first + n), load(total, scratch, item(code, at + n) + layer), total)
    return total


@njit(inline="always")
def _column(like: Any, scratch: Any, layer: int, code: Any, at: int, weights: Any, form: Any, profiles: Any) -> Any:
    """One SIMD vector of the column whose entry starts `at`."""
    profile, scaled, plain = form
    total = zeros_like(like)
    first = item(code, at + OPERAND)
    if scaled:
        total = _gather(total, scratch, layer, code, at + ENTRY, weights, first, scaled)
        total = multiply(total, load(total, profiles, profile + layer))
    return _gather(total, scratch, layer, code, at + ENTRY + scaled, weights, first + scaled, plain)


@njit(inline="always")
def _prefetch_input(like: Any, ahead: int, rows: Any, source: Any, shift: Any, layer: int) -> None:
    if ahead != NO_PREFETCH:
        row = item(rows, ahead)
        prefetch(like, source, row * source.shape[1] + layer)
        prefetch(four_zeros(), shift, row)


@njit(inline="always")
def _sum_vertically(kind: int, like: Any, scratch: Any, start: int, width: int, layers: int) -> None:
    """Prefix sums, in place. Each lane carries its own sum from one vector to the next, which takes few shuffles."""
    step = lane_count(like)
    total = before = like
    at = start
    if kind == SUM_FROM_BOTTOM:
        while at < start + width:
            values = load(like, scratch, at)
            total = add(total, trapezoid(before, values))
            store(scratch, at, total)
            before = values
            at += step
    elif kind == SUM_FROM_TOP:
        total = add(like, item(scratch, start + layers - 1) / 2)
        at = start + width - step
        while at >= start:
            values = load(like, scratch, at)
            total = multiply_add(-1.0, trapezoid(values, before), total)
            store(scratch, at, total)
            before = values
            at -= step
    else:
        for at in range(start, start + width, step):
            total = add(total, load(like, scratch, at))
        total = add(like, horizontal_sum(total))
        for at in range(start, start + width, step):
            store(scratch, at, total)


@njit(inline="always")
def _times_matrix(like: Any, scratch: Any, start: int, width: int, profiles: Any, matrix: int) -> None:
    """In place. The matrix is three profiles: the weights of the layer below, of the same one, and of the one above."""
    step = lane_count(like)
    before = like
    values = load(like, scratch, start)
    for layer in range(0, width, step):
        after = load(like, scratch, start + layer + step) if layer + step < width else like
        below = sliding_windows(before, values)[2]
        above = sliding_windows(values, after)[0]
        total = multiply(below, load(like, profiles, matrix + layer))
        total = multiply_add(values, load(like, profiles, matrix + width + layer), total)
        store(scratch, start + layer, multiply_add(above, load(like, profiles, matrix + 2 * width + layer), total))
        before = values
        values = after


@njit(inline="always")
def _recurrence(like: Any, scratch: Any, start: int, width: int, profiles: Any, table: int, sense: int) -> None:
    """y_j = a_j y_{j∓1} + b_j q_j in place, upwards or downwards, for four layers at a time.

    The recurrence is unrolled: y_j follows from four values of q and the y four layers back. Five profiles hold the
    weights.
    """
    total = before = like
    for done in range(0, width, 4):
        layer = done if sense > 0 else width - 4 - done
        values = load(like, scratch, start + layer)
        at = table + layer
        one, two, three = sliding_windows(before, values) if sense > 0 else sliding_windows(values, before)
        given = multiply(values, load(like, profiles, at))
        given = multiply_add(three if sense > 0 else one, load(like, profiles, at + width), given)
        given = multiply_add(two, load(like, profiles, at + 2 * width), given)
        given = multiply_add(one if sense > 0 else three, load(like, profiles, at + 3 * width), given)
        total = multiply_add(total, load(like, profiles, at + 4 * width), given)
        store(scratch, start + layer, total)
        before = values


@helper
def _apply_matrix(like: Any, kind: int, code: Any, entries: tuple[int, int, int], scratch: Any, profiles: Any) -> None:
    """Apply an instruction's tridiagonal matrix, or its inverse, to its columns. `entries` is (start, end, stride).

    A solve is the Thomas algorithm: one recurrence upwards, and one back down.
    """
    keep_loops_rolled()
    at, end, length = entries
    width = profiles.shape[1]
    while at < end:
        start = item(code, at + TARGET)
        table = item(code, at + EXTRA)
        if kind == TIMES_MATRIX:
            _times_matrix(four_zeros(), scratch, start, width, profiles, table)
        else:
            _recurrence(four_zeros(), scratch, start, width, profiles, table, 1)
            _recurrence(four_zeros(), scratch, start, width, profiles, table + 5 * width, -1)
        at += length


@njit(inline="always")
def _layered_column(
    like: Any, scratch: Any, layer: int, code: Any, at: int, weights: Any, count: int, profiles: Any
) -> Any:
    total = zeros_like(like)
    first = item(code, at + OPERAND)
    for n in range(count):
        weight = load(total, profiles, int(item(weights, first + n)) + layer)
        total = multiply_add(weight, load(total, scratch, item(code, at + ENTRY + n) + layer), total)
    return total


@Task
def sweep(
    patch: int,
    patches: int,
    like: Any,
    code: np.ndarray,
    weights: np.ndarray,
    starts: np.ndarray,
    rows: np.ndarray,
    scratches: np.ndarray,
    profiles: np.ndarray,
    layers: int,
    source: np.ndarray,
    source_shift: np.ndarray,
    base: np.ndarray,
    base_shift: np.ndarray,
    scale: float,
    out: np.ndarray,
    sums: np.ndarray,
    nontemporal: bool,
) -> None:
    """out = (base − base_shift) + scale · F(source − source_shift), or just F(...) if `base` is empty.

    Arrays of columns are (rows, width), and a shift has one value for each column. `rows` finds each input in
    `source`. `sums` gets the depth sums of as many rows of `out` as it holds, weighted by `profiles[1]`.
    `profiles[0]` is 1 in the layers and 0 in the padding. With `nontemporal`, results are written past the caches.
    """
    keep_loops_rolled()
    width = out.shape[1]
    step = lane_count(like)
    scratch = scratches[patch]
    end = starts[patch]
    while end < starts[patch + 1]:
        kind = item(code, end + KIND)
        profile = item(code, end + PROFILE)
        scaled = item(code, end + SCALED)
        plain = item(code, end + PLAIN)
        begin = end + HEADER
        end += item(code, end + LENGTH)
        length = ENTRY + scaled + plain
        if kind == LOAD:
            for at in range(begin, end, ENTRY):
                target = item(code, at + TARGET)
                row = item(rows, item(code, at + OPERAND))
                shift = -item(source_shift, row)
                for layer in range(0, width, step):
                    store(scratch, target + layer, add(load(like, source, row * width + layer), shift))
            continue
        form = profile * width, scaled, plain
        for layer in range(0, width, step):
            at = begin - length
            is_padded = layers < layer + step
            if kind == LAYERED:
                while (at := at + length) < end:
                    _prefetch_input(like, item(code, at + PREFETCH), rows, source, source_shift, layer)
                    total = _layered_column(like, scratch, layer, code, at, weights, plain, profiles)
                    store(scratch, item(code, at + TARGET) + layer, total)
                continue
            if kind != STORE:  # In a loop of their own, intermediates leave the registers to what they need.
                is_masked = is_padded and kind != KEEP
                while (at := at + length) < end:  # `range` would divide
                    _prefetch_input(like, item(code, at + PREFETCH), rows, source, source_shift, layer)
                    total = _column(like, scratch, layer, code, at, weights, form, profiles)
                    if is_masked:
                        total = multiply(total, load(total, profiles, layer))
                    store(scratch, item(code, at + TARGET) + layer, total)
                continue
            while (at := at + length) < end:
                _prefetch_input(like, item(code, at + PREFETCH), rows, source, source_shift, layer)
                total = _column(like, scratch, layer, code, at, weights, form, profiles)
                target = item(code, at + TARGET)
                place = target * width + layer
                if len(base):
                    prefetch(like, base, item(code, at + EXTRA) * width + layer)
                    total = multiply_add(scale, total, add(load(total, base, place), -item(base_shift, target)))
                if is_padded:
                    total = multiply(total, load(total, profiles, layer))
                if nontemporal:
                    store_nontemporal(out, place, total)
                else:
                    store(out, place, total)
                if target < len(sums):
                    below = item(sums, target) if layer else 0.0
                    sums[target] = below + horizontal_sum(multiply(total, load(total, profiles, width + layer)))
        if SUM_FROM_BOTTOM <= kind <= SUM_OF_ALL:
            at = begin
            while at < end:
                _sum_vertically(kind, four_zeros(), scratch, item(code, at + TARGET), width, layers)
                at += length
        elif TIMES_MATRIX <= kind <= SOLVE:
            _apply_matrix(like, kind, code, (begin, end, length), scratch, profiles)
    if nontemporal:
        fence()
