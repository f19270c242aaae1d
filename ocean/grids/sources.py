"""The files of gridded data: what they hold, and reading single columns from them."""

import contextlib
import itertools
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from eady.runtime.errors import InputError

from ..files import as_text, first_bytes, is_netcdf, naming, open_netcdf, reading_netcdf
from ..quantities import VERTICAL, identify
from ..times import is_time, read_times

if TYPE_CHECKING:
    import netCDF4

_TEXT_START = 2**16  # bytes
_LEVELS = ("nz1", "nVertLevels", "s_rho")  # of FESOM, MPAS and ROMS, which need no coordinate beside them
_NEARBY = 256  # places along a dimension that are read in one piece
_SCATTERED = 500  # If more than 1 in this many places is wanted, it is quicker to read the whole record.
_AT_ONCE = 2**22  # values in each piece of a whole record
_FILTERS = ("zlib", "szip", "zstd", "bzip2", "blosc", "shuffle", "fletcher32")


class Source:
    """A netCDF file. It is open only once data are read from it, since a run's folder may hold thousands."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._open: netCDF4.Dataset | None = None
        with self.dataset(keep=False) as dataset:
            self.attributes: dict[str, Any] = vars(dataset)
            self.sizes = {name: len(dimension) for name, dimension in dataset.dimensions.items()}
            self.variables = {
                name: Variable(self, name, one.dimensions, one.shape, vars(one))
                for name, one in dataset.variables.items()
            }
            clocks = [one for name, one in dataset.variables.items() if is_time(one) or name.startswith("xtime")]
            clocks = [one for one in clocks if one.ndim == 1 + (one.dtype == "S1")]
            clock = min(clocks, key=lambda one: one.dimensions != (one.name,), default=None)
            self._clock = None if clock is None else clock.name
            self.time_dimension = next((name for name in ("Time", "time") if name in self.sizes), "")
            if clock is not None:
                self.time_dimension = clock.dimensions[0]
            self.records = self.sizes.get(self.time_dimension, 1)
            last = read_times(clock, slice(-1, None)) if self.records and clock is not None else [""]
            self.last_time = self._named(last)[-1]

    @contextlib.contextmanager
    def dataset(self, keep: bool = True) -> Iterator["netCDF4.Dataset"]:
        with naming(self.path), reading_netcdf():
            self._open = self._open or open_netcdf(self.path)
            try:
                yield self._open
            finally:
                if not keep:
                    self.close()

    def close(self) -> None:
        if self._open is not None:
            self._open.close()
            self._open = None

    @cached_property
    def times(self) -> list[str]:
        """Of all records."""
        with self.dataset(keep=False) as dataset:
            return self._named(read_times(dataset[self._clock]) if self._clock else [""] * self.records)

    def _named(self, last_times: list[str]) -> list[str]:
        return [time or f"record {i}" for i, time in enumerate(last_times, self.records - len(last_times) + 1)]


@dataclass(frozen=True, eq=False)
class Variable:
    source: Source
    name: str
    dimensions: tuple[str, ...]
    shape: tuple[int, ...]
    attributes: Mapping[str, Any]

    @cached_property
    def quantity(self) -> str | None:
        return identify(self.name, self.attributes, is_axis=self.dimensions == (self.name,))

    @property
    def unit(self) -> str:
        return str(self.attributes.get("units", "")).strip()

    @cached_property
    def vertical(self) -> str | None:
        """The dimension of its levels."""
        for name in self.dimensions:
            coordinate = self.source.variables.get(name)
            if name in _LEVELS or (coordinate and coordinate.quantity in VERTICAL):
                return name
        return None

    @cached_property
    def horizontal(self) -> dict[str, int]:
        """The sizes of its other dimensions, but for time, that are longer than 1."""
        sizes = zip(self.dimensions, self.shape, strict=True)
        return {
            name: size for name, size in sizes if size > 1 and name not in (self.vertical, self.source.time_dimension)
        }

    def read(self, key: Any = ..., dtype: Any = float) -> np.ndarray:
        """Unpacked. What is missing is NaN, or 0 among integers."""
        with self.source.dataset() as dataset:
            values = np.ma.asarray(dataset[self.name][key]).astype(dtype, copy=False)
        return np.ma.filled(values, np.nan if values.dtype.kind == "f" else 0)

    def level(self, level: int, record: int = 0) -> np.ndarray:
        """One level at all places, flattened."""
        return self.read(self.key({self.vertical: level}, record), np.float32).ravel()

    def columns(self, places: np.ndarray, record: int = 0) -> np.ndarray:
        """(places, levels), for indices into the flattened horizontal dimensions.

        Places near each other are read together. A compressed file unpacks a whole chunk to give any part of it, so
        there each chunk is read once.
        """
        levels = self.source.sizes[self.vertical] if self.vertical else 1
        pieces = self._pieces(len(places))
        indices = np.unravel_index(places, tuple(self.horizontal.values()))
        blocks = np.column_stack([index // pieces[name] for name, index in zip(self.horizontal, indices, strict=True)])
        groups = np.unique(blocks, axis=0, return_inverse=True)[1].ravel()
        order = np.argsort(groups, kind="stable")
        members = np.split(order, np.flatnonzero(np.diff(groups[order])) + 1)
        kept = [name for name in self.dimensions if name in self.horizontal or name == self.vertical]
        step = pieces.get(self.vertical or "", levels)

        result = np.empty((len(places), levels))
        for rows, first in itertools.product(members, range(0, levels, step)):
            box = {
                name: slice(i[rows].min(), i[rows].max() + 1) for name, i in zip(self.horizontal, indices, strict=True)
            }
            block = self.read(self.key(box | {self.vertical: slice(first, first + step)}, record))
            block = np.moveaxis(block, kept.index(self.vertical), -1) if self.vertical else block[..., None]
            result[rows, first : first + step] = block[tuple(i[rows] - i[rows].min() for i in indices)]
        return result

    def key(self, chosen: Mapping[Any, Any], record: int) -> tuple[Any, ...]:
        """The index for the `chosen` parts of some dimensions, one record, and all other places."""
        usual = {self.source.time_dimension: record} | dict.fromkeys(self.horizontal, slice(None))
        return tuple(chosen.get(name, usual.get(name, 0)) for name in self.dimensions)

    def _pieces(self, count: int) -> dict[str, int]:
        """How much of each dimension to read at once, for so many places."""
        with self.source.dataset() as dataset:
            variable = dataset[self.name]
            chunks = variable.chunking()
            if isinstance(chunks, list):
                if any(variable.filters().get(name) for name in _FILTERS):
                    return dict(zip(self.dimensions, chunks, strict=True))
                if math.prod(chunks) > 64 * _NEARBY:  # With a cache, HDF5 would load each of these large chunks whole.
                    variable.set_var_chunk_cache(size=0)
        if count * _SCATTERED > math.prod(self.horizontal.values()):
            sizes = dict(zip(self.dimensions, self.shape, strict=True))
            slowest = next(name for name in self.dimensions if name in self.horizontal or name == self.vertical)
            others = math.prod(
                size for name, size in sizes.items() if name not in (slowest, self.source.time_dimension)
            )
            return sizes | {slowest: max(1, _AT_ONCE // others)}
        return dict.fromkeys(self.horizontal, round(_NEARBY ** (1 / len(self.horizontal))))


class Sources:
    """The netCDF files, and the start of each text file. A broken file in a folder is skipped with a note."""

    def __init__(self, files: Mapping[Path, bool]) -> None:
        self.netcdf: list[Source] = []
        self.texts: dict[Path, str] = {}
        self.notes: list[str] = []
        for path, named in files.items():
            try:
                with naming(path):
                    start = first_bytes(path, _TEXT_START)
                if is_netcdf(start):
                    self.netcdf.append(Source(path))
                    continue
            except InputError as error:
                if named:
                    raise
                self.notes.append(f"One file is skipped. {error}")
                continue
            with contextlib.suppress(InputError):
                self.texts[path] = as_text(start)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for source in self.netcdf:
            source.close()

    def variables(self) -> Iterator[Variable]:
        return (variable for source in self.netcdf for variable in source.variables.values())

    def fields(self) -> Iterator[Variable]:
        """The variables with a known quantity, such as temperature, at more than one place."""
        return (one for one in self.variables() if one.quantity not in (None, *VERTICAL) and one.horizontal)

    def has_dimension(self, *names: str) -> bool:
        """Whether one of these is longer than 1 in some file."""
        return any(source.sizes.get(name, 0) > 1 for source in self.netcdf for name in names)

    def find(self, *names: str, size: int | None = None) -> Variable | None:
        """The first variable with one of these names, and with a dimension of this `size`."""
        return next((one for one in self.variables() if one.name in names and size in (None, *one.shape)), None)
