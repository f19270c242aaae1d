"""Progress reports from work that takes long."""

import time
from collections.abc import Callable
from datetime import timedelta

# Called with what is being done, how much of it is done, and how much there is.
Progress = Callable[[str, float, float], None]

_FIRST_LINE = 10.0  # s after the start
_LEAST_PAUSE = 30.0  # s between lines


def silent(task: str, done: float, total: float) -> None:
    """Report nothing."""


class ProgressLines:
    """Progress for a log file. Short work writes nothing. The pauses grow, so that a day gives under 100 lines."""

    def __init__(self, write: Callable[[str], None], clock: Callable[[], float] = time.monotonic) -> None:
        self._write = write
        self._clock = clock
        self._start = clock()
        self._due = _FIRST_LINE
        self._began: dict[str, tuple[float, float]] = {}  # when each task was first seen, and how far it was then
        self._done: dict[str, float] = {}

    def __call__(self, task: str, done: float, total: float) -> None:
        elapsed = self._clock() - self._start
        if task not in self._done or done < self._done[task]:
            self._began[task] = elapsed, done
        self._done[task] = done
        if elapsed < self._due:
            return
        self._due = elapsed + max(_LEAST_PAUSE, elapsed / 10)
        line = f"{task}: {done / total if total else 1:.0%} after {_duration(elapsed)}"
        since, done_then = self._began[task]
        if done_then < done < total and done != 1:  # The first piece alone may be mostly set-up.
            line += f", about {_duration((elapsed - since) * (total - done) / (done - done_then))} to go"
        self._write(line)


def _duration(seconds: float) -> timedelta:
    return timedelta(seconds=round(seconds))
