"""The memory and the time of one place from a large mesh, and of a map of it."""

import contextlib
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import large_mesh
import psutil
from timing import Results, in_turn, job, timed

_RECORDS = 1000


def peak_memory(*arguments: object) -> float:
    """Of an eady command together with its workers, in GB."""
    process = psutil.Popen([sys.executable, "-m", "eady.cli", *map(str, arguments)], stdout=subprocess.DEVNULL)
    peak = 0
    while process.poll() is None:
        with contextlib.suppress(psutil.Error):
            peak = max(peak, sum(one.memory_info().rss for one in [process, *process.children(recursive=True)]))
        time.sleep(0.02)
    if process.returncode:
        sys.exit(f"eady {arguments[0]} failed")
    return peak / 1e9


def write_large_mesh(folder: Path, record: int = 0) -> None:
    folder.mkdir()
    large_mesh.write_mesh(folder)
    large_mesh.write_record(folder, record)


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


@job("map_gb", "map_10x_places")
def many_places() -> Results:
    """20 places and 200."""
    with tempfile.TemporaryDirectory() as scratch:
        data = Path(scratch) / "data"
        write_large_mesh(data)
        (few, few_peak), (many, many_peak) = (
            timed(peak_memory, "map", "fesom2-eddying", data, "--places", count, "-o", f"{scratch}/{count}")
            for count in (20, 200)
        )
    return {"fesom": {"map_gb": max(few_peak, many_peak), "map_10x_places": many / few}}
