"""Refuse work that would not fit in memory, on disk or in a lifetime, before any of it is done."""

import math
import shutil
from pathlib import Path

import psutil

from eady.cases import Case, InputError

from .program import padded_width

MOST_STEPS = 10**8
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


def check_model_memory(case: Case, vertices: int, states: float) -> None:
    """Count `states` copies of the largest grid's state, the mesh's and kernel's tables, and the factorization."""
    state = 8 * 5 * padded_width(case.scheme.layers)
    check_memory(vertices * (states * state + 12_000 + 1_200 * math.log2(vertices + 2)))


def check_disk(needed: float, path: Path) -> None:
    if needed > (free := shutil.disk_usage(path.resolve().parent).free):
        raise InputError(
            f"{path} would take about {size_text(needed)}, and its disk has {size_text(free)} free. "
            "Raise run.output_interval, shorten run.duration or write elsewhere."
        )


def check_steps(case: Case, duration: float, dt: float) -> None:
    if duration / dt > MOST_STEPS:
        raise InputError(
            f"This would take {duration / dt:.2g} steps of {dt:.3g} s, and the limit is {MOST_STEPS:.0e}. "
            f"The spacing is {case.mesh.spacing:.3g} m: set a larger mesh.spacing (it rescales a mesh file) "
            "or run.dt, or a shorter run.duration."
        )
