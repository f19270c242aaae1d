"""Write files so that nothing is lost, and open our own."""

import contextlib
import os
import tempfile
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import netCDF4
import xarray as xr

from eady.cases import InputError
from eady.cases.schema import FORMAT_VERSION, flatten
from eady.mesh.readers import is_cut_short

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


def open_file(path: PathLike) -> xr.Dataset:
    """Open a netCDF file lazily, with a plain message if it is none or is from a later release."""
    if not Path(path).is_file():
        raise InputError(f"{path}: no such file. Check the path.")
    try:
        with netCDF4.Dataset(Path(path).resolve()) as raw:
            if is_cut_short(raw):
                raise InputError(f"{path}: the file is cut short. Copy or compute it again.")
        dataset = xr.open_dataset(path, engine="netcdf4", decode_times=False, decode_timedelta=False, cache=False)
    except InputError:
        raise
    except (OSError, RuntimeError, ValueError) as error:
        raise InputError(
            f"{path}: cannot be read as netCDF ({getattr(error, 'strerror', None) or error}). It may be empty, "
            "cut short or of another format. Give a file that eady wrote, or an MPAS or ICON mesh."
        ) from None
    if "eady_content" in dataset.attrs and dataset.attrs["format_version"] > FORMAT_VERSION:
        dataset.close()
        raise InputError(f"{path} was written by eady {dataset.attrs['eady_version']}, in a newer format. Upgrade.")
    return dataset


def stored_settings(dataset: xr.Dataset) -> dict[str, Any]:
    """The `section.key` values of the case in a file. No plugin is loaded."""
    return flatten(tomllib.loads(dataset.attrs["case"]))
