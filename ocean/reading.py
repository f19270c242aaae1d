"""From whatever files the user names to the data at one place."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from eady.runtime.errors import InputError
from eady.runtime.paths import PathLike

from .cast import Cast
from .casts import is_cast, read_casts
from .casts.choice import listing, sounding_of
from .files import all_bytes, files_in, is_netcdf, naming
from .grids import holds_gridded_fields, is_gridded, open_grid
from .grids.fesom_frame import Euler, refuse_angles
from .grids.sounding import soundings
from .grids.sources import Sources
from .sounding import Sounding
from .sphere import Position

_LARGEST_CASTS = 256 * 10**6  # bytes in a file
_MAKE_A_COLUMN = "Make one column of them with: eady profile FILE"


@dataclass(frozen=True)
class Choice:
    """Which part of the data is meant. `euler` are the angles by which FESOM turns its vectors, in degrees."""

    at: Position | None = None
    cast: str | None = None
    time: str | None = None
    euler: Euler | None = None

    @classmethod
    def checked(
        cls, at: Sequence[float] | None, cast: int | str | None, time: int | str | None, euler: Sequence[float] | None
    ) -> "Choice":
        if at is not None and not (len(at) == 2 and abs(at[0]) <= 720 and abs(at[1]) <= 90):
            listed = ",".join(f"{value:g}" for value in at)
            raise InputError(
                f"--at {listed} is not a position. Give the longitude first, and then a latitude from -90 to 90."
            )
        if euler is not None and len(euler) != 3:
            raise InputError("--euler takes three angles in degrees, like 50,15,-90.")
        return cls(
            None if at is None else (float(at[0]), float(at[1])),
            None if cast is None else str(cast),
            None if time is None else str(time),
            None if euler is None else (euler[0], euler[1], euler[2]),
        )


def read_sounding(paths: Iterable[PathLike], choice: Choice, but_for: Path | None = None) -> Sounding:
    """In a folder, the file `but_for` is skipped, as are those that hold neither casts nor a grid."""
    files = {
        path: named for path, named in files_in(paths).items() if not but_for or path.resolve() != but_for.resolve()
    }
    with Sources(files) as sources:
        if is_gridded(sources):
            return _from_a_grid(sources, choice)
    refuse_angles(choice.euler)
    casts = {}
    notes = list(sources.notes)
    in_netcdf = {source.path for source in sources.netcdf}
    for path, named in files.items():
        if named or path in in_netcdf or path.suffix == ".xlsx" or is_cast(sources.texts.get(path, "")):
            try:
                with naming(path):
                    casts[path] = read_casts(all_bytes(path, _LARGEST_CASTS, "Export fewer casts."))
            except InputError as error:
                if named:
                    raise
                notes.append(f"One file is skipped. {error}")
    if not casts:
        raise InputError(" ".join(["Found no casts and no gridded data. Folders within folders are not read.", *notes]))
    sounding = sounding_of(casts, choice.cast, choice.time, choice.at)
    return replace(sounding, notes=(*notes, *sounding.notes))


def read_one_cast(path: Path, data: bytes) -> Cast:
    """For a case's profile, which is one place and time. `data` are the bytes of the file."""
    if is_netcdf(data) and holds_gridded_fields(path):
        raise InputError(f"these data are gridded. {_MAKE_A_COLUMN} --at LON,LAT -o column.csv")
    casts = read_casts(data)
    if len(casts) > 1:
        raise InputError(f"it holds {len(casts)} casts:\n{listing(casts)}\n{_MAKE_A_COLUMN} --cast 1 -o column.csv")
    return casts[0]


def _from_a_grid(sources: Sources, choice: Choice) -> Sounding:
    if choice.cast is not None:
        raise InputError("--cast chooses among casts, and these data are gridded. Use --at LON,LAT and --time.")
    grid = open_grid(sources, choice.time, choice.euler)
    if choice.at is None:
        raise InputError(f"These data are gridded, and cover {grid.box}. Choose a place with --at LON,LAT.")
    (found,) = soundings(grid, [grid.locate(choice.at)])
    if isinstance(found, InputError):
        raise found
    return found
