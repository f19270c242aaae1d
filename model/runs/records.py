"""Append records to a netCDF file so that it can be opened whenever the process dies.

The classic format suits this: records lie one after another at the end of the file, and four bytes of the header
count them. A record is written and flushed first, and counted after. The netCDF library writes the header, but
does not promise that order.
"""

import contextlib
import os
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
import xarray as xr

from eady.cases import InputError
from eady.cases.runtime.files import replacing

_COUNT_AT = 4
_CASE_ROOM = 64  # spare bytes after the case, so that a longer duration fits in its place


def padded_case(text: str) -> str:
    """The case's text, padded to a length that does not depend on its duration."""
    fixed = "".join(line for line in text.splitlines(keepends=True) if not line.startswith("duration ="))
    return text.ljust(len(fixed) + _CASE_ROOM)


def create(path: Path, first: xr.Dataset) -> None:
    """Write a file of one record. All variables along `time` must be float64."""
    encoding = {name: {"_FillValue": None} for name, value in first.variables.items() if value.dtype.kind == "f"}
    with replacing(path) as scratch:
        try:
            first.to_netcdf(
                scratch, format="NETCDF3_64BIT", engine="netcdf4", unlimited_dims=["time"], encoding=encoding
            )
        except RuntimeError as error:
            raise OSError(f"Cannot write {path}: {error}") from None


def lock(path: Path) -> Any:
    """Open `path` to write to it, unless another run is doing so."""
    try:
        file = path.open("rb+")
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. Copy it to where you can write.") from None
    if sys.platform != "win32":
        import fcntl

        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            file.close()
            raise InputError(f"Another run is writing {path}. Wait for it, or stop it first.") from None
        except OSError:  # Some cluster file systems have no locks.
            pass
    return file


class Records:
    """An open file's records."""

    def __init__(self, path: Path) -> None:
        with netCDF4.Dataset(path) as dataset:
            self._sizes = {
                name: int(np.prod(variable.shape[1:]))
                for name, variable in dataset.variables.items()
                if variable.dimensions[:1] == ("time",)
            }
            self.count, self._case = len(dataset.dimensions["time"]), dataset.getncattr("case")
        self.record_bytes = 8 * sum(self._sizes.values())
        self._file = lock(path)
        self._header = self._file.read(2**16)
        self._start = self._first_record()
        if path.stat().st_size < self._start + self.count * self.record_bytes:
            self.close()
            raise InputError(f"{path}: the file is cut short, so it cannot be resumed. Copy it again, or start anew.")

    def _first_record(self) -> int:
        """The header describes each variable, ending with its type (6: double), size and 64-bit offset."""
        name, size = next(iter(self._sizes.items()))
        entry = len(name).to_bytes(4) + name.encode() + bytes(-len(name) % 4) + (1).to_bytes(4)
        ending = (6).to_bytes(4) + (8 * size).to_bytes(4)
        try:
            at = self._header.index(ending, self._header.index(entry)) + len(ending)
        except ValueError:
            at = 0
        if not at or not self._header.startswith(b"CDF\x02"):
            self.close()
            raise InputError(f"{self._file.name} was rewritten by another program. Resume the file that eady wrote.")
        return int.from_bytes(self._header[at : at + 8])

    def _commit(self, at: int, *parts: Any) -> None:
        self._file.seek(at)
        for part in parts:
            self._file.write(part)
        self._file.flush()
        os.fsync(self._file.fileno())

    def write(self, index: int, values: Mapping[str, Any]) -> None:
        """Make `values` the last record, at `index`, which is the count or replaces the last record."""
        try:
            if index < self.count:
                self._set_count(index)
            self._commit(self._start + index * self.record_bytes, *(self._pack(values, name) for name in self._sizes))
            self._set_count(index + 1)
        except OSError as error:
            raise OSError(
                f"Cannot write {self._file.name}: {error.strerror}. It is whole up to its last record; "
                "make room and continue with --resume."
            ) from None

    def _pack(self, values: Mapping[str, Any], name: str) -> memoryview:
        return np.ascontiguousarray(values[name], dtype=">f8").reshape(self._sizes[name]).view(np.uint8).data

    def _set_count(self, count: int) -> None:
        self._commit(_COUNT_AT, count.to_bytes(4))
        self.count = count

    def set_case(self, text: str) -> None:
        """Overwrite the stored case with one of the same length."""
        old, new = self._case.encode(), text.encode()
        if len(new) != len(old):
            raise ValueError("the case does not fit in its place")
        self._commit(self._header.index(old), new)

    def close(self) -> None:
        with contextlib.suppress(OSError):  # After a failed write, closing tries the same write again.
            self._file.close()
