"""An explicit SIMD type for numba: several float64 values, its lanes, that stay together in vector registers.

numba's own vectorized loops would store and reload a running sum in each pass, and test for aliasing each time.
The functions here are numba intrinsics, so only compiled code can call them. They take contiguous arrays as flat
ones, and check no bounds.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import models, register_model

# An intrinsic is called without its first parameter, which type checkers cannot know.
intrinsic: Any = extending.intrinsic

CACHE_LINE = 8  # float64 values
_INT = ir.IntType(32)


class Simd(types.Type):
    """The numba type of a vector of so many `lanes`."""

    def __init__(self, lanes: int) -> None:
        self.lanes = lanes
        super().__init__(f"Simd{lanes}")


@register_model(Simd)
class SimdModel(models.PrimitiveModel):
    def __init__(self, manager: Any, simd: Simd) -> None:
        super().__init__(manager, simd, ir.VectorType(ir.DoubleType(), simd.lanes))


def aligned_zeros(rows: int, width: int) -> np.ndarray:
    """Zeros of shape (rows, width) that start on a cache line."""
    raw = np.zeros(rows * width + CACHE_LINE)
    skip = -raw.ctypes.data // raw.itemsize % CACHE_LINE
    return raw[skip : skip + rows * width].reshape(rows, width)


def emit(signature: Any, build: Callable[..., Any]) -> Any:
    """What an intrinsic returns. `build` gets LLVM's builder and the arguments, with arrays as pointers to data."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        values = [
            context.make_array(kind)(context, builder, value).data if isinstance(kind, types.Array) else value
            for kind, value in zip(signature.args, arguments, strict=True)
        ]
        result = build(builder, *values)
        return context.get_dummy_value() if signature.return_type == types.void else result

    return signature, generate


def shuffle(builder: Any, first: Any, second: Any, picks: list[int]) -> Any:
    """For a `build`: the lanes `picks` of two vectors laid end to end."""
    return builder.shuffle_vector(first, second, ir.Constant(ir.VectorType(_INT, len(picks)), picks))


def splat(builder: Any, value: Any, lanes: int) -> Any:
    """For a `build`: one number in all lanes. A vector stays as it is."""
    if isinstance(value.type, ir.VectorType):
        return value
    single = builder.insert_element(ir.Constant(ir.VectorType(value.type, lanes), ir.Undefined), value, _INT(0))
    return shuffle(builder, single, single, [0] * lanes)


def vector_address(builder: Any, data: Any, offset: Any, lanes: int) -> Any:
    return builder.bitcast(builder.gep(data, [offset]), ir.VectorType(ir.DoubleType(), lanes).as_pointer())


@intrinsic
def item(_: Any, array: Any, index: Any) -> Any:
    """array[index], without the test for a negative index."""
    return emit(array.dtype(array, types.intp), lambda b, data, at: b.load(b.gep(data, [at])))


@intrinsic
def zeros_like(_: Any, like: Any) -> Any:
    return emit(like(like), lambda b, _: splat(b, ir.DoubleType()(0), like.lanes))


@intrinsic
def lane_count(_: Any, vector: Any) -> Any:
    return emit(types.int64(vector), lambda b, _: ir.IntType(64)(vector.lanes))


@intrinsic
def load(_: Any, like: Any, array: Any, offset: Any) -> Any:
    """As many values as `like` has lanes, from `offset` on."""
    signature = like(like, array, types.intp)
    return emit(signature, lambda b, _, data, at: b.load(vector_address(b, data, at, like.lanes), align=8))


@intrinsic
def store(_: Any, array: Any, offset: Any, vector: Any) -> Any:
    signature = types.void(array, types.intp, vector)
    return emit(
        signature, lambda b, data, at, value: b.store(value, vector_address(b, data, at, vector.lanes), align=8)
    )


@intrinsic
def store_nontemporal(_: Any, array: Any, offset: Any, vector: Any) -> Any:
    """`store` past the caches, which spares reading what is overwritten. The address must start a cache line."""

    def build(builder: Any, data: Any, at: Any, value: Any) -> None:
        instruction = builder.store(value, vector_address(builder, data, at, vector.lanes), align=8 * CACHE_LINE)
        instruction.set_metadata("nontemporal", builder.module.add_metadata([_INT(1)]))

    return emit(types.void(array, types.intp, vector), build)


@intrinsic
def fence(_: Any) -> Any:
    """Make non-temporal stores visible to other threads, which ordinary synchronization does not promise."""
    return emit(types.void(), lambda b: b.fence("seq_cst"))


@intrinsic
def prefetch(_: Any, like: Any, array: Any, offset: Any) -> Any:
    """Ask for what `load` would read, without waiting for it."""

    def build(builder: Any, _: Any, data: Any, at: Any) -> None:
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, _INT, _INT, _INT])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        for lane in range(0, like.lanes, CACHE_LINE):
            address = builder.bitcast(builder.gep(builder.gep(data, [at]), [_INT(lane)]), cgutils.voidptr_t)
            builder.call(function, [address, _INT(0), _INT(2), _INT(1)])

    return emit(types.void(like, array, types.intp), build)


@intrinsic
def add(_: Any, vector: Any, other: Any) -> Any:
    """vector + other, which may be one number."""
    return emit(vector(vector, other), lambda b, x, y: b.fadd(x, splat(b, y, vector.lanes)))


@intrinsic
def multiply(_: Any, vector: Any, other: Any) -> Any:
    return emit(vector(vector, other), lambda b, x, y: b.fmul(x, y))


@intrinsic
def multiply_add(_: Any, factor: Any, vector: Any, addend: Any) -> Any:
    """factor · vector + addend, fused (FMA) where the processor can. The factor may be one number."""

    def build(builder: Any, x: Any, y: Any, z: Any) -> Any:
        kind = ir.FunctionType(z.type, [z.type] * 3)
        function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.fmuladd.v{vector.lanes}f64")
        return builder.call(function, [splat(builder, x, vector.lanes), y, z])

    return emit(vector(factor if isinstance(factor, Simd) else types.float64, vector, addend), build)


@intrinsic
def horizontal_sum(_: Any, vector: Any) -> Any:
    """The sum of all lanes, taken pairwise."""

    def build(builder: Any, value: Any) -> Any:
        while (half := value.type.count // 2) >= 1:
            low, high = (shuffle(builder, value, value, list(range(at, at + half))) for at in (0, half))
            value = builder.fadd(low, high)
        return builder.extract_element(value, _INT(0))

    return emit(types.float64(vector), build)
