"""A uniform calling convention for compiled functions, so that one compiled loop can call them all by pointer.

Calling a `Task` computes nothing. It gives a `Call`: the address of machine code, and the arguments packed into
integers. A `Plan` runs many calls without coming back to Python. Each task is compiled and cached on its own.

With plain calls from Python, the small simulation of a `check` takes 1.8 times as long. Large meshes gain nothing.
"""

import hashlib
import inspect
import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from types import FunctionType
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.np.arrayobj import populate_array

from eady.runtime import simd
from eady.runtime.simd import Simd, intrinsic

from . import intrinsics

_WORD = ir.IntType(64)
# Tasks allocate nothing and raise nothing, so they need neither reference counts nor tests for division by zero.
_BARE: dict[str, Any] = {"_nrt": False, "error_model": "numpy"}


def helper(function: Callable[..., Any], **options: Any) -> Any:
    """Compile a function that only tasks call.

    It must stand in their module or in this one, because the cache of a task watches no other file for it.
    """
    options |= _BARE | {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return numba.njit(function, **options)


@dataclass(frozen=True, eq=False)
class Call:
    """`words` hold the code's address, the number of parts, and the `arguments`, whose arrays must stay alive."""

    words: list[int]
    arguments: tuple[Any, ...]


class Task:
    """Wraps function(part, parts, *arguments). The parts of one call may run at the same time, in any order.

    An argument is a contiguous array, an integer, a float, or a type of `Simd`, which arrives as zeros of that type.
    """

    def __init__(self, function: Callable[..., None]) -> None:
        module = sys.modules[function.__module__]
        constants = [value for value in vars(module).values() if isinstance(value, int)]
        self._function = function
        self._version = repr(([inspect.getsource(source) for source in (module, simd, intrinsics)], constants))

    def __call__(self, *arguments: Any, parts: int = 1) -> Call:
        kinds, words = zip(*map(_packed, arguments), strict=True)
        address = _compiled(self._function, self._version, kinds).address
        return Call([address, parts, *(word for some in words for word in some)], arguments)


def _packed(value: Any) -> tuple[Any, list[int]]:
    """An argument's numba type and its words."""
    if isinstance(value, np.ndarray):
        if not value.flags.c_contiguous:
            raise ValueError("a kernel needs contiguous arrays")
        return _array_type(value.dtype, value.ndim), [value.ctypes.data, *value.shape]
    if isinstance(value, Simd):
        return value, []
    if isinstance(value, float):
        return types.float64, [int(np.float64(value).view(np.int64))]
    return types.int64, [int(value)]


@cache
def _array_type(dtype: np.dtype, dimensions: int) -> Any:
    return types.Array(numba.from_dtype(dtype), dimensions, "C")


def _unpacker(kinds: tuple[Any, ...]) -> Any:
    """An intrinsic that turns a call's words back into (parts, *arguments)."""
    result = types.Tuple([types.int64, *kinds])

    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        words = (builder.load(builder.gep(arguments[0], [_WORD(at)])) for at in range(1, sys.maxsize))

        def value(kind: Any) -> Any:
            if isinstance(kind, Simd):
                return context.get_constant_null(kind)
            if not isinstance(kind, types.Array):
                return builder.bitcast(next(words), context.get_value_type(kind))
            array = context.make_array(kind)(context, builder)
            data = builder.inttoptr(next(words), array.data.type)
            shape = [next(words) for _ in range(kind.ndim)]
            strides = [size := _WORD(kind.dtype.bitwidth // 8)]
            for length in shape[:0:-1]:
                strides.insert(0, builder.mul(strides[0], length))
            return populate_array(array, data, shape, strides, size, meminfo=None)._getvalue()

        return context.make_tuple(builder, result, [value(kind) for kind in result])

    return intrinsic(lambda _, words: (result(words), generate))


def _entry(words: Any, part: int) -> None:
    """The template of every task's entry point. Each gets its own `body` and `unpack`."""
    body(part, *unpack(words))  # type: ignore[name-defined]  # noqa: F821


@cache
def _compiled(function: Callable[..., None], version: str, kinds: tuple[Any, ...]) -> Any:
    entry = FunctionType(_entry.__code__, {"__name__": __name__, "body": helper(function), "unpack": _unpacker(kinds)})
    # numba's cache watches only this file, so the name must tell all else that the code depends on.
    entry.__qualname__ = f"{function.__name__}_{hashlib.sha1(repr((version, kinds)).encode()).hexdigest()[:16]}"
    return numba.cfunc(types.void(types.CPointer(types.int64), types.int64), cache=True, **_BARE)(entry)


@helper
def share(count: int, part: int, parts: int) -> tuple[int, int]:
    """Where a part's share of `count` items starts and ends."""
    return count * part // parts, count * (part + 1) // parts
