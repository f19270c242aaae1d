"""The limits that Linux's control groups put on this process, as in a container or a batch job.

The groups (cgroups, versions 1 and 2) form a tree. A process must keep to the limits of its own group and of all above.
"""

import contextlib
import functools
import math
import os
import re
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

_PROCESS = Path("/proc/self")

# The files with a group's limit and its use, and the prefix of its totals in memory.stat: version 2, version 1.
_MEMORY = (("memory.max", "memory.current", ""), ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_"))


def free_memory() -> float:
    """Bytes left under the tightest limit, or inf. Cached files count as free, since the kernel gives them up."""
    free = math.inf
    for group in _groups("memory"):
        for limit, use, prefix in _MEMORY:
            words = _read(group / "memory.stat").split()
            statistics = dict(zip(words[::2], words[1::2], strict=False))
            cached = sum(int(statistics.get(f"{prefix}{kind}_file", 0)) for kind in ("active", "inactive"))
            used = max(0, _number(_read(group / use), 0) - cached)
            free = min(free, _number(_read(group / limit), math.inf) - used)
    return max(free, 0)


@functools.cache  # It is asked for before each piece of parallel work.
def cpu_quota() -> float:
    """The tightest quota of processor time, in cores, or inf."""
    quota = math.inf
    for group in _groups("cpu"):
        first_version = [_read(group / f"cpu.cfs_{name}_us") for name in ("quota", "period")]
        allowed, period = _read(group / "cpu.max").split() or first_version
        quota = min(quota, _number(allowed, math.inf) / _number(period, 1))
    return quota


def _groups(controller: str) -> Iterator[Path]:
    """The folders of this process's group and of those above it, as far as they are mounted."""
    memberships = [line.split(":", 2) for line in _read(_PROCESS / "cgroup").splitlines()]
    own = {name: PurePosixPath(path) for _, names, path in memberships for name in names.split(",")}
    for name, root, mount_point in _mounts(controller):
        if name not in own:
            continue
        # A container has only a branch of the tree mounted, and may call its own group by the host's name.
        below = own[name].relative_to(root) if own[name].is_relative_to(root) else PurePosixPath()
        yield from (Path(mount_point, level) for level in (below, *below.parents))


def _mounts(controller: str) -> Iterator[tuple[str, str, str]]:
    """For each tree that may hold `controller`: its name (empty in version 2), the mounted branch, and where."""
    for line in _read(_PROCESS / "mountinfo").splitlines():
        mount, _, system = (part.split(" ") for part in line.partition(" - "))
        if system[0] == "cgroup2" or (system[0] == "cgroup" and controller in system[-1].split(",")):
            root, mount_point = (
                re.sub(r"\\([0-7]{3})", lambda code: chr(int(code[1], 8)), path) for path in mount[3:5]
            )
            yield "" if system[0] == "cgroup2" else controller, root, mount_point


def _read(path: Path) -> str:
    with contextlib.suppress(OSError):
        return os.fsdecode(path.read_bytes()).strip()
    return ""


def _number(text: str, otherwise: float) -> float:
    """No limit is written as max, as −1, or by leaving out the file."""
    return int(text) if text.isdigit() else otherwise
