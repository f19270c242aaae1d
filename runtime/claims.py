"""Claim a file's name before the work, so that no two processes or threads write to it.

A claim is a lock on a hidden file in the same folder, and the system releases it when the process ends. Where the file
system has no locks, the hidden file holds the process's id, so that a later process can see that its owner has died.
"""

import atexit
import contextlib
import errno
import os
import sys
import threading
from collections.abc import Iterator
from pathlib import Path
from typing import IO

import filelock

from .errors import InputError
from .paths import hidden_beside

# ENOTSUP and EOPNOTSUPP are one number on Linux, and two on macOS. The last is Linux's own ENOTSUPP.
_NO_LOCKS = (errno.ENOLCK, errno.ENOSYS, errno.ENOTSUP, errno.EOPNOTSUPP, 524)


class _Claims(threading.local):
    """One thread's locks, by process and name: a forked child holds none of its parent's."""

    def __init__(self) -> None:
        self.locks: dict[tuple[int, Path], contextlib.ExitStack] = {}
        self.holders = 0


_mine = _Claims()


def claim(path: Path) -> None:
    """Take the name, until it is released or the process ends. Its folder must exist."""
    key = os.getpid(), path.resolve()
    if key in _mine.locks:
        return
    try:
        _mine.locks[key] = _lock(key[1])
    except filelock.Timeout as busy:
        marker = Path(busy.lock_file)
        stale = f" If it was killed on another host, delete {marker}." if marker.suffix == ".claim" else ""
        raise InputError(f"Another run is writing {path}. Wait for it, or choose another name.{stale}") from None


def release(path: Path) -> None:
    """End the claim. Inside a `holding` block this does nothing, since the block ends it."""
    if not _mine.holders and (lock := _mine.locks.pop((os.getpid(), path.resolve()), None)):
        lock.close()


@contextlib.contextmanager
def holding() -> Iterator[None]:
    """Names that are claimed within the block are released at its end."""
    before = set(_mine.locks)
    _mine.holders += 1
    try:
        yield
    finally:
        _mine.holders -= 1
        _release_all(but=before)


@atexit.register
def _release_all(but: set[tuple[int, Path]] | None = None) -> None:
    for key in _mine.locks.keys() - (but or set()):
        if key[0] == os.getpid():
            _mine.locks.pop(key).close()


def _lock(path: Path) -> contextlib.ExitStack:
    held = contextlib.ExitStack()
    name = hidden_beside(path, "lock")
    try:
        held.enter_context(filelock.FileLock(name, timeout=0))
        held.callback(_remove, name)  # while it is still locked
    except OSError as error:
        if error.errno not in _NO_LOCKS:
            raise
        _remove(name)
        # The first try removes the marker of a dead process, and the second takes its place.
        held.enter_context(filelock.SoftFileLock(hidden_beside(path, "claim"), timeout=0.2))
    return held


def lock_open_file(file: IO[bytes]) -> bool:
    """Lock the file itself until it is closed, or raise BlockingIOError. False where there are no locks."""
    if sys.platform == "win32":
        return True
    import fcntl

    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        if error.errno not in _NO_LOCKS:
            raise
        return False
    return True


def _remove(name: Path) -> None:
    with contextlib.suppress(OSError):
        name.unlink()
