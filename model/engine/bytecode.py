"""Write an order of columns as the bytecode that `kernel.sweep` interprets.

Intermediate columns live in a scratch area. Its slots are given out by linear-scan register allocation: a slot is
free again after its column's last use, so the area stays small and in cache.
"""

from dataclasses import dataclass

import numpy as np
from numba import njit

from .kernel import (
    ENTRY,
    EXTRA,
    HEADER,
    KIND,
    LENGTH,
    LOAD,
    NO_PREFETCH,
    OPERAND,
    PLAIN,
    PREFETCH,
    PROFILE,
    SCALED,
    STORE,
)

# Counted in the values that the kernel loads or computes:
_PREFETCH_DISTANCE = 48 * 64  # how early a column is prefetched
_SMALL = 2**15  # a sweep that stays in the L2 cache, and needs no prefetching


@dataclass(frozen=True)
class Graph:
    """The data-flow graph, with one node for each column: first the inputs, then the intermediates, then the results.

    indptr, indices, weights  which nodes each node gathers, and with which weights, as in a CSR matrix
    scaled    for each node, how many of its first gathers are scaled by a profile
    part      for each node, the input or stage that it belongs to
    kinds     for each part, its kind of instruction
    profiles  for each part, its profile, if it has one
    matrices  for each part, where its matrix starts among the kernel's profiles
    tables    further profiles, which hold matrices and layered weights
    sources   the number of inputs and intermediates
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
class Bytecode:
    """`starts` tells where each patch begins in `code`. Instructions number the rows of `profiles` from 2."""

    code: np.ndarray
    weights: np.ndarray
    starts: np.ndarray
    profiles: list[np.ndarray]
    slots: int


def assemble(graph: Graph, sequences: list[np.ndarray], width: int) -> Bytecode:
    """`sequences` gives the nodes of each patch, in order."""
    weights = np.empty_like(graph.weights)
    firsts = np.empty(len(graph.part), np.int32)
    used = _deduplicate(graph.indptr, graph.weights, np.zeros(2**16, np.int32), weights, firsts)
    codes, slots = zip(*(_instructions(graph, nodes, firsts, width) for nodes in sequences), strict=True)
    profiles = [profile for profile in graph.profiles if profile is not None] + graph.tables
    return Bytecode(
        np.concatenate(codes), weights[:used].copy(), np.cumsum([0, *map(len, codes)]), profiles, max(slots)
    )


def _instructions(graph: Graph, nodes: np.ndarray, firsts: np.ndarray, width: int) -> tuple[np.ndarray, int]:
    """The code of one patch, and how many scratch slots it uses."""
    part = graph.part[nodes]
    counts = np.diff(graph.indptr)[nodes]
    scaled = graph.scaled[nodes]
    kind = np.array(graph.kinds)[part]
    profile = 1 + np.cumsum([profile is not None for profile in graph.profiles])[part]
    opens = np.diff([part, counts, scaled], prepend=-1).any(0)  # where a new instruction starts
    ends = np.cumsum(HEADER * opens + ENTRY + counts)
    entries = ends - counts - ENTRY
    headers = entries[opens] - HEADER

    code = np.zeros(ends[-1], np.int32)
    code[headers + KIND] = kind[opens]
    code[headers + LENGTH] = np.diff(headers, append=len(code))
    code[headers + PROFILE] = profile[opens]
    code[headers + SCALED] = scaled[opens]
    code[headers + PLAIN] = (counts - scaled)[opens]
    code[entries + OPERAND] = np.where(kind == LOAD, nodes, firsts[nodes])
    code[entries + PREFETCH] = NO_PREFETCH
    code[entries + EXTRA] = np.array(graph.matrices)[part]
    targets = nodes[kind == STORE] - graph.sources
    code[entries[kind == STORE] + EXTRA] = np.roll(targets, -_PREFETCH_DISTANCE // (4 * width))

    last_use, slot, free = np.zeros((3, graph.sources), np.int32)
    slots = _allocate_slots(graph.indptr, graph.indices, nodes, entries, ENTRY, width, last_use, slot, free, code)
    if len(nodes) * width > _SMALL:
        _insert_prefetches(nodes, kind == LOAD, entries + PREFETCH, _PREFETCH_DISTANCE // width, code)
    return code, slots


@njit(cache=True)
def _deduplicate(
    indptr: np.ndarray, weights: np.ndarray, seen: np.ndarray, kept: np.ndarray, firsts: np.ndarray
) -> int:
    """Copy the rows of `weights` to `kept`, but for those found in the hash table `seen`. Return the length used.

    `firsts` gets where each row starts. On a lattice nearly all rows repeat.
    Without this, the steps of a large `run` take about a quarter longer.
    """
    bits = weights.view(np.int64)
    used = 0
    for row in range(len(firsts)):
        start = indptr[row]
        count = indptr[row + 1] - indptr[row]
        key = 0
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
def _allocate_slots(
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
    for position in range(len(nodes)):
        for edge in range(indptr[nodes[position]], indptr[nodes[position] + 1]):
            last_use[indices[edge]] = edge
    slots = spare = 0
    for position in range(len(nodes)):
        node = nodes[position]
        at = entries[position]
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
def _insert_prefetches(
    nodes: np.ndarray, is_load: np.ndarray, requests: np.ndarray, distance: int, code: np.ndarray
) -> None:
    """Let each computed column prefetch one input, about `distance` columns before it is loaded.

    Without this, the steps of a large `run` take about a fifth longer.
    """
    host = 0
    for position in range(len(nodes)):
        if is_load[position]:
            while host < position and (host < position - distance or is_load[host]):
                host += 1
            if host < position:
                code[requests[host]] = nodes[position]
                host += 1
