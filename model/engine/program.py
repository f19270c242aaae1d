"""Stages made ready to run: their bytecode, their scratch space and the layout of their arrays."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from eady.runtime.simd import CACHE_LINE, Simd, aligned_zeros

from .factoring import factored
from .fields import Stage, Variable
from .kernel import sweep
from .plan import Plan
from .schedule import schedule
from .tasks import Call
from .threads import thread_count

# A result of more values leaves the cache before it is read, so it is stored past the cache.
# Without this, the steps of a large `run` take about a quarter longer.
_CACHED = 2**21
_VALUES_PER_THREAD = 8192  # below this, waking another thread costs more than it saves


def padded_width(layers: int) -> int:
    """Columns are padded with zeros to whole cache lines."""
    return -(-layers // CACHE_LINE) * CACHE_LINE


def _simd_type(width: int) -> Simd:
    """As many lanes as fit in registers and divide a column. So all widths share three compiled kernels."""
    return Simd(math.gcd(width, 4 * CACHE_LINE))


class Shifted(NamedTuple):
    """Padded columns (rows, width) that stand for values − shift, with one `shift` for each column.

    The shift is the surface pressure's correction. The kernel subtracts it as it reads, which saves a pass over memory.
    """

    values: np.ndarray
    shift: np.ndarray

    @classmethod
    def zeros(cls, rows: int, width: int) -> "Shifted":
        return cls(aligned_zeros(rows, width), np.zeros(rows))

    def part(self, rows: slice) -> "Shifted":
        return Shifted(self.values[rows], self.shift[rows])

    def get(self, layers: int) -> np.ndarray:
        return self.values[:, :layers] - self.shift[:, None]

    def set(self, values: np.ndarray) -> None:
        self.values[:, : values.shape[1]] = values
        self.shift[:] = 0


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
        self.layers = layers
        self.width = padded_width(layers)
        self.input_rows = sum(variable.size for variable in inputs)
        self.output_rows = len(positions)
        patches = threads_for(self.output_rows * self.width)
        bytecode = schedule(inputs, factored(outputs), positions, patches, self.width)

        stacked = np.vstack([np.ones(layers), np.ones(layers) if shares is None else shares, *bytecode.profiles])
        profiles = aligned_zeros(len(stacked), self.width)
        profiles[:, :layers] = stacked
        scratch = aligned_zeros(patches, max(1, bytecode.slots) * self.width)
        self._bytecode = bytecode
        self._space = (scratch, profiles, layers)
        self._rows = np.arange(self.input_rows, dtype=np.int32)
        self._no_shift = np.zeros(self.input_rows)

    def call(
        self,
        source: Shifted,
        out: np.ndarray,
        sums: np.ndarray | None = None,
        base: Shifted | None = None,
        scale: float = 1.0,
        rows: np.ndarray | None = None,
    ) -> Call:
        """out = F(source), or with a `base`, as in a Runge–Kutta stage, base + scale · F(source).

        `sums` gets the depth sums of `out`. `rows` finds the inputs in `source`, unless they are stacked in order.
        `out` may be the values of `base`, or rows of `source` that F does not read.
        """
        bytecode = self._bytecode
        base = base or Shifted.zeros(0, self.width)
        nontemporal = out.size > _CACHED and out is not base.values and out.ctypes.data % (8 * CACHE_LINE) == 0
        rows = self._rows if rows is None else rows.astype(np.int32)
        sums = np.zeros(0) if sums is None else sums
        tables = _simd_type(self.width), bytecode.code, bytecode.weights, bytecode.starts, rows, *self._space
        return sweep(*tables, *source, *base, float(scale), out, sums, nontemporal, parts=len(bytecode.starts) - 1)

    def into(self, source: np.ndarray, out: np.ndarray) -> None:
        """out = F(source), for padded arrays from `aligned_zeros`."""
        if source.shape != (self.input_rows, self.width) or out.shape != (self.output_rows, self.width):
            raise ValueError("the arrays do not have this program's padded shapes")
        Plan([self.call(Shifted(source, self._no_shift), out)]).run()

    def __call__(self, values: np.ndarray) -> np.ndarray:
        """F(values), for a plain array (rows, layers)."""
        source = aligned_zeros(self.input_rows, self.width)
        out = aligned_zeros(self.output_rows, self.width)
        source[:, : self.layers] = values
        self.into(source, out)
        return out[:, : self.layers]
