"""What the readers share: a file's bytes, the files in a folder, and errors that name the file."""

import contextlib
import gzip
import re
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from eady.runtime.encoding import decode
from eady.runtime.errors import InputError
from eady.runtime.paths import PathLike, expanded

if TYPE_CHECKING:
    import netCDF4

_NETCDF_MARKS = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")
_GZIP_MARK = b"\x1f\x8b"


@contextlib.contextmanager
def naming(path: PathLike) -> Iterator[None]:
    """Start the message of whatever goes wrong with the file's name."""
    try:
        yield
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror or error}. Check the path.") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def files_in(paths: Iterable[PathLike]) -> dict[Path, bool]:
    """The files, and those directly in the folders, each with whether it was named itself."""
    found: dict[Path, bool] = {}
    for path in map(expanded, paths):
        with naming(path):
            if path.is_dir():
                inside = sorted(file for file in path.iterdir() if file.is_file() and not file.name.startswith("."))
                found = dict.fromkeys(inside, False) | found
            else:
                found[path] = True
    return dict(sorted({path.resolve(): (path, named) for path, named in found.items()}.values()))


def is_gzipped(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(2) == _GZIP_MARK


def first_bytes(path: PathLike, count: int) -> bytes:
    """Those of a gzipped file are unpacked."""
    path = expanded(path)
    if path.exists() and not path.is_file():
        raise InputError("this is a folder, a pipe or a device. Name a file.")
    try:
        with gzip.open(path) if is_gzipped(path) else path.open("rb") as file:
            return file.read(count)
    except (gzip.BadGzipFile, EOFError, zlib.error):
        raise InputError("cannot be unpacked. It may be cut short: copy it again.") from None


def all_bytes(path: PathLike, limit: int, remedy: str) -> bytes:
    data = first_bytes(path, limit + 1)
    if len(data) > limit:
        raise InputError(f"such a file may take {limit // 10**6} MB. {remedy}")
    return data


def as_text(data: bytes) -> str:
    """A lone °, ² or ³ is the same byte in the code pages of Latin scripts, so that much of them can be read."""
    if b"\0" not in data:
        data = re.sub(rb"(?<![\x80-\xff])[\xb0\xb2\xb3](?![\x80-\xff])", lambda sign: chr(sign[0][0]).encode(), data)
    return decode(data)


def is_netcdf(start: bytes) -> bool:
    return start.startswith(_NETCDF_MARKS)


def open_netcdf(source: bytes | Path) -> "netCDF4.Dataset":
    """A file, or its bytes."""
    import netCDF4

    from eady.runtime.netcdf import is_cut_short, open_raw  # It imports xarray, which is slow.

    if isinstance(source, Path) and is_gzipped(source):
        source = all_bytes(source, 256 * 10**6, "Unpack it first, with gunzip.")
    with reading_netcdf():
        if isinstance(source, bytes):
            return netCDF4.Dataset("bytes", memory=source)
        dataset = open_raw(source)
        if is_cut_short(dataset):
            dataset.close()
            raise OSError
        return dataset


@contextlib.contextmanager
def reading_netcdf() -> Iterator[None]:
    try:
        yield
    except (OSError, RuntimeError, UnicodeError):
        raise InputError("cannot be read as netCDF. It may be cut short: copy it again.") from None


@contextlib.contextmanager
def netcdf(source: bytes | Path) -> Iterator["netCDF4.Dataset"]:
    with reading_netcdf(), open_netcdf(source) as dataset:
        yield dataset
