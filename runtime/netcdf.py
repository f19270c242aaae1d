"""Open and write netCDF files under any name and on any file system, with a plain message for those that are broken.

HDF5 locks each file that it opens, and so fails on a file system without locks. That can be switched off only before
HDF5 is loaded. So on such a file system we give it the file's bytes in memory.
"""

import mmap
from pathlib import Path
from typing import Any, Literal

import netCDF4
import xarray as xr
from xarray.backends import CachingFileManager, NetCDF4DataStore

from .claims import lock_open_file
from .classic import Header
from .conventions import in_seconds
from .errors import InputError
from .formats import FORMAT_VERSION
from .paths import PathLike, expanded, library_name
from .signals import uninterrupted

_OURS = ("eady_version", "format_version", "case")
_STEADY = ("mesh", "edge_normal", "thickness", "flow", "shear", "stratification")  # prefixes of a run's constants


def is_cut_short(dataset: netCDF4.Dataset) -> bool:
    """Whether a classic file ends before its data do. The library would read the missing part as zeros."""
    if not dataset.data_model.startswith("NETCDF3"):
        return False
    path = Path(dataset.filepath())
    with path.open("rb") as file:
        try:
            return Header(file).end > path.stat().st_size
        except EOFError:
            return True


def open_raw(path: PathLike, mode: Literal["r"] = "r") -> netCDF4.Dataset:
    """In place of `netCDF4.Dataset(path)`."""
    path = expanded(path)
    try:
        return netCDF4.Dataset(library_name(path), mode)
    except OSError:
        if _has_locks(path) or not path.stat().st_size:
            raise
    with path.open("rb") as file:
        return netCDF4.Dataset(library_name(path), mode, memory=mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_COPY))


def write_file(dataset: xr.Dataset, path: Path, records_along: str | None = None) -> None:
    """In place of `dataset.to_netcdf(path)`. With records, the format is the classic one with 64-bit offsets."""
    path.touch()  # so that a link to it is not left dangling
    if records_along:
        dataset.to_netcdf(library_name(path), format="NETCDF3_64BIT", engine="netcdf4", unlimited_dims=[records_along])
        return
    try:
        dataset.to_netcdf(library_name(path), engine="netcdf4")
    except OSError:
        if _has_locks(path):
            raise
        raw = netCDF4.Dataset(library_name(path), "w", memory=0)
        dataset.dump_to_store(NetCDF4DataStore(raw))
        path.write_bytes(raw.close())


def _has_locks(path: Path) -> bool:
    with path.open("rb") as file:
        try:
            return lock_open_file(file)
        except OSError:  # It is locked, or to lock it one must open it for writing.
            return True


@uninterrupted()
def open_file(path: PathLike) -> xr.Dataset:
    """Open a netCDF file lazily. One that is broken, or that a later release wrote, gets a plain message.

    A run's `time` is in seconds, and is a dimension even if the file is a slice of it.
    """
    path = expanded(path)
    if not path.is_file():
        raise InputError(f"{path}: no such file. Check the path.")
    opener: Any = open_raw
    manager = CachingFileManager(opener, path.resolve(), mode="r")
    try:
        if is_cut_short(manager.acquire()):
            raise InputError(f"{path}: the file is cut short. Copy or compute it again.")
        dataset = xr.open_dataset(NetCDF4DataStore(manager), decode_times=False, decode_timedelta=False, cache=False)
        dataset.encoding = {"source": str(path.resolve())}
        if "eady_content" in dataset.attrs:
            _check_ours(dataset, path)
        return _along_time(in_seconds(dataset)) if dataset.attrs.get("eady_content") == "run" else dataset
    except (OSError, RuntimeError, ValueError) as error:
        manager.close()
        if isinstance(error, InputError):
            raise
        raise InputError(
            f"{path}: cannot be read as netCDF ({getattr(error, 'strerror', None) or error}). It may be empty, "
            "cut short or of another format. Give a file that eady wrote, or an MPAS or ICON mesh."
        ) from None


def _along_time(run: xr.Dataset) -> xr.Dataset:
    if "time" in run.dims or "time" not in run.variables:
        return run
    changing = [name for name in run.data_vars if not str(name).startswith(_STEADY)]
    restored = run.drop_vars("time").assign(run[["time", *changing]].expand_dims("time").variables)
    restored.set_close(run.close)
    return restored


def _check_ours(dataset: xr.Dataset, path: Path) -> None:
    if dataset.attrs["eady_content"] == "mesh":
        return
    if missing := [name for name in _OURS if name not in dataset.attrs]:
        raise InputError(f"{path} has lost its attribute {missing[0]}. Give the file as eady wrote it.")
    if int(dataset.attrs["format_version"]) > FORMAT_VERSION:
        release = dataset.attrs["eady_version"]
        raise InputError(f"{path} was written by eady {release}, in a newer format. Upgrade eady to read it.")
