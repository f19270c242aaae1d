"""Parallel kernels that may be called from any thread, and from a forked process.

Unguarded, two of numba's threading layers abort the process: GNU OpenMP in the child of a process that has started
it, and the workqueue when two threads enter it at once.
"""

import contextlib
import os
import threading
import types
from functools import cached_property
from typing import Any

import numba

from eady.runtime.limits import cores

_forked = False  # from a process whose threads had started
_lock = threading.Lock()


def _after_fork() -> None:
    global _forked, _lock
    _lock = threading.Lock()
    with contextlib.suppress(ValueError):  # No layer has started, so this process may start its own.
        _forked = bool(numba.threading_layer())


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)


def thread_count() -> int:
    """How many threads the calling thread's kernels get. numba itself sees no CPU quota, and is told of it here."""
    if _forked:
        return 1
    numba.set_num_threads(min(numba.get_num_threads(), cores()))
    return numba.get_num_threads()


class Guarded:
    """Wraps a function that numba compiles with `parallel=True`."""

    def __init__(self, kernel: Any) -> None:
        self._parallel = kernel

    def __call__(self, *arguments: Any) -> Any:
        if _forked:
            return self._serial(*arguments)
        if self._needs_lock:
            with _lock:
                return self._parallel(*arguments)
        return self._parallel(*arguments)

    @cached_property
    def _needs_lock(self) -> bool:
        thread_count()  # which starts the layer
        return numba.threading_layer() == "workqueue"

    @cached_property
    def _serial(self) -> Any:
        """The same function without threads. It needs a name of its own, for numba's cache ignores options."""
        source = self._parallel.py_func
        copy = types.FunctionType(source.__code__, source.__globals__, None, source.__defaults__, source.__closure__)
        copy.__qualname__ = f"{source.__qualname__}_serial"
        return numba.jit(copy, **self._parallel.targetoptions | {"parallel": False, "cache": True})
