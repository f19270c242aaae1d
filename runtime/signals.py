"""Make Ctrl-C and SIGTERM wait while work goes on that they must not cut short."""

import contextlib
import signal
import threading
from collections.abc import Iterator


@contextlib.contextmanager
def deferred_signals() -> Iterator[list[int]]:
    """Collect Ctrl-C and SIGTERM in a list, for the caller to act on. Only the main thread gets signals."""
    received: list[int] = []
    numbers = (signal.SIGINT, signal.SIGTERM) if threading.current_thread() is threading.main_thread() else ()
    with contextlib.ExitStack() as handlers:
        for number in numbers:
            if (before := signal.getsignal(number)) is not None:  # A handler set from C could not be put back.
                handlers.callback(signal.signal, number, before)
                signal.signal(number, lambda number, _: received.append(number))
        yield received


@contextlib.contextmanager
def uninterrupted() -> Iterator[None]:
    """A signal that arrives inside this block takes effect at its end.

    Python raises KeyboardInterrupt between any two lines. In xarray or a process pool that can leave a lock taken,
    and the clean-up then waits for it for ever. And numba crashes if it strikes while a named tuple is returned.
    """
    received: list[int] = []
    try:
        with deferred_signals() as received:
            yield
    finally:
        if received:
            signal.raise_signal(received[0])
