"""Complex arithmetic on the SIMD type, for numba: the operators + − * and a few functions.

In memory a value is a cell. In an array of floats a cell holds `LANES` real parts and then as many imaginary ones.
In a complex array a cell is one number, so the same code also serves a single lane. A plain number stands for itself
in every lane. SIMD lanes are independent, so results do not depend on batching.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import njit, types
from numba.core import cgutils
from numba.extending import overload, register_model

from eady.runtime.simd import Simd, SimdModel, emit, intrinsic, shuffle, splat, vector_address

LANES = 16  # with 8, a determinant takes a third longer; with 32, most lanes of a late round would be idle
CELL = 2 * LANES

_FUSED = ("contract",)  # lets the compiler fuse a product with a sum
_INT32 = ir.IntType(32)
_INT64 = ir.IntType(64)


class _Complex(Simd):
    """`count` complex numbers: the real parts in the lower half of the vector, and the imaginary ones in the upper."""

    def __init__(self, count: int) -> None:
        super().__init__(2 * count)
        self.count = count
        self.name = f"ComplexSimd{count}"


register_model(_Complex)(SimdModel)


@njit
def put(array: np.ndarray, cell: int, lane: int, value: complex) -> None:
    array[cell, lane] = value.real
    array[cell, LANES + lane] = value.imag


@njit
def get(array: np.ndarray, cell: int, lane: int) -> complex:
    return complex(array[cell, lane], array[cell, LANES + lane])


@njit
def logarithm(mantissa: complex, exponent: float) -> complex:
    """Of one lane of the two results of `frexp`."""
    return np.log(mantissa) + np.log(2.0) * exponent


def _type_of_cell(array: Any) -> _Complex:
    return _Complex(1 if array.dtype == types.complex128 else LANES)


def _operand(kind: Any) -> Any:
    """Any plain number is converted to a complex one."""
    return kind if isinstance(kind, _Complex) else types.complex128


def _parts(builder: Any, z: Any, count: int) -> list[Any]:
    """The real and the imaginary parts, as two vectors."""
    if isinstance(z.type, ir.VectorType):
        return [shuffle(builder, z, z, list(range(first, first + count))) for first in (0, count)]
    return [splat(builder, builder.extract_value(z, part), count) for part in (0, 1)]


def _joined(builder: Any, real: Any, imaginary: Any) -> Any:
    return shuffle(builder, real, imaginary, list(range(2 * real.type.count)))


def _squared_modulus(builder: Any, z: Any) -> Any:
    return builder.fadd(*(builder.fmul(part, part, flags=_FUSED) for part in z), flags=_FUSED)


def _operator(symbol: Any) -> Callable[[Callable[..., Any]], None]:
    """Define an operator by a function of LLVM's builder and of the `_parts` of both operands."""

    def define(formula: Callable[..., Any]) -> None:
        @intrinsic
        def apply(_: Any, a: Any, b: Any) -> Any:
            simd = a if isinstance(a, _Complex) else b

            def build(builder: Any, *operands: Any) -> Any:
                return _joined(builder, *formula(builder, *(_parts(builder, z, simd.count) for z in operands)))

            return emit(simd(_operand(a), _operand(b)), build)

        @overload(symbol)
        def choose(a: Any, b: Any) -> Any:
            return implementation if _Complex in (type(a), type(b)) else None

        def implementation(a: Any, b: Any) -> Any:
            return apply(a, b)

    return define


@_operator(operator.add)
def _add(builder: Any, a: Any, b: Any) -> Any:
    return [builder.fadd(*parts, flags=_FUSED) for parts in zip(a, b, strict=True)]


@_operator(operator.sub)
def _subtract(builder: Any, a: Any, b: Any) -> Any:
    return [builder.fsub(*parts, flags=_FUSED) for parts in zip(a, b, strict=True)]


@_operator(operator.mul)
def _multiply(builder: Any, a: Any, b: Any) -> Any:
    both_real, mixed, other_mixed, both_imaginary = (builder.fmul(x, y, flags=_FUSED) for x in a for y in b)
    return builder.fsub(both_real, both_imaginary, flags=_FUSED), builder.fadd(mixed, other_mixed, flags=_FUSED)


