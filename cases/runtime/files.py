"""Write files so that nothing is lost."""

import contextlib
import os
import tempfile
from collections.abc import Iterator
from pathlib import Path

import xarray as xr

from ..errors import InputError

PathLike = str | os.PathLike[str]


def check_output(path: PathLike, force: bool) -> Path:
    """Find out, before any work, that `path` may be written. Missing folders are made."""
    path = Path(path)
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path} is a folder or a device. Name a file to write.")
        if path.exists() and not force:
            raise InputError(f"{path} exists. Choose another name, or replace it with --force.")
        path.parent.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=path.parent).close()
    except OSError as error:
        reason = "a file stands where its folder should" if isinstance(error, FileExistsError) else error.strerror
        raise InputError(f"Cannot write {path}: {reason}. Choose a folder that you can write to.") from None
    return path


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A scratch name to write to. It becomes `path` only when it is whole."""
    path = path.resolve()
    scratch = path.with_name(f".{path.stem[:100]}.{os.getpid()}.part{path.suffix}")
    try:
        yield scratch
        with scratch.open("rb+") as file:
            os.fsync(file.fileno())
        scratch.replace(path)
    finally:
        scratch.unlink(missing_ok=True)


def save(dataset: xr.Dataset, path: Path) -> None:
    with replacing(path) as scratch:
        try:
            dataset.to_netcdf(scratch, engine="netcdf4")
        except RuntimeError as error:  # The netCDF library's way to say that the disk is full.
            raise OSError(f"Cannot write {path}: {error}") from None
