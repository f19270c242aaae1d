"""For numba: `LANES` complex numbers as one value in vector registers, with + − * and a few functions.

No lane ever feels another, so a result does not depend on the lane or the company in which it was computed.
In memory a value is a cell of 2 `LANES` floats: the real parts, then the imaginary ones.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import njit, types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

LANES = 8
CELL = 2 * LANES

_REALS, _BITS = ir.VectorType(ir.DoubleType(), LANES), ir.VectorType(ir.IntType(64), LANES)
_WHOLE = ir.VectorType(ir.IntType(32), LANES)
_PAIR = ir.LiteralStructType([_REALS, _REALS])
_FUSED = ("contract",)


class _Lanes(types.Type):
    pass


_lanes = _Lanes("Lanes")


@register_model(_Lanes)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _PAIR)


def cells(*shape: int) -> np.ndarray:
    """Zeroed cells (*shape, CELL) that start on a line of the cache."""
    size = int(np.prod(shape)) * CELL
    spare = np.zeros(size + 8)
    first = -spare.ctypes.data // 8 % 8
    return spare[first : first + size].reshape(*shape, CELL)


@njit
def put(array: np.ndarray, cell: int, lane: int, value: complex) -> None:
    array[cell, lane], array[cell, LANES + lane] = value.real, value.imag


@njit
def get(array: np.ndarray, cell: int, lane: int) -> complex:
    return complex(array[cell, lane], array[cell, LANES + lane])


@njit
def logarithm(mantissa: complex, exponent: float) -> complex:
    """Of a lane of the two results of `frexp`."""
    return np.log(mantissa) + np.log(2.0) * exponent


def _compiled(result: Any, *arguments: Any) -> Callable[[Callable[..., Any]], Any]:
    """Make a function for numba of one that takes a builder and LLVM's values.

    Complex values come as pairs (real, imaginary), and may go so. An argument of type None is an array: its address.
    """

    def decorate(build: Callable[..., Any]) -> Any:
        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            given = (_unpacked(context, builder, *pair) for pair in zip(signature.args, values, strict=True))
            return _packed(context, builder, result, build(builder, *given))

        def typed(*actual: Any) -> Any:
            return result(*(wanted or one for wanted, one in zip(arguments, actual, strict=True))), generate

        typers = (lambda _, a: typed(a), lambda _, a, b: typed(a, b), lambda _, a, b, c: typed(a, b, c))
        return intrinsic(typers[len(arguments) - 1])

    return decorate


def _unpacked(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    if isinstance(kind, types.Array):
        return builder.bitcast(context.make_array(kind)(context, builder, value).data, _PAIR.as_pointer())
    return [builder.extract_value(value, part) for part in (0, 1)] if kind in (_lanes, types.complex128) else value


def _packed(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    if isinstance(kind, types.UniTuple):
        return context.make_tuple(builder, kind, [_packed(context, builder, _lanes, one) for one in value])
    return cgutils.make_anonymous_struct(builder, list(value)) if kind == _lanes else value


def _operator(symbol: Any) -> Callable[[Callable[..., Any]], None]:
    def register(build: Callable[..., Any]) -> None:
        function = _compiled(_lanes, _lanes, _lanes)(build)
        overload(symbol)(lambda a, b: (lambda a, b: function(a, b)) if a == b == _lanes else None)

    return register


def _constant(value: float, vector: ir.VectorType = _REALS) -> ir.Constant:
    return ir.Constant(vector, [value] * LANES)


def _norm(builder: Any, z: Any) -> Any:
    return builder.fadd(*(builder.fmul(part, part, flags=_FUSED) for part in z), flags=_FUSED)


@_operator(operator.add)
def _add(builder: Any, a: Any, b: Any) -> Any:
    return [builder.fadd(*parts, flags=_FUSED) for parts in zip(a, b, strict=True)]


@_operator(operator.sub)
def _subtract(builder: Any, a: Any, b: Any) -> Any:
    return [builder.fsub(*parts, flags=_FUSED) for parts in zip(a, b, strict=True)]


@_operator(operator.mul)
def _multiply(builder: Any, a: Any, b: Any) -> Any:
    rr, ri, ir_, ii = (builder.fmul(x, y, flags=_FUSED) for x in a for y in b)
    return builder.fsub(rr, ii, flags=_FUSED), builder.fadd(ri, ir_, flags=_FUSED)


@_compiled(_lanes, _lanes)
def inverse(builder: Any, z: Any) -> Any:
    """1/z, but 0 for 0."""
    scale = builder.fdiv(_constant(1.0), builder.fadd(_norm(builder, z), _constant(1e-300)))
    return builder.fmul(z[0], scale), builder.fneg(builder.fmul(z[1], scale))


@_compiled(types.UniTuple(_lanes, 2), _lanes)
def frexp(builder: Any, z: Any) -> Any:
    """m and the whole number e with z = m 2^e and |m| near 1, from the exponent's bits."""
    fields = [builder.and_(builder.bitcast(part, _BITS), _constant(2047 << 52, _BITS)) for part in z]
    field = builder.select(builder.icmp_signed(">", *fields), *fields)
    scale = builder.bitcast(builder.sub(_constant(2046 << 52, _BITS), field), _REALS)
    biased = builder.sitofp(builder.trunc(builder.lshr(field, _constant(52, _BITS)), _WHOLE), _REALS)
    return [builder.fmul(part, scale) for part in z], [builder.fsub(biased, _constant(1023.0)), _constant(0.0)]


@_compiled(types.uint8, _lanes, _lanes)
def exceeds(builder: Any, a: Any, b: Any) -> Any:
    """A bit for each lane: whether |a| > |b|."""
    return builder.bitcast(builder.fcmp_ordered(">", _norm(builder, a), _norm(builder, b)), ir.IntType(LANES))


@_compiled(_lanes, types.uint8, _lanes, _lanes)
def where(builder: Any, bits: Any, a: Any, b: Any) -> Any:
    """`a` in the lanes whose bit is set, and `b` in the others."""
    chosen = builder.bitcast(bits, ir.VectorType(ir.IntType(1), LANES))
    return [builder.select(chosen, *parts) for parts in zip(a, b, strict=True)]


@_compiled(_lanes, types.complex128)
def spread(builder: Any, number: Any) -> Any:
    """`number` in every lane."""
    firsts = [builder.insert_element(_constant(0.0), part, ir.IntType(32)(0)) for part in number]
    return [builder.shuffle_vector(first, first, _constant(0, _WHOLE)) for first in firsts]


@_compiled(_lanes, None, types.intp)
def load(builder: Any, array: Any, cell: Any) -> Any:
    """That `cell` of a contiguous array."""
    return [builder.load(cgutils.gep_inbounds(builder, array, cell, part), align=8) for part in (0, 1)]


@_compiled(types.void, None, types.intp, _lanes)
def store(builder: Any, array: Any, cell: Any, z: Any) -> None:
    """The reverse of `load`."""
    for part in (0, 1):
        builder.store(z[part], cgutils.gep_inbounds(builder, array, cell, part), align=8)
