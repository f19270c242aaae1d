"""The one kernel that every scheme runs on: gather weighted columns from neighbours, layers innermost.

It follows a tape (see `schedule` and `tape`). Each column is produced in one place, so threads never write to the same
memory, and a column's arithmetic does not depend on which thread computes it or when.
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

# An instruction makes several columns of one kind. It starts with HEADER integers:
#   kind, its length, profile, scaled gathers, plain gathers
# Each column then has ENTRY integers, and the scratch offset of each column that it gathers:
#   target, its first weight (LOAD: its input), an input to prefetch,
#   and for STORE the target of a later one, whose base is prefetched, or else where its matrix is in the profiles
# The weights of a LAYERED column are not numbers, but the places of their profiles.
HEADER, ENTRY, NO_PREFETCH = 5, 4, -1
KEEP, SUM_FROM_BOTTOM, SUM_FROM_TOP, SUM_OF_ALL, TIMES_MATRIX, SOLVE = map(int, Vertical)
LAYERED, LOAD, STORE = 6, 7, 8


@njit(inline="always")
def _gather(total: Any, scratch: Any, layer: int, code: Any, at: int, weights: Any, first: int, count: int) -> Any:
    for n in range(count):
        total = multiply_add(item(weights, first + n), load(total, scratch, item(code, at + n) + layer), total)
    return total


@njit(inline="always")
def _column(like: Any, scratch: Any, layer: int, code: Any, at: int, weights: Any, form: Any, profiles: Any) -> Any:
    """One run of layers of the column whose entry starts `at`."""
    (profile, scaled, plain), total, first = form, zeros_like(like), item(code, at + 1)
    if scaled:
        total = _gather(total, scratch, layer, code, at + ENTRY, weights, first, scaled)
        total = multiply(total, load(total, profiles, profile + layer))
    return _gather(total, scratch, layer, code, at + ENTRY + scaled, weights, first + scaled, plain)


@njit(inline="always")
def _ask_for(like: Any, ahead: int, rows: Any, source: Any, shift: Any, layer: int) -> None:
    if ahead != NO_PREFETCH:
        row = item(rows, ahead)
        prefetch(like, source, row * source.shape[1] + layer)
        prefetch(four_zeros(), shift, row)


@njit(inline="always")
def _sum_vertically(kind: int, nothing: Any, scratch: Any, start: int, width: int, layers: int) -> None:
    """In place. Each lane carries its own sum from run to run, which takes few moves between lanes."""
    step, total, before, at = lane_count(nothing), nothing, nothing, start
    if kind == SUM_FROM_BOTTOM:
        while at < start + width:
            values = load(nothing, scratch, at)
            total = add(total, trapezoid(before, values))
            store(scratch, at, total)
            before, at = values, at + step
    elif kind == SUM_FROM_TOP:
        total, at = add(nothing, item(scratch, start + layers - 1) / 2), start + width - step
        while at >= start:
            values = load(nothing, scratch, at)
            total = multiply_add(-1.0, trapezoid(values, before), total)
            store(scratch, at, total)
            before, at = values, at - step
    else:
        for at in range(start, start + width, step):
            total = add(total, load(nothing, scratch, at))
        total = add(nothing, horizontal_sum(total))
        for at in range(start, start + width, step):
            store(scratch, at, total)


@njit(inline="always")
def _times_matrix(nothing: Any, scratch: Any, start: int, width: int, profiles: Any, matrix: int) -> None:
    """In place. The matrix is three profiles: the weights of the layer below, of the same one, and of the one above."""
    step, before, values = lane_count(nothing), nothing, load(nothing, scratch, start)
    for layer in range(0, width, step):
        after = load(nothing, scratch, start + layer + step) if layer + step < width else nothing
        below, above = sliding_windows(before, values)[2], sliding_windows(values, after)[0]
        total = multiply(below, load(nothing, profiles, matrix + layer))
        total = multiply_add(values, load(nothing, profiles, matrix + width + layer), total)
        store(scratch, start + layer, multiply_add(above, load(nothing, profiles, matrix + 2 * width + layer), total))
        before, values = values, after


@njit(inline="always")
def _recur(nothing: Any, scratch: Any, start: int, width: int, profiles: Any, table: int, sense: int) -> None:
    """y_j = a_j y_{j∓1} + b_j q_j in place, upwards or downwards, for four layers at a time.

    Written out, y_j follows from four values of q and the y four layers back, with the weights of five profiles.
    """
    total = before = nothing
    for run in range(0, width, 4):
        layer = run if sense > 0 else width - 4 - run
        values, at = load(nothing, scratch, start + layer), table + layer
        one, two, three = sliding_windows(before, values) if sense > 0 else sliding_windows(values, before)
        given = multiply(values, load(nothing, profiles, at))
        given = multiply_add(three if sense > 0 else one, load(nothing, profiles, at + width), given)
        given = multiply_add(two, load(nothing, profiles, at + 2 * width), given)
        given = multiply_add(one if sense > 0 else three, load(nothing, profiles, at + 3 * width), given)
        total = multiply_add(total, load(nothing, profiles, at + 4 * width), given)
        store(scratch, start + layer, total)
        before = values


@helper
def _with_matrix(like: Any, kind: int, code: Any, entries: tuple[int, int, int], scratch: Any, profiles: Any) -> None:
    """What follows the gathering for the columns of an instruction, whose `entries` are a range.

    A solve is the Thomas algorithm: one recurrence upwards, and one back down.
    """
    keep_loops_rolled()
    (at, end, length), width = entries, profiles.shape[1]
    while at < end:
        start, table = item(code, at), item(code, at + 3)
        if kind == TIMES_MATRIX:
            _times_matrix(four_zeros(), scratch, start, width, profiles, table)
        else:
            _recur(four_zeros(), scratch, start, width, profiles, table, 1)
            _recur(four_zeros(), scratch, start, width, profiles, table + 5 * width, -1)
        at += length


@njit(inline="always")
def _layered_column(
    like: Any, scratch: Any, layer: int, code: Any, at: int, weights: Any, count: int, profiles: Any
) -> Any:
    total, first = zeros_like(like), item(code, at + 1)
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
    uncached: bool,
) -> None:
    """out = (base − base_shift) + scale · F(source − source_shift), or just F(...) if `base` is empty.

    Arrays of columns are (rows, width), and a shift has one value for each column. `rows` finds each input in
    `source`. `sums` gets the depth sums of as many rows of `out` as it holds, weighted by `profiles[1]`.
    `profiles[0]` is 1 in the true layers. With `uncached`, results are written past the caches.
    """
    keep_loops_rolled()
    width, step, scratch = out.shape[1], lane_count(like), scratches[patch]
    end = starts[patch]
    while end < starts[patch + 1]:
        kind, profile, scaled, plain = item(code, end), item(code, end + 2), item(code, end + 3), item(code, end + 4)
        begin, end, length = end + HEADER, end + item(code, end + 1), ENTRY + scaled + plain
        if kind == LOAD:
            for at in range(begin, end, ENTRY):
                target, row = item(code, at), item(rows, item(code, at + 1))
                shift = -item(source_shift, row)
                for layer in range(0, width, step):
                    store(scratch, target + layer, add(load(like, source, row * width + layer), shift))
            continue
        form = profile * width, scaled, plain
        for layer in range(0, width, step):
            at, is_padded = begin - length, layers < layer + step
            if kind == LAYERED:
                while (at := at + length) < end:
                    _ask_for(like, item(code, at + 2), rows, source, source_shift, layer)
                    total = _layered_column(like, scratch, layer, code, at, weights, plain, profiles)
                    store(scratch, item(code, at) + layer, total)
                continue
            if kind != STORE:  # In a loop of their own, intermediates leave the registers to what they need.
                is_masked = is_padded and kind != KEEP
                while (at := at + length) < end:  # `range` would divide
                    _ask_for(like, item(code, at + 2), rows, source, source_shift, layer)
                    total = _column(like, scratch, layer, code, at, weights, form, profiles)
                    if is_masked:
                        total = multiply(total, load(total, profiles, layer))
                    store(scratch, item(code, at) + layer, total)
                continue
            while (at := at + length) < end:
                _ask_for(like, item(code, at + 2), rows, source, source_shift, layer)
                total, target = _column(like, scratch, layer, code, at, weights, form, profiles), item(code, at)
                place = target * width + layer
                if len(base):
                    prefetch(like, base, item(code, at + 3) * width + layer)
                    total = multiply_add(scale, total, add(load(total, base, place), -item(base_shift, target)))
                if is_padded:
                    total = multiply(total, load(total, profiles, layer))
                if uncached:
                    store_nontemporal(out, place, total)
                else:
                    store(out, place, total)
                if target < len(sums):
                    below = item(sums, target) if layer else 0.0
                    sums[target] = below + horizontal_sum(multiply(total, load(total, profiles, width + layer)))
        if SUM_FROM_BOTTOM <= kind <= SUM_OF_ALL:
            at = begin
            while at < end:
                _sum_vertically(kind, four_zeros(), scratch, item(code, at), width, layers)
                at += length
        elif TIMES_MATRIX <= kind <= SOLVE:
            _with_matrix(like, kind, code, (begin, end, length), scratch, profiles)
    if uncached:
        fence()
