"""Work that the other cores do ahead of time, while this thread goes on with Python.

It suits calls of compiled code that release Python's global lock from their start to their end.

Gain: on two cores a `check` at 64 layers takes a fifth to a quarter less time than with threads for each batch alone.
"""

import os
import queue
import threading
import weakref
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, Generic, TypeVar

from .limits import cores
from .signals import uninterrupted

Result = TypeVar("Result")

_PATIENCE = 0.1  # s without a task, after which a helper thread ends


class Task(Generic[Result]):
    """`work` is done once: by a helper thread if it is asked for `ahead`, or else when its result is wanted.

    A task that nobody refers to any more is dropped.
    """

    def __init__(self, work: Callable[[], Result], ahead: bool = True) -> None:
        self._work = work
        self._taken = threading.Lock()
        self._outcome = Future[Result]()
        if ahead:
            _helpers.add(self)

    @uninterrupted()
    def result(self) -> Result:
        """While a helper is busy with this task, the caller does the next ones. Ctrl-C waits for the result."""
        self._run()
        while not self._outcome.done() and _helpers.run_next(wait=False):
            pass
        return self._outcome.result()

    def _run(self) -> None:
        if not self._taken.acquire(blocking=False):
            return
        try:
            self._outcome.set_result(self._work())
        except Exception as error:
            self._outcome.set_exception(error)


class _Helpers:
    """Up to one thread for each core but the caller's. They take the tasks in order."""

    def __init__(self) -> None:
        self._waiting = queue.SimpleQueue[weakref.ref[Task[Any]]]()
        self._threads: list[threading.Thread] = []
        self._most = 0

    def add(self, task: Task[Any]) -> None:
        self._threads = [thread for thread in self._threads if thread.is_alive()]
        if not self._threads:  # Counting the cores takes as long as a small task.
            self._most = cores() - 1
        if self._most:
            self._waiting.put(weakref.ref(task))
        if len(self._threads) < self._most:
            with uninterrupted():
                (thread := threading.Thread(target=self._serve)).start()
            self._threads.append(thread)

    def run_next(self, wait: bool) -> bool:
        """Whether there was a task."""
        try:
            task = self._waiting.get(wait, _PATIENCE)()
        except queue.Empty:
            return False
        if task:
            task._run()
        return True

    def _serve(self) -> None:
        while threading.main_thread().is_alive() and self.run_next(wait=True):
            pass


def _start_anew() -> None:
    """A forked process has none of its parent's threads, and needs none of its tasks."""
    global _helpers
    _helpers = _Helpers()


_helpers = _Helpers()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_start_anew)
