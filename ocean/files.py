"""What the readers of profiles and levels share: a file's bytes, and errors that name the file."""

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from eady.runtime.errors import InputError
from eady.runtime.paths import expanded

if TYPE_CHECKING:
    import netCDF4

_NETCDF_MARKS = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")


@contextlib.contextmanager
def naming(path: str | os.PathLike[str]) -> Iterator[None]:
    """Start the message of whatever goes wrong with the file's name."""
    try:
        yield
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror or error}. Check the path.") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def first_bytes(path: str | os.PathLike[str], count: int) -> bytes:
    path = expanded(path)
    if path.exists() and not path.is_file():
        raise InputError("this is a folder, a pipe or a device. Name a file.")
    with path.open("rb") as file:
        return file.read(count)


def is_netcdf(start: bytes) -> bool:
    return start.startswith(_NETCDF_MARKS)


@contextlib.contextmanager
def netcdf(source: bytes | Path) -> Iterator["netCDF4.Dataset"]:
    """Open a file, or its bytes."""
    import netCDF4

    from eady.runtime.netcdf import open_raw  # It imports xarray, which is slow.

    try:
        with netCDF4.Dataset("bytes", memory=source) if isinstance(source, bytes) else open_raw(source) as dataset:
            yield dataset
    except (OSError, RuntimeError, UnicodeError):
        raise InputError("cannot be read as netCDF. It may be cut short: copy it again.") from None
