"""Write files atomically: to a scratch file first, which is then renamed. So a crash never leaves half a file."""

import contextlib
import glob
import os
import secrets
import tempfile
from collections.abc import Iterator
from pathlib import Path

import xarray as xr

from . import claims
from .conventions import conforming
from .errors import InputError
from .netcdf import write_file
from .paths import PathLike, expanded, hidden_beside
from .signals import uninterrupted

__all__ = ["PathLike", "check_output", "replacing", "save"]


def check_output(path: PathLike, force: bool) -> Path:
    """Check before any work that `path` may be written, and claim its name. Missing folders are made."""
    path = expanded(path)
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path} is a folder or a device. Name a file to write.")
        path.parent.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=path.parent).close()
        claims.claim(path)
        _remove_scratch(path.resolve())
    except OSError as error:
        reason = "a file has the name of its folder" if isinstance(error, FileExistsError) else error.strerror
        raise InputError(f"Cannot write {path}: {reason}. Choose a folder that you can write to.") from None
    if path.exists() and not force:
        claims.release(path)
        raise InputError(f"{path} exists. Choose another name, or replace it with --force.")
    return path


def _remove_scratch(path: Path) -> None:
    """Delete the scratch files of a process that was killed. The caller has claimed the name, so none is in use."""
    for scratch in path.parent.glob(f"{glob.escape(hidden_beside(path, '').name)}*.part*"):
        with contextlib.suppress(OSError):
            scratch.unlink()


@contextlib.contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """A scratch name to write to. It becomes `path` only when it is whole, and then the claim on `path` ends."""
    path = expanded(path).resolve()
    scratch = hidden_beside(path, f"{secrets.token_hex(4)}.part{path.suffix[:16]}")
    try:
        yield scratch
        with scratch.open("rb+") as file:
            os.fsync(file.fileno())
        scratch.replace(path)
    finally:
        scratch.unlink(missing_ok=True)
        claims.release(path)


def save(dataset: xr.Dataset, path: PathLike, *, records_along: str | None = None) -> None:
    """Write netCDF-4, or the classic format if records are to be appended along a dimension."""
    with uninterrupted(), replacing(path) as scratch:
        try:
            write_file(conforming(dataset), scratch, records_along)
        except RuntimeError as error:  # The netCDF library's way to say that the disk is full.
            raise OSError(f"Cannot write {path}: {error}") from None
