"""SHA-256 checksums, which identify an input file by its content and not by its path."""

import functools
import hashlib
import time
from collections.abc import Iterable
from pathlib import Path

_SETTLED = 5.0  # s. A younger file's checksum is not cached: it could change again and keep its time stamp.


def checksum(parts: Iterable[bytes]) -> str:
    return hashlib.sha256(b"".join(hashlib.sha256(part).digest() for part in parts)).hexdigest()


def file_checksum(path: Path) -> str:
    """What `sha256sum` prints, or "" for a file that cannot be read: its reader will say why."""
    try:
        if not path.is_file():
            return ""
        status = path.stat()
        read = _read if time.time() - status.st_ctime > _SETTLED else _read.__wrapped__
        return read(path, (status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns))
    except OSError:
        return ""


@functools.lru_cache
def _read(path: Path, version: tuple[int, ...]) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
