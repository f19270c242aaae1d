"""The memory and the time of one place from a large mesh."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import large_mesh
from timing import Results, in_turn, job

_RECORDS = 1000


def peak_memory(*arguments: object) -> float:
    """Of an eady command, in GB."""
    process = subprocess.Popen([sys.executable, "-m", "eady.cli", *map(str, arguments)], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        sys.exit(f"eady {arguments[0]} failed")
    return usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9


def write_large_mesh(folder: Path, record: int = 0) -> None:
    """In a process of its own, since a child's peak memory counts from that of its parent."""
    folder.mkdir()
    subprocess.run([sys.executable, large_mesh.__file__, folder, str(record)], check=True)


@job("profile_gb", "profile_s", "profile_1000_records_over_1")
def one_place() -> Results:
    """It needs 10 GB in the folder for temporary files."""
    with tempfile.TemporaryDirectory() as scratch:
        folders = [Path(scratch) / "one", Path(scratch) / "many"]
        for folder, record in zip(folders, (0, _RECORDS - 1), strict=True):
            write_large_mesh(folder, record)
        peaks: list[float] = []
        one, many = in_turn(
            [
                lambda folder=folder: peaks.append(peak_memory("profile", folder, "--at", "-60,40"))
                for folder in folders
            ],
            3,
        )
    return {"fesom": {"profile_gb": max(peaks), "profile_s": one, "profile_1000_records_over_1": many / one}}
