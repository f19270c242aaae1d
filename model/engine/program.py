"""Stages made ready to run: their tapes, their scratch space and the layout of their arrays."""

from collections.abc import Sequence

import numpy as np

from eady.mesh.ordering import hilbert_order

from . import kernel
from .fields import Stage, Variable
from .lanes import LINE
from .schedule import schedule
from .threads import Guarded, thread_count

sweep = Guarded(kernel.sweep)

_BLOCK_VALUES = 64 * 32  # results in a block: with its intermediates it should fit well within the L2 cache
_CACHED = 2**21  # values; a larger result will have left the cache before it is read
_VALUES_PER_THREAD = 8192  # below this, waking another thread costs more than it saves


def padded_width(layers: int) -> int:
    """Columns are padded with zeros to whole cache lines."""
    return -(-layers // LINE) * LINE


def columns(rows: int, width: int) -> np.ndarray:
    """Zeros of shape (rows, width) that start on a cache line."""
    raw = np.zeros(rows * width + 8)
    skip = -raw.ctypes.data % 64 // 8
    return raw[skip : skip + rows * width].reshape(rows, width)


def threads_for(values: int) -> int:
    return int(np.clip(values // _VALUES_PER_THREAD, 1, thread_count()))


class Program:
    """Computes the stacked `outputs`, whose rows lie at `positions`, from the stacked `inputs`.

    `shares` weighs the layers in depth sums.
    """

    def __init__(
        self,
        inputs: Sequence[Variable],
        outputs: Sequence[Stage],
        positions: np.ndarray,
        layers: int,
        shares: np.ndarray | None = None,
    ):
        self.layers, self.width = layers, padded_width(layers)
        self.input_rows, self.output_rows = sum(variable.size for variable in inputs), len(positions)
        patches = threads_for(self.output_rows * self.width)
        block = max(16, _BLOCK_VALUES // self.width)
        tape = schedule(inputs, outputs, hilbert_order(positions), block, patches, self.width)

        profiles = columns(2 + len(tape.profiles), self.width)
        profiles[:, :layers] = [np.ones(layers), np.ones(layers) if shares is None else shares, *tape.profiles]
        scratch = columns(patches, max(1, tape.slots) * self.width)
        lines = (0,) * (self.width // LINE)
        self._tables = (lines, tape.code, tape.weights, tape.starts, scratch, profiles, layers)
        self._no_shift, self._no_base = np.zeros(self.input_rows), np.zeros((0, self.width))
        self._no_sums, self._is_large = np.zeros(0), self.output_rows * self.width > _CACHED

    def into(self, source: np.ndarray, out: np.ndarray) -> None:
        """out = F(source), for padded arrays from `columns`."""
        if source.shape != (self.input_rows, self.width) or out.shape != (self.output_rows, self.width):
            raise ValueError("the arrays do not have this program's padded shapes")
        self.shifted(source, self._no_shift, out, self._no_sums)

    def shifted(self, source: np.ndarray, source_shift: np.ndarray, out: np.ndarray, sums: np.ndarray) -> None:
        """out = F(source − source_shift). `out` may be rows of `source` that F does not read."""
        self.stage(source, source_shift, self._no_base, self._no_shift, 1.0, out, sums)

    def stage(
        self,
        source: np.ndarray,
        source_shift: np.ndarray,
        base: np.ndarray,
        base_shift: np.ndarray,
        scale: float,
        out: np.ndarray,
        sums: np.ndarray,
    ) -> None:
        """A Runge–Kutta stage in the same pass; see `kernel.sweep`. `out` may be `base`, but not `source`."""
        uncached = self._is_large and out is not base and out.ctypes.data % (8 * LINE) == 0
        sweep(*self._tables, source, source_shift, base, base_shift, scale, out, sums, uncached)

    def __call__(self, values: np.ndarray) -> np.ndarray:
        """F(values), for a plain array (rows, layers)."""
        source, out = columns(self.input_rows, self.width), columns(self.output_rows, self.width)
        source[:, : self.layers] = values
        self.into(source, out)
        return out[:, : self.layers]
