"""The one kernel that every scheme runs on: gather weighted columns from neighbours, layers innermost.

It follows a tape (see `schedule`). Each instruction produces one column, so threads never write to the same
place, and a column's arithmetic does not depend on which thread computes it or when.
"""

from typing import Any

import numpy as np
from numba import njit

from .fields import Vertical
from .lanes import (
    LINE,
    add,
    add_scaled,
    fence,
    item,
    lane_count,
    lane_sum,
    load,
    multiply,
    prefetch,
    running_sum,
    store,
    stream,
)
from .tasks import Task

# An instruction is HEADER integers, then the scratch offset of each column that it gathers:
#   kind, target, input to prefetch (or −1), profile (LOAD: input), scaled gathers, plain gathers
HEADER = 6
KEEP, SUM_FROM_BOTTOM, SUM_FROM_TOP, SUM_OF_ALL = map(int, Vertical)
LOAD, STORE = 4, 5


@njit(inline="always")
def _gather(total: Any, scratch: Any, layer: int, code: Any, at: int, weights: Any, first: int, count: int) -> Any:
    for n in range(count):
        total = add_scaled(total, item(weights, first + n), load(total, scratch, item(code, at + n) + layer))
    return total


@Task
def sweep(
    patch: int,
    patches: int,
    nothing: Any,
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
    `source`. Unless it is empty, `sums` gets the depth sums of `out`, weighted by `profiles[1]`. `profiles[0]` is 1
    in the true layers. With `uncached`, results are written past the caches.
    """
    width, step, scratch = out.shape[1], lane_count(nothing), scratches[patch]
    at, first, end = starts[patch, 0], starts[patch, 1], starts[patch + 1, 0]
    while at < end:
        kind, target, ahead, profile = item(code, at), item(code, at + 1), item(code, at + 2), item(code, at + 3)
        scaled, plain = item(code, at + 4), item(code, at + 5)
        at += HEADER
        if ahead >= 0:
            ahead = item(rows, ahead)
            for layer in range(0, width, LINE):
                prefetch(source, ahead * width + layer)
                if len(base):
                    prefetch(base, ahead * width + layer)
        if kind == LOAD:
            row = item(rows, profile)
            shift = -item(source_shift, row)
            for layer in range(0, width, step):
                store(scratch, target + layer, add(load(nothing, source, row * width + layer), shift))
            continue

        below = 0.0
        for layer in range(0, width, step):
            total = nothing
            if scaled:
                total = _gather(total, scratch, layer, code, at, weights, first, scaled)
                total = multiply(total, load(total, profiles, profile * width + layer))
            total = _gather(total, scratch, layer, code, at + scaled, weights, first + scaled, plain)
            if kind == KEEP:
                store(scratch, target + layer, total)
            elif kind == STORE:
                place = target * width + layer
                if len(base):
                    total = add_scaled(add(load(total, base, place), -item(base_shift, target)), scale, total)
                if layers < width:
                    total = multiply(total, load(total, profiles, layer))
                if len(sums):
                    below += lane_sum(multiply(total, load(total, profiles, width + layer)))
                if uncached:
                    stream(out, place, total)
                else:
                    store(out, place, total)
            else:
                store(scratch, target + layer, add_scaled(add(running_sum(total), below), -0.5, total))
                below += lane_sum(total)
        if kind == SUM_FROM_TOP:
            top = -item(scratch, target + layers - 1)
            for layer in range(0, width, step):
                store(scratch, target + layer, add(load(nothing, scratch, target + layer), top))
        elif kind == SUM_OF_ALL:
            for layer in range(0, width, step):
                store(scratch, target + layer, add(nothing, below))
        elif kind == STORE and len(sums):
            sums[target] = below
        at += scaled + plain
        first += scaled + plain
    if uncached:
        fence()
