"""Order the columns of all stages, so that one pass over memory computes them all: loop fusion with overlapped tiling.

Each thread has a compact patch of the results, cut from a Hilbert curve. It recomputes the intermediates in that
patch's halo, and so waits for no other thread. It goes to and fro through the patch in narrow strips, a small block
at a time. Each intermediate column is computed just before the first block that needs it, so it is still in cache
when it is read. Wider strips, or more patches than threads, gain nothing.
"""

from collections.abc import Sequence

import numpy as np
from numba import njit
from scipy import sparse

from eady.mesh.ordering import hilbert_order

from .bytecode import Bytecode, Graph, assemble
from .fields import Field, Stage, Variable, Vertical, in_order
from .kernel import LAYERED, LOAD, STORE
from .layered import tabulated

_BLOCK = 32 * 64  # values of the results: with its intermediates, a block should fit well within the L2 cache
_NEVER = np.iinfo(np.int32).max


def schedule(
    inputs: Sequence[Variable], outputs: Sequence[Stage], positions: np.ndarray, patches: int, width: int
) -> Bytecode:
    """The bytecode that computes the stacked rows of `outputs`, which lie at `positions`."""
    graph = _graph(inputs, outputs, width)
    block = max(16, _BLOCK // width)
    sequences = []
    for rows in np.array_split(hilbert_order(positions), patches) if patches > 1 else [np.arange(len(positions))]:
        needed = np.full(len(graph.part), _NEVER, np.int32)
        needed[graph.sources + rows[_strip_order(positions[rows], 2 * block)]] = np.arange(len(rows)) // block
        _propagate(graph.indptr, graph.indices, needed)
        sequences.append(np.argsort(needed, kind="stable")[: np.count_nonzero(needed < _NEVER)])
    return assemble(graph, sequences, width)


def _strip_order(points: np.ndarray, square: int) -> np.ndarray:
    """To and fro along x. A strip is as high as a square that holds `square` points."""
    x, y = (points - points.min(0)).T
    strip = y // (np.sqrt(square * x.max() * y.max() / len(points)) or np.inf)
    return np.lexsort((np.where(strip % 2, -x, x), strip))


def _graph(inputs: Sequence[Variable], outputs: Sequence[Stage], width: int) -> Graph:
    inner = in_order(outputs)
    stages = [*inner, *outputs]
    sources: list[Variable | Stage] = [*inputs, *inner]
    sizes = [part.size for part in (*sources, *outputs)]
    count = sum(part.size for part in sources)
    first_node = dict(zip(sources, np.cumsum([0, *sizes]).tolist(), strict=False))

    profiles = [getattr(part, "profile", None) for part in (*inputs, *stages)]
    tables: list[np.ndarray] = []

    def add_table(table: np.ndarray) -> int:
        """Add a table, and return where it starts among the kernel's profiles."""
        tables.append(table)
        return width * (2 + sum(profile is not None for profile in profiles) + sum(map(len, tables[:-1])))

    def on_nodes(scaled: Field, plain: Field) -> sparse.csr_array:
        """A stage's weights as a matrix with two columns for each source: all scaled gathers, then all plain ones."""
        rows = [np.zeros(0, int)]
        nodes = [np.zeros(0, int)]
        values = [np.zeros(0)]
        for offset, field in ((0, scaled), (count, plain)):
            for source, weights in field.terms.items():
                rows.append(np.repeat(np.arange(plain.size), np.diff(weights.indptr)))
                nodes.append(weights.indices + (offset + first_node[source]))
                values.append(weights.data)
        places = np.concatenate(rows, dtype=np.int32), np.concatenate(nodes, dtype=np.int32)
        return sparse.csr_array((np.concatenate(values), places), shape=(plain.size, 2 * count))

    def gathers(stage: Stage) -> sparse.csr_array:
        if not stage.layered:
            return on_nodes(stage.scaled, stage.plain)
        fields, its_profiles = zip(*stage.layered, strict=True)
        places, table = tabulated([on_nodes(stage.scaled, field) for field in fields], np.array(its_profiles))
        places.data = add_table(table) + width * (places.data - 1)
        return places

    matrices = [0 if stage.matrix is None else add_table(_bands(stage)) for stage in stages]
    loaded = sparse.csr_array((sum(part.size for part in inputs), 2 * count))
    edges = sparse.vstack([loaded, *map(gathers, stages)], format="csr")
    edges.sort_indices()
    indptr = edges.indptr.astype(np.int64)
    kinds = [LAYERED if stage.layered else int(stage.vertical) for stage in inner]
    return Graph(
        indptr,
        (edges.indices % max(count, 1)).astype(np.int32, copy=False),
        edges.data,
        scaled=np.diff(np.append(0, np.cumsum(edges.indices < count))[indptr]),
        part=np.repeat(np.arange(len(sizes)), sizes),
        kinds=[LOAD] * len(inputs) + kinds + [STORE] * len(outputs),
        profiles=profiles,
        matrices=[0] * len(inputs) + matrices,
        tables=tables,
        sources=count,
    )


def _bands(stage: Stage) -> np.ndarray:
    """A stage's tridiagonal matrix as the profiles that the kernel takes."""
    assert stage.matrix is not None
    below = np.append(0, stage.matrix.diagonal(-1))
    above = np.append(stage.matrix.diagonal(1), 0)
    middle = stage.matrix.diagonal().copy()
    if stage.vertical == Vertical.TIMES_MATRIX:
        return np.array([below, middle, above])
    for layer in range(1, len(middle)):
        middle[layer] -= below[layer] * above[layer - 1] / middle[layer - 1]
    upwards = _unrolled(-below / middle, 1 / middle)
    downwards = _unrolled(-(above / middle)[::-1], np.ones(len(middle)))[:, ::-1]
    return np.vstack([upwards, downwards])


def _unrolled(carried: np.ndarray, own: np.ndarray) -> np.ndarray:
    """For y_j = carried_j y_{j−1} + own_j q_j, the weights of q_j to q_{j−3} in y_j, and that of y_{j−4}."""
    rows = []
    product = np.ones(len(own))
    for back in range(4):
        rows.append(product * np.roll(own, back))
        product = product * np.roll(carried, back)  # The first layer carries nothing, so what wraps round gets 0.
    return np.array([*rows, product])


@njit(cache=True)
def _propagate(indptr: np.ndarray, indices: np.ndarray, needed: np.ndarray) -> None:
    """A column is needed in the first block that needs one of its readers."""
    for node in range(len(needed) - 1, -1, -1):
        for entry in range(indptr[node], indptr[node + 1]):
            needed[indices[entry]] = min(needed[indices[entry]], needed[node])
