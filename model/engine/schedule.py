"""Order the columns of all stages, so that one pass over memory computes them all.

Each thread has a compact patch of the results, and computes for itself the intermediates on that patch's rim. It
goes to and fro through the patch in narrow strips, a small block at a time. Just before a block come the
intermediate columns that it is the first to need, so these are still in cache when they are read.
"""

from collections.abc import Sequence

import numpy as np
from numba import njit
from scipy import sparse

from eady.mesh.ordering import hilbert_order

from .fields import Stage, Variable, in_order
from .kernel import LOAD, STORE
from .tape import Graph, Tape, write_tape

_BLOCK = 32 * 64  # values of the results: with its intermediates, a block should fit well within the L2 cache
_NEVER = np.iinfo(np.int32).max


def schedule(
    inputs: Sequence[Variable], outputs: Sequence[Stage], positions: np.ndarray, patches: int, width: int
) -> Tape:
    """The tape that computes the stacked rows of `outputs`, which lie at `positions`."""
    graph, block = _graph(inputs, outputs), max(16, _BLOCK // width)
    sequences = []
    for rows in np.array_split(hilbert_order(positions), patches) if patches > 1 else [np.arange(len(positions))]:
        needed = np.full(len(graph.part), _NEVER, np.int32)
        needed[graph.sources + rows[_strip_order(positions[rows], 2 * block)]] = np.arange(len(rows)) // block
        _propagate(graph.indptr, graph.indices, needed)
        sequences.append(np.argsort(needed, kind="stable")[: np.count_nonzero(needed < _NEVER)])
    return write_tape(graph, sequences, width)


def _strip_order(points: np.ndarray, square: int) -> np.ndarray:
    """To and fro along x, in strips as high as a square that holds so many points."""
    x, y = (points - points.min(0)).T
    strip = y // (np.sqrt(square * x.max() * y.max() / len(points)) or np.inf)
    return np.lexsort((np.where(strip % 2, -x, x), strip))


def _graph(inputs: Sequence[Variable], outputs: Sequence[Stage]) -> Graph:
    inner = in_order(outputs)
    stages = [*inner, *outputs]
    sources: list[Variable | Stage] = [*inputs, *inner]
    sizes = [part.size for part in (*sources, *outputs)]
    count = sum(part.size for part in sources)
    first_node = dict(zip(sources, np.cumsum([0, *sizes]).tolist(), strict=False))

    def table(stage: Stage) -> sparse.csr_array:
        """The weights of a stage's columns, on all nodes as scaled sources and then again as plain ones."""
        rows, nodes, values = [np.zeros(0, int)], [np.zeros(0, int)], [np.zeros(0)]
        for offset, field in ((0, stage.scaled), (count, stage.plain)):
            for source, weights in field.terms.items():
                rows.append(np.repeat(np.arange(stage.size), np.diff(weights.indptr)))
                nodes.append(weights.indices + (offset + first_node[source]))
                values.append(weights.data)
        places = np.concatenate(rows, dtype=np.int32), np.concatenate(nodes, dtype=np.int32)
        return sparse.csr_array((np.concatenate(values), places), shape=(stage.size, 2 * count))

    loaded = sparse.csr_array((sum(part.size for part in inputs), 2 * count))
    edges = sparse.vstack([loaded, *map(table, stages)], format="csr")
    edges.sort_indices()
    indptr = edges.indptr.astype(np.int64)
    return Graph(
        indptr,
        (edges.indices % max(count, 1)).astype(np.int32, copy=False),
        edges.data,
        scaled=np.diff(np.append(0, np.cumsum(edges.indices < count))[indptr]),
        part=np.repeat(np.arange(len(sizes)), sizes),
        kinds=[LOAD] * len(inputs) + [int(stage.vertical) for stage in inner] + [STORE] * len(outputs),
        profiles=[getattr(part, "profile", None) for part in (*inputs, *stages)],
        sources=count,
    )


@njit(cache=True)
def _propagate(indptr: np.ndarray, indices: np.ndarray, needed: np.ndarray) -> None:
    """A column is needed in the first block that needs one of its readers."""
    for node in range(len(needed) - 1, -1, -1):
        for entry in range(indptr[node], indptr[node + 1]):
            needed[indices[entry]] = min(needed[indices[entry]], needed[node])
