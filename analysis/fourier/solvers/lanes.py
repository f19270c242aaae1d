"""For numba: several complex numbers as one value in vector registers, with + − * and a few functions.

In memory a value is a cell. An array of floats has cells of `LANES` real parts and as many imaginary ones. In a
complex array each number is a cell of one lane, so the same code serves both. A plain number stands for itself in
every lane. No lane ever feels another, so a result does not depend on the company in which it was computed.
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

_FUSED = ("contract",)
_INT32, _INT64 = ir.IntType(32), ir.IntType(64)


def cells(count: int) -> np.ndarray:
    """(count, CELL) zeros that start on a line of the cache."""
    spare = np.zeros(count * CELL + 8)
    first = -spare.ctypes.data // 8 % 8
    return spare[first : first + count * CELL].reshape(count, CELL)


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


class _Lanes(types.Type):
    def __init__(self, width: int) -> None:
        super().__init__(f"Lanes({width})")
        self.width, self.reals = width, ir.VectorType(ir.DoubleType(), width)


@register_model(_Lanes)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: _Lanes) -> None:
        super().__init__(manager, lanes, ir.LiteralStructType([lanes.reals] * 2))


def _compiled(signature: str) -> Callable[[Callable[..., Any]], Any]:
    """Make a function for numba of one that takes a builder and LLVM's values.

    In the `signature`, z is a complex value as a pair of vectors, a the address of an array, and i an integer.
    """
    takes, gives = signature.split(">")

    def decorate(build: Callable[..., Any]) -> Any:
        def typed(*actual: Any) -> Any:
            lanes = next(filter(None, map(_lanes_of, actual)))
            usual = {"z": types.complex128, "i": types.intp}
            wanted = [one if _lanes_of(one) else usual[letter] for letter, one in zip(takes, actual, strict=True)]
            result = {"": types.void, "i": types.intp, "z": lanes, "zz": types.UniTuple(lanes, 2)}[gives]

            def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
                given = (_unpacked(context, builder, lanes, *pair) for pair in zip(wanted, values, strict=True))
                return _packed(context, builder, result, build(builder, *given))

            return result(*wanted), generate

        typers = (lambda _, a: typed(a), lambda _, a, b: typed(a, b), lambda _, a, b, c: typed(a, b, c))
        return intrinsic(typers[len(takes) - 1])

    return decorate


def _lanes_of(kind: Any) -> _Lanes | None:
    if isinstance(kind, types.Array):
        return _Lanes(1 if kind.dtype == types.complex128 else LANES)
    return kind if isinstance(kind, _Lanes) else None


def _unpacked(context: Any, builder: Any, lanes: _Lanes, kind: Any, value: Any) -> Any:
    if isinstance(kind, types.Array):
        data = context.make_array(kind)(context, builder, value).data
        return builder.bitcast(data, context.get_value_type(lanes).as_pointer())
    if kind == types.intp:
        return value
    parts = [builder.extract_value(value, part) for part in (0, 1)]
    if kind == lanes:
        return parts
    firsts = [builder.insert_element(lanes.reals(None), part, _INT32(0)) for part in parts]
    return [builder.shuffle_vector(first, first, _like(first, _INT32)(None)) for first in firsts]


def _packed(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    if isinstance(kind, types.UniTuple):
        return context.make_tuple(builder, kind, [_packed(context, builder, kind.dtype, one) for one in value])
    return cgutils.make_anonymous_struct(builder, list(value)) if isinstance(kind, _Lanes) else value


def _operator(symbol: Any) -> Callable[[Callable[..., Any]], None]:
    def register(build: Callable[..., Any]) -> None:
        function = _compiled("zz>z")(build)
        overload(symbol)(lambda a, b: (lambda a, b: function(a, b)) if _Lanes in (type(a), type(b)) else None)

    return register


def _like(vector: Any, element: Any) -> Any:
    return ir.VectorType(element, vector.type.count)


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
    both_real, mixed, other_mixed, both_imaginary = (builder.fmul(x, y, flags=_FUSED) for x in a for y in b)
    return builder.fsub(both_real, both_imaginary, flags=_FUSED), builder.fadd(mixed, other_mixed, flags=_FUSED)


@_compiled("z>z")
def inverse(builder: Any, z: Any) -> Any:
    """1/z, but 0 for 0."""
    reals = z[0].type
    scale = builder.fdiv(reals(1.0), builder.fadd(_norm(builder, z), reals(1e-300)))
    return builder.fmul(z[0], scale), builder.fneg(builder.fmul(z[1], scale))


@_compiled("z>zz")
def frexp(builder: Any, z: Any) -> Any:
    """m and the whole number e with z = m 2^e and |m| near 1, from the exponent's bits."""
    reals, bits = z[0].type, _like(z[0], _INT64)
    fields = [builder.and_(builder.bitcast(part, bits), bits(2047 << 52)) for part in z]
    field = builder.select(builder.icmp_signed(">", *fields), *fields)
    scale = builder.bitcast(builder.sub(bits(2046 << 52), field), reals)
    biased = builder.sitofp(builder.trunc(builder.lshr(field, bits(52)), _like(field, _INT32)), reals)
    return [builder.fmul(part, scale) for part in z], [builder.fsub(biased, reals(1023.0)), reals(0.0)]


@_compiled("zz>i")
def exceeds(builder: Any, a: Any, b: Any) -> Any:
    """A bit for each lane: whether |a| > |b|."""
    larger = builder.fcmp_ordered(">", _norm(builder, a), _norm(builder, b))
    return builder.zext(builder.bitcast(larger, ir.IntType(larger.type.count)), _INT64)


@_compiled("izz>z")
def where(builder: Any, bits: Any, a: Any, b: Any) -> Any:
    """`a` in the lanes whose bit is set, and `b` in the others."""
    chosen = builder.bitcast(builder.trunc(bits, ir.IntType(a[0].type.count)), _like(a[0], ir.IntType(1)))
    return [builder.select(chosen, *parts) for parts in zip(a, b, strict=True)]


@_compiled("ai>z")
def load(builder: Any, array: Any, cell: Any) -> Any:
    """That `cell` of a contiguous array."""
    return [builder.load(cgutils.gep_inbounds(builder, array, cell, part), align=8) for part in (0, 1)]


@_compiled("aiz>")
def store(builder: Any, array: Any, cell: Any, z: Any) -> None:
    """The reverse of `load`."""
    for part in (0, 1):
        builder.store(z[part], cgutils.gep_inbounds(builder, array, cell, part), align=8)
