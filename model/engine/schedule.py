"""Order the columns of all stages into tapes, so that one pass over memory computes them all.

The results are taken along a space-filling curve in small blocks. Just before a block come the intermediate
columns that it is the first to need. They live in a small scratch area, whose slots are reused and so stay in
cache. Each thread has a patch of the curve, and computes for itself the intermediates on that patch's rim.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numba import njit
from scipy import sparse

from .fields import Stage, Variable
from .kernel import HEADER, LOAD, STORE

_NEVER = np.iinfo(np.int32).max


@dataclass(frozen=True)
class Tape:
    """Instructions for `kernel.sweep`. Row p of `starts` is where patch p begins in `code` and in `weights`."""

    code: np.ndarray
    weights: np.ndarray
    starts: np.ndarray
    profiles: list[np.ndarray]
    slots: int


def in_order(outputs: Sequence[Stage]) -> list[Stage]:
    """The intermediate stages of `outputs`, each after those that it reads."""
    found: dict[Stage, None] = {}

    def visit(stage: Stage) -> None:
        for source in (*stage.scaled.terms, *stage.plain.terms):
            if isinstance(source, Stage) and source not in found:
                visit(source)
                found[source] = None

    for output in outputs:
        visit(output)
    return list(found)


def variables_read(outputs: Sequence[Stage]) -> set[Variable]:
    stages = (*in_order(outputs), *outputs)
    sources = (source for stage in stages for source in (*stage.scaled.terms, *stage.plain.terms))
    return {source for source in sources if isinstance(source, Variable)}


def schedule(
    inputs: Sequence[Variable], outputs: Sequence[Stage], order: np.ndarray, block: int, patches: int, width: int
) -> Tape:
    """Tapes that compute the stacked rows of `outputs` in the given `order`, `block` rows at a time."""
    inner = in_order(outputs)
    stages = [*inner, *outputs]
    sources: list[Variable | Stage] = [*inputs, *inner]
    sizes = [part.size for part in (*sources, *outputs)]
    first_output = sum(part.size for part in sources)

    # One node for each column: of the state, of the intermediates, of the results.
    first_node = dict(zip(sources, np.cumsum([0, *sizes]).tolist(), strict=False))

    def table(stage: Stage) -> sparse.csr_array:
        """The weights of a stage's columns, on all nodes as scaled sources and then again as plain ones."""
        rows, nodes, values = [np.zeros(0, int)], [np.zeros(0, int)], [np.zeros(0)]
        for offset, field in ((0, stage.scaled), (first_output, stage.plain)):
            for source, weights in field.terms.items():
                rows.append(np.repeat(np.arange(stage.size), np.diff(weights.indptr)))
                nodes.append(weights.indices + (offset + first_node[source]))
                values.append(weights.data)
        places = np.concatenate(rows, dtype=np.int32), np.concatenate(nodes, dtype=np.int32)
        return sparse.csr_array((np.concatenate(values), places), shape=(stage.size, 2 * first_output))

    loaded = sparse.csr_array((sum(part.size for part in inputs), 2 * first_output))
    graph = sparse.vstack([loaded, *map(table, stages)], format="csr")
    graph.sort_indices()
    edges = graph.indptr.astype(np.int64), graph.indices.astype(np.int32, copy=False)
    kinds = np.repeat([LOAD] * len(inputs) + [int(stage.vertical) for stage in inner] + [STORE] * len(outputs), sizes)
    profiled = [stage for stage in stages if stage.profile is not None]
    numbers = [2 + profiled.index(stage) if stage.profile is not None else 0 for stage in stages]
    profile = np.repeat([0] * len(inputs) + numbers, sizes)

    sequences = []
    for rows in np.array_split(order, patches):
        needed = np.full(len(kinds), _NEVER, np.int32)
        needed[first_output + rows] = np.arange(len(rows)) // block
        _propagate(*edges, first_output, needed)
        sequences.append(np.argsort(needed, kind="stable")[: np.count_nonzero(needed < _NEVER)])

    gathers = np.diff(graph.indptr)
    lengths = [(HEADER * len(nodes) + gathers[nodes].sum(), gathers[nodes].sum()) for nodes in sequences]
    starts = np.cumsum([(0, 0), *lengths], axis=0)
    code, weights = np.empty(starts[-1, 0], np.int32), np.empty(starts[-1, 1])
    slots = 0
    for nodes, (at, first) in zip(sequences, starts, strict=False):
        layout = (HEADER, LOAD, STORE, first_output, width, block)
        used = _write(*edges, graph.data, kinds, profile, nodes, layout, code[at:], weights[first:])
        slots = max(slots, used)
    return Tape(code, weights, starts, [stage.profile for stage in stages if stage.profile is not None], slots)


@njit(cache=True)
def _propagate(indptr: np.ndarray, indices: np.ndarray, sources: int, needed: np.ndarray) -> None:
    """A column is needed in the first block that needs one of its readers."""
    for node in range(len(needed) - 1, -1, -1):
        for entry in range(indptr[node], indptr[node + 1]):
            source = indices[entry] % sources
            needed[source] = min(needed[source], needed[node])


@njit(cache=True)
def _write(
    indptr: np.ndarray,
    indices: np.ndarray,
    data: np.ndarray,
    kinds: np.ndarray,
    profile: np.ndarray,
    nodes: np.ndarray,
    layout: tuple[int, int, int, int, int, int],
    code: np.ndarray,
    weights: np.ndarray,
) -> int:
    """Write the instructions for `nodes`, and return how many scratch slots they use."""
    header, load, store, sources, width, block = layout
    readers = np.zeros(sources, np.int32)
    for node in nodes:
        for entry in range(indptr[node], indptr[node + 1]):
            readers[indices[entry] % sources] += 1
    slot, free = np.zeros(sources, np.int32), np.zeros(sources, np.int32)
    at = first = slots = spare = 0
    scout = lead = 0  # `scout` runs ahead through `nodes`, and is `lead` loads in front
    for node in nodes:
        target = node - sources
        if kinds[node] != store:
            if spare:
                spare -= 1
                slot[node] = free[spare]
            else:
                slot[node] = slots
                slots += 1
            target = slot[node] * width
        ahead = -1
        if kinds[node] == load:
            lead -= 1
        elif lead < block:
            while scout < len(nodes) and ahead < 0:
                if kinds[nodes[scout]] == load:
                    lead += 1
                    if lead > 0:
                        ahead = nodes[scout]
                scout += 1
        count, scaled = indptr[node + 1] - indptr[node], 0
        for n in range(count):
            entry = indptr[node] + n
            source = indices[entry] % sources
            scaled += indices[entry] < sources
            code[at + header + n], weights[first + n] = slot[source] * width, data[entry]
            readers[source] -= 1
            if not readers[source]:
                free[spare] = slot[source]
                spare += 1
        code[at], code[at + 1], code[at + 2] = kinds[node], target, ahead
        code[at + 3], code[at + 4], code[at + 5] = (
            node if kinds[node] == load else profile[node],
            scaled,
            count - scaled,
        )
        at += header + count
        first += count
    return slots
