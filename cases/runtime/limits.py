"""What the machine offers. Work that would not fit is refused before any of it is done."""

import math
import os
import shutil
from pathlib import Path

import psutil

from ..errors import InputError

_SMALLER = "Lower mesh.nx, mesh.ny or scheme.layers."
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def size_text(count: float) -> str:
    power = min(int(math.log10(max(count, 1)) // 3), 6)
    return f"{count / 1000**power:.3g} {('B', 'kB', 'MB', 'GB', 'TB', 'PB', 'EB')[power]}"


def available_memory() -> int:
    limits = [path.read_text().strip() for path in map(Path, _CONTAINER_LIMITS) if path.exists()]
    return min([psutil.virtual_memory().available, *(int(limit) for limit in limits if limit.isdigit())])


def check_memory(needed: float, remedy: str = _SMALLER) -> None:
    if needed > (free := available_memory()):
        raise InputError(f"This needs about {size_text(needed)} of memory, and {size_text(free)} is free. {remedy}")


def check_disk(needed: float, path: Path) -> None:
    if needed > (free := shutil.disk_usage(path.resolve().parent).free):
        raise InputError(
            f"{path} would take about {size_text(needed)}, and its disk has {size_text(free)} free. "
            "Raise run.output_interval, shorten run.duration or write elsewhere."
        )


def cores() -> int:
    """The cores to use. `NUMBA_NUM_THREADS` limits both routes."""
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return int(os.environ.get("NUMBA_NUM_THREADS", usable))
