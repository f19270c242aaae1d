"""SIMD for numba: a run of adjacent layers as one value that stays in registers.

numba's own loops would store and reload a running sum at every neighbour, and test for aliasing each time.
Arrays here are flat, of float64, and are not bounds-checked.
"""

import math
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import models, register_model

# An intrinsic is called without its first parameter, which type checkers cannot know.
intrinsic: Any = extending.intrinsic

LINE = 8  # values in a cache line
_INT = ir.IntType(32)


class Lanes(types.Type):
    """`count` float64 values."""

    def __init__(self, count: int) -> None:
        self.count = count
        super().__init__(f"Lanes{count}")


def lanes_for(width: int) -> Lanes:
    """As many lanes as fit in registers and divide a column. So all widths share three compiled kernels."""
    return Lanes(math.gcd(width, 4 * LINE))


@register_model(Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: Lanes) -> None:
        super().__init__(manager, lanes, ir.VectorType(ir.DoubleType(), lanes.count))


def _emit(signature: Any, build: Callable[..., Any]) -> Any:
    """An intrinsic's result. `build` gets the builder and the arguments, with arrays as pointers to their data."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        values = [
            context.make_array(kind)(context, builder, value).data if isinstance(kind, types.Array) else value
            for kind, value in zip(signature.args, arguments, strict=True)
        ]
        result = build(builder, *values)
        return context.get_dummy_value() if signature.return_type == types.void else result

    return signature, generate


def _shuffle(builder: Any, first: Any, second: Any, picks: list[int]) -> Any:
    return builder.shuffle_vector(first, second, ir.Constant(ir.VectorType(_INT, len(picks)), picks))


def _spread(builder: Any, value: Any, count: int) -> Any:
    if isinstance(value.type, ir.VectorType):
        return value
    single = builder.insert_element(ir.Constant(ir.VectorType(value.type, count), ir.Undefined), value, _INT(0))
    return _shuffle(builder, single, single, [0] * count)


def _address(builder: Any, data: Any, offset: Any, count: int) -> Any:
    return builder.bitcast(builder.gep(data, [offset]), ir.VectorType(ir.DoubleType(), count).as_pointer())


@intrinsic
def item(_: Any, array: Any, index: Any) -> Any:
    """array[index], without the test for a negative index."""
    return _emit(array.dtype(array, types.intp), lambda b, data, at: b.load(b.gep(data, [at])))


@intrinsic
def keep_loops_rolled(_: Any) -> Any:
    """For a function whose loops are short. Unrolled, they take longer to enter than to run, and long to compile."""
    return _emit(types.void(), lambda b: [b.function.attributes.add(name) for name in ("optsize", "noinline")])


@intrinsic
def zeros(_: Any, like: Any) -> Any:
    return _emit(like(like), lambda b, _: _spread(b, ir.DoubleType()(0), like.count))


@intrinsic
def short(_: Any, like: Any) -> Any:
    """Zeros in four lanes, among which moving values is cheap."""
    return _emit(Lanes(4)(like), lambda b, _: _spread(b, ir.DoubleType()(0), 4))


@intrinsic
def lane_count(_: Any, lanes: Any) -> Any:
    return _emit(types.int64(lanes), lambda b, _: ir.IntType(64)(lanes.count))


@intrinsic
def load(_: Any, like: Any, array: Any, offset: Any) -> Any:
    """As many values as `like` has, from `offset` on."""
    signature = like(like, array, types.intp)
    return _emit(signature, lambda b, _, data, at: b.load(_address(b, data, at, like.count), align=8))


@intrinsic
def store(_: Any, array: Any, offset: Any, lanes: Any) -> Any:
    signature = types.void(array, types.intp, lanes)
    return _emit(signature, lambda b, data, at, value: b.store(value, _address(b, data, at, lanes.count), align=8))


@intrinsic
def prefetch(_: Any, like: Any, array: Any, offset: Any) -> Any:
    """Ask for what `load` would read, without waiting for it."""

    def build(builder: Any, _: Any, data: Any, at: Any) -> None:
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, _INT, _INT, _INT])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        for lane in range(0, like.count, LINE):
            address = builder.bitcast(builder.gep(builder.gep(data, [at]), [_INT(lane)]), cgutils.voidptr_t)
            builder.call(function, [address, _INT(0), _INT(2), _INT(1)])

    return _emit(types.void(like, array, types.intp), build)


@intrinsic
def add(_: Any, lanes: Any, other: Any) -> Any:
    """lanes + other, which may be one number."""
    return _emit(lanes(lanes, other), lambda b, x, y: b.fadd(x, _spread(b, y, lanes.count)))


@intrinsic
def multiply(_: Any, lanes: Any, other: Any) -> Any:
    return _emit(lanes(lanes, other), lambda b, x, y: b.fmul(x, y))


@intrinsic
def add_scaled(_: Any, total: Any, weight: Any, lanes: Any) -> Any:
    """total + weight · lanes, as one instruction where the processor has it. The weight may be lanes too."""

    def build(builder: Any, start: Any, factor: Any, value: Any) -> Any:
        kind = ir.FunctionType(start.type, [start.type] * 3)
        function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.fmuladd.v{total.count}f64")
        return builder.call(function, [_spread(builder, factor, total.count), value, start])

    return _emit(total(total, weight if isinstance(weight, Lanes) else types.float64, lanes), build)


@intrinsic
def lane_sum(_: Any, lanes: Any) -> Any:
    def build(builder: Any, value: Any) -> Any:
        while (half := value.type.count // 2) >= 1:
            low, high = (_shuffle(builder, value, value, list(range(at, at + half))) for at in (0, half))
            value = builder.fadd(low, high)
        return builder.extract_element(value, _INT(0))

    return _emit(types.float64(lanes), build)


@intrinsic
def trapezoid(_: Any, low: Any, high: Any) -> Any:
    """For two adjacent runs of n values q: lane j is q_j / 2 + q_{j+1} + ... + q_{j+n−1} + q_{j+n} / 2."""

    def build(builder: Any, first: Any, second: Any) -> Any:
        total = builder.fmul(builder.fadd(first, second), _spread(builder, ir.DoubleType()(0.5), low.count))
        for start in range(1, low.count):
            total = builder.fadd(total, _shuffle(builder, first, second, list(range(start, start + low.count))))
        return total

    return _emit(low(low, high), build)


@intrinsic
def between(_: Any, low: Any, high: Any) -> Any:
    """For two adjacent runs: all runs that start inside the first, from the lowest up."""

    def build(builder: Any, first: Any, second: Any) -> Any:
        picks = (list(range(start, start + low.count)) for start in range(1, low.count))
        return cgutils.pack_array(builder, [_shuffle(builder, first, second, its) for its in picks])

    return _emit(types.UniTuple(low, low.count - 1)(low, high), build)


@intrinsic
def stream(_: Any, array: Any, offset: Any, lanes: Any) -> Any:
    """`store` past the caches, which spares reading what is overwritten. The address must start a cache line."""

    def build(builder: Any, data: Any, at: Any, value: Any) -> None:
        instruction = builder.store(value, _address(builder, data, at, lanes.count), align=8 * LINE)
        instruction.set_metadata("nontemporal", builder.module.add_metadata([_INT(1)]))

    return _emit(types.void(array, types.intp, lanes), build)


@intrinsic
def fence(_: Any) -> Any:
    """Make all that was streamed visible to other threads, which ordinary synchronization does not promise."""
    return _emit(types.void(), lambda b: b.fence("seq_cst"))
