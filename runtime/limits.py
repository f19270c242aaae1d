"""What the machine offers. Work that would not fit is refused before any of it is done."""

import math
import os
import shutil
from collections.abc import Iterator
from pathlib import Path

import loky
import psutil
from rich import filesize

from . import cgroups
from .errors import InputError

_SMALLER = "Lower mesh.nx, mesh.ny or scheme.layers."

# SuperLU sizes its first allocation with 32-bit integers: 30 values for each entry, and 180 bytes for each row.
_MOST_ENTRIES = 2**31 // 30
_MOST_ROWS = 2**31 // 180


def size_text(count: float) -> str:
    return filesize.decimal(int(count))


def _memory_limits() -> Iterator[tuple[float, str]]:
    """The bytes that are free under each limit, and the words that name it."""
    yield psutil.virtual_memory().available, ""
    yield cgroups.free_memory(), " under the limit of this job or container"
    if hasattr(psutil, "RLIMIT_AS"):
        process = psutil.Process()
        use = process.memory_info()
        for kind, used, flag in ((psutil.RLIMIT_AS, use.vms, "-v"), (psutil.RLIMIT_DATA, use.data, "-d")):
            if (limit := process.rlimit(kind)[0]) != psutil.RLIM_INFINITY:
                yield max(limit - used, 0), f" under `ulimit {flag}`"


def check_memory(needed: float, remedy: str = _SMALLER) -> None:
    free, limit = min(_memory_limits())
    if needed > free:
        raise InputError(
            f"This needs about {size_text(needed)} of memory, and {size_text(free)} is free{limit}. {remedy}"
        )


def check_factorization(rows: int, entries: int) -> None:
    """Refuse a sparse matrix that SuperLU cannot take, however much memory there is."""
    if rows > _MOST_ROWS or entries > _MOST_ENTRIES:
        raise InputError(
            f"The surface pressure's matrix would have {rows:,} rows and {entries:,} entries, and SciPy's SuperLU "
            f"takes at most {_MOST_ROWS:,} and {_MOST_ENTRIES:,}, whatever the memory. Lower mesh.nx or mesh.ny."
        )


def check_disk(needed: float, path: Path) -> None:
    if needed > (free := shutil.disk_usage(path.resolve().parent).free):
        raise InputError(
            f"{path} would take about {size_text(needed)}, and its disk has {size_text(free)} free. "
            "Raise run.output_interval, shorten run.duration or write elsewhere."
        )


def granted_cores() -> int:
    """The cores that this process may run on, within its quota. loky sees only the topmost control group."""
    return math.ceil(min(loky.cpu_count(), cgroups.cpu_quota()))


def cores() -> int:
    """The cores to use in both routes: `NUMBA_NUM_THREADS`, or else all that are granted."""
    asked = os.environ.get("NUMBA_NUM_THREADS", "").strip()
    if asked and not (asked.isdecimal() and int(asked) > 0):
        raise InputError(f"NUMBA_NUM_THREADS is {asked!r}. Set it to a number of threads, 1 or more, or unset it.")
    return int(asked) if asked else granted_cores()