@intrinsic
def inverse(_: Any, simd: Any) -> Any:
    """1/z, but 0 for 0."""

    def build(builder: Any, z: Any) -> Any:
        real, imaginary = parts = _parts(builder, z, simd.count)
        scale = builder.fdiv(real.type(1.0), builder.fadd(_squared_modulus(builder, parts), real.type(1e-300)))
        return _joined(builder, builder.fmul(real, scale), builder.fneg(builder.fmul(imaginary, scale)))

    return emit(simd(simd), build)


@intrinsic
def frexp(_: Any, simd: Any) -> Any:
    """m and the whole number e with z = m 2^e and |m| near 1, from the bits of the exponent."""

    def build(builder: Any, z: Any) -> Any:
        parts = _parts(builder, z, simd.count)
        reals = parts[0].type
        bits = ir.VectorType(_INT64, simd.count)
        fields = [builder.and_(builder.bitcast(part, bits), bits(2047 << 52)) for part in parts]
        larger = builder.select(builder.icmp_signed(">", *fields), *fields)
        scale = builder.bitcast(builder.sub(bits(2046 << 52), larger), reals)
        biased = builder.trunc(builder.lshr(larger, bits(52)), ir.VectorType(_INT32, simd.count))
        mantissa = _joined(builder, *(builder.fmul(part, scale) for part in parts))
        exponent = _joined(builder, builder.fsub(builder.sitofp(biased, reals), reals(1023.0)), reals(0.0))
        return cgutils.pack_array(builder, [mantissa, exponent])

    return emit(types.UniTuple(simd, 2)(simd), build)


@intrinsic
def exceeds(_: Any, simd: Any, other: Any) -> Any:
    """A bit for each lane: whether the first value has the larger modulus."""

    def build(builder: Any, *values: Any) -> Any:
        squares = (_squared_modulus(builder, _parts(builder, z, simd.count)) for z in values)
        return builder.zext(builder.bitcast(builder.fcmp_ordered(">", *squares), ir.IntType(simd.count)), _INT64)

    return emit(types.int64(simd, other), build)


@intrinsic
def where(_: Any, bits: Any, chosen: Any, simd: Any) -> Any:
    """The second argument in the lanes whose bit is set, and the third in the others."""

    def build(builder: Any, bits: Any, *values: Any) -> Any:
        mask = builder.bitcast(builder.trunc(bits, ir.IntType(simd.count)), ir.VectorType(ir.IntType(1), simd.count))
        pairs = zip(*(_parts(builder, z, simd.count) for z in values), strict=True)
        return _joined(builder, *(builder.select(mask, *pair) for pair in pairs))

    return emit(simd(types.int64, _operand(chosen), simd), build)


def _cell_address(builder: Any, data: Any, cell: Any, simd: _Complex) -> Any:
    floats = builder.bitcast(data, ir.DoubleType().as_pointer())
    return vector_address(builder, floats, builder.mul(cell, cell.type(simd.lanes)), simd.lanes)


@intrinsic
def load(_: Any, array: Any, cell: Any) -> Any:
    """That `cell` of a contiguous array."""
    simd = _type_of_cell(array)
    return emit(simd(array, types.intp), lambda b, data, at: b.load(_cell_address(b, data, at, simd), align=8))


@intrinsic
def operand(_: Any, array: Any, numbers: Any, cell: Any) -> Any:
    """As `load`. But the cell −1 − n stands for the n-th of the complex `numbers`, in every lane."""
    simd = _type_of_cell(array)

    def build(builder: Any, cells: Any, plain: Any, at: Any) -> Any:
        with builder.if_else(builder.icmp_signed("<", at, at.type(0))) as (is_number, is_cell):
            with is_number:
                number = builder.load(builder.gep(plain, [builder.not_(at)]))
                spread = _joined(builder, *_parts(builder, number, simd.count)), builder.block
            with is_cell:
                loaded = builder.load(_cell_address(builder, cells, at, simd), align=8), builder.block
        value = builder.phi(loaded[0].type)
        value.add_incoming(*spread)
        value.add_incoming(*loaded)
        return value

    return emit(simd(array, numbers, types.intp), build)


@intrinsic
def store(_: Any, array: Any, cell: Any, value: Any) -> Any:
    """The reverse of `load`."""
    simd = _type_of_cell(array)

    def build(builder: Any, data: Any, at: Any, z: Any) -> None:
        builder.store(
            _joined(builder, *_parts(builder, z, simd.count)), _cell_address(builder, data, at, simd), align=8
        )

    return emit(types.void(array, types.intp, _operand(value)), build)
