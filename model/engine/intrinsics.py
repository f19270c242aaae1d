"""The numba intrinsics that only the kernel needs. A SIMD vector holds adjacent layers of one column."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from eady.runtime.simd import Simd, emit, intrinsic, shuffle, splat


@intrinsic
def keep_loops_rolled(_: Any) -> Any:
    """For a function whose loops are short. Unrolled, they take longer to enter than to run, and long to compile."""
    return emit(types.void(), lambda b: [b.function.attributes.add(name) for name in ("optsize", "noinline")])


@intrinsic
def four_zeros(_: Any) -> Any:
    """A vector that fits one AVX register, so that moving values between its lanes is cheap."""
    return emit(Simd(4)(), lambda b: splat(b, ir.DoubleType()(0), 4))


@intrinsic
def trapezoid(_: Any, low: Any, high: Any) -> Any:
    """For two adjacent vectors of n values q: lane j is q_j / 2 + q_{j+1} + ... + q_{j+n−1} + q_{j+n} / 2."""

    def build(builder: Any, first: Any, second: Any) -> Any:
        total = builder.fmul(builder.fadd(first, second), splat(builder, ir.DoubleType()(0.5), low.lanes))
        for start in range(1, low.lanes):
            total = builder.fadd(total, shuffle(builder, first, second, list(range(start, start + low.lanes))))
        return total

    return emit(low(low, high), build)


@intrinsic
def sliding_windows(_: Any, low: Any, high: Any) -> Any:
    """For two adjacent vectors of n values: those that start 1, 2, ..., n − 1 lanes after `low` does."""

    def build(builder: Any, first: Any, second: Any) -> Any:
        windows = (list(range(start, start + low.lanes)) for start in range(1, low.lanes))
        return cgutils.pack_array(builder, [shuffle(builder, first, second, picks) for picks in windows])

    return emit(types.UniTuple(low, low.lanes - 1)(low, high), build)
