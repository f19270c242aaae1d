"""Write an order of columns as the instructions that `kernel.sweep` follows.

Intermediate columns live in a scratch area, whose slots are reused and so stay in cache.
"""

from dataclasses import dataclass

import numpy as np
from numba import njit

from .kernel import ENTRY, HEADER, LOAD, NO_PREFETCH, STORE

# Counted in the values that the kernel loads or computes:
_LEAD = 48 * 64  # how early a column is asked for from memory
_SMALL = 2**15  # a sweep that stays in the L2 cache


@dataclass(frozen=True)
class Graph:
    """One node for each column: of the inputs and the intermediates, which are the `sources`, then of the results.

    A node gathers `indices` with `weights`, as a row of a CSR matrix does. So many of the first are `scaled` by a
    profile. It belongs to a `part`, which is an input or a stage, and has one of the `kinds` and `profiles`.
    Further profiles are the `tables` of matrices and of layered weights. A part's matrix starts at one of `matrices`.
    """

    indptr: np.ndarray
    indices: np.ndarray
    weights: np.ndarray
    scaled: np.ndarray
    part: np.ndarray
    kinds: list[int]
    profiles: list[np.ndarray | None]
    matrices: list[int]
    tables: list[np.ndarray]
    sources: int


@dataclass(frozen=True)
class Tape:
    """`starts` tells where each patch begins in `code`. Instructions number the rows of `profiles` from 2."""

    code: np.ndarray
    weights: np.ndarray
    starts: np.ndarray
    profiles: list[np.ndarray]
    slots: int


def write_tape(graph: Graph, sequences: list[np.ndarray], width: int) -> Tape:
    """`sequences` gives the nodes of each patch, in order."""
    weights, firsts = np.empty_like(graph.weights), np.empty(len(graph.part), np.int32)
    used = _share(graph.indptr, graph.weights, np.zeros(2**16, np.int32), weights, firsts)
    codes, slots = zip(*(_instructions(graph, nodes, firsts, width) for nodes in sequences), strict=True)
    profiles = [profile for profile in graph.profiles if profile is not None] + graph.tables
    return Tape(np.concatenate(codes), weights[:used].copy(), np.cumsum([0, *map(len, codes)]), profiles, max(slots))


def _instructions(graph: Graph, nodes: np.ndarray, firsts: np.ndarray, width: int) -> tuple[np.ndarray, int]:
    """The code of one patch, and how many scratch slots it uses."""
    part, counts, scaled = graph.part[nodes], np.diff(graph.indptr)[nodes], graph.scaled[nodes]
    kind = np.array(graph.kinds)[part]
    profile = 1 + np.cumsum([profile is not None for profile in graph.profiles])[part]
    opens = np.diff([part, counts, scaled], prepend=-1).any(0)
    ends = np.cumsum(HEADER * opens + ENTRY + counts)
    entries = ends - counts - ENTRY
    headers = entries[opens] - HEADER

    code = np.zeros(ends[-1], np.int32)
    size = np.diff(headers, append=len(code))
    for at, values in enumerate([kind[opens], size, profile[opens], scaled[opens], (counts - scaled)[opens]]):
        code[headers + at] = values
    code[entries + 1], code[entries + 2] = np.where(kind == LOAD, nodes, firsts[nodes]), NO_PREFETCH
    code[entries + 3] = np.array(graph.matrices)[part]
    code[entries[kind == STORE] + 3] = np.roll(nodes[kind == STORE] - graph.sources, -_LEAD // (4 * width))

    last_use, slot, free = np.zeros((3, graph.sources), np.int32)
    slots = _place(graph.indptr, graph.indices, nodes, entries, ENTRY, width, last_use, slot, free, code)
    if len(nodes) * width > _SMALL:
        _ask_ahead(nodes, kind == LOAD, entries + 2, _LEAD // width, code)
    return code, slots


@njit(cache=True)
def _share(indptr: np.ndarray, weights: np.ndarray, seen: np.ndarray, kept: np.ndarray, firsts: np.ndarray) -> int:
    """Fill `kept` with the rows of `weights`, less most repeats, and return its length. A lattice leaves few."""
    bits, used = weights.view(np.int64), 0
    for row in range(len(firsts)):
        start, count, key = indptr[row], indptr[row + 1] - indptr[row], 0
        for n in range(count):
            key = (key ^ bits[start + n] ^ (key >> 29)) * 0x2545F4914F6CDD1D
        key = (key >> 48) & (len(seen) - 1)
        same = seen[key] + count <= used
        for n in range(count):
            kept[used + n] = weights[start + n]
            same = same and kept[seen[key] + n] == weights[start + n]
        if not same:
            seen[key] = used
            used += count
        firsts[row] = seen[key]
    return used


@njit(cache=True)
def _place(
    indptr: np.ndarray,
    indices: np.ndarray,
    nodes: np.ndarray,
    entries: np.ndarray,
    entry_size: int,
    width: int,
    last_use: np.ndarray,
    slot: np.ndarray,
    free: np.ndarray,
    code: np.ndarray,
) -> int:
    """Give each source the offset of a `slot` until its last use, write targets and gathers, and count the slots."""
    for turn in range(len(nodes)):
        for edge in range(indptr[nodes[turn]], indptr[nodes[turn] + 1]):
            last_use[indices[edge]] = edge
    slots = spare = 0
    for turn in range(len(nodes)):
        node, at = nodes[turn], entries[turn]
        if node >= len(slot):
            code[at] = node - len(slot)
        elif spare:
            spare -= 1
            code[at] = slot[node] = free[spare]
        else:
            code[at] = slot[node] = slots * width
            slots += 1
        for edge in range(indptr[node], indptr[node + 1]):
            source = indices[edge]
            code[at + entry_size + edge - indptr[node]] = slot[source]
            if last_use[source] == edge:
                free[spare] = slot[source]
                spare += 1
    return slots


@njit(cache=True)
def _ask_ahead(nodes: np.ndarray, is_load: np.ndarray, requests: np.ndarray, lead: int, code: np.ndarray) -> None:
    """Let computed columns prefetch the inputs, one each, about `lead` turns early."""
    asker = 0
    for turn in range(len(nodes)):
        if is_load[turn]:
            while asker < turn and (asker < turn - lead or is_load[asker]):
                asker += 1
            if asker < turn:
                code[requests[asker]] = nodes[turn]
                asker += 1
