"""From the files and folders that a user names to a model, its entries and its levels."""

import contextlib
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from eady.ocean.levels import read_levels
from eady.runtime.encoding import decode
from eady.runtime.errors import InputError

from .entries import Entry, printable
from .fesom import FESOM
from .formats import namelist_entries, yaml_entries
from .icon import ICON
from .mpas import MPAS
from .omega import OMEGA
from .tables import Model

MODELS = {model.name: model for model in (FESOM, MPAS, OMEGA, ICON)}
_EXPECTED = (
    "Give FESOM2's namelist.config, .oce, .dyn and .tra, MPAS-Ocean's namelist.ocean or mpaso_in, Omega's YAML file, "
    "or ICON-O's NAMELIST file."
)
_BACKUP = re.compile(r".*(~|\.(bak|orig|old|swp))", re.IGNORECASE)
_LARGEST_FILE = 2**21


@dataclass(frozen=True)
class Sources:
    """`levels` holds a file's name and its thicknesses in m, top first."""

    model: Model
    paths: list[Path]
    entries: list[Entry]
    levels: tuple[str, list[float]] | None

    @property
    def files(self) -> list[str]:
        return list(dict.fromkeys(entry.file for entry in self.entries))


def gather(paths: Sequence[Path]) -> Sources:
    """A file that is named counts whatever its name. In a folder, only the model's own files do."""
    paths = list({path.resolve(): path for path in paths}.values())
    folders, named = [path for path in paths if path.is_dir()], [path for path in paths if not path.is_dir()]
    known = {path.resolve() for path in named}
    nearby = [path for folder in folders for path in _listing(folder) if path.resolve() not in known]
    files = named + [path for path in nearby if _is_configuration(path)]
    names = [path.name for path in files]
    read = {path: _entries(path, path.name if names.count(path.name) == 1 else str(path)) for path in files}
    ours = [path for path in files if path in named or _named(MPAS.files, path) or _recognised(read[path])]
    entries = [entry for path in ours for entry in read[path]]
    model = _model(entries, paths)
    levels = [path for path in named if not read[path] and not _is_configuration(path)]
    candidates = [path for path in nearby if _named(model.levels, path)]
    return Sources(model, ours + candidates, entries, _levels(levels, candidates))


def _listing(folder: Path) -> list[Path]:
    try:
        return sorted(path for path in folder.iterdir() if path.is_file() and not _BACKUP.fullmatch(path.name))
    except OSError as error:
        raise InputError(f"Cannot read {folder}: {error.strerror}.") from None


def _named(pattern: str, path: Path) -> bool:
    return bool(re.fullmatch(pattern, path.name, re.IGNORECASE))


def _is_configuration(path: Path) -> bool:
    return path.suffix == ".nml" or any(_named(model.files, path) for model in MODELS.values())


def _entries(path: Path, name: str) -> list[Entry]:
    """There are none in a file of levels."""
    try:
        with path.open("rb") as file:
            data = file.read(_LARGEST_FILE + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. {_EXPECTED}") from None
    if len(data) > _LARGEST_FILE or data.startswith((b"CDF", b"\x89HDF")):
        return []
    try:
        text = decode(data)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    if re.search(r"""(?mi)^\s*["']?Omega["']?\s*:""", text):
        return yaml_entries(text, printable(name))
    return [] if _named(OMEGA.files, path) else namelist_entries(text, printable(name))


def _recognised(entries: list[Entry]) -> dict[str, str]:
    """The name of each model whose settings are among these, with a file that shows it."""
    keys = {entry.key: entry.file for entry in entries}
    return {name: keys[key] for name, model in MODELS.items() for key in keys if re.fullmatch(model.marks, key)}


def _model(entries: list[Entry], paths: Sequence[Path]) -> Model:
    models = _recognised(entries)
    if len(models) > 1:
        both = " and ".join(f"{file} is {name}'s" for name, file in models.items())
        raise InputError(f"The files belong to different models: {both}. Name those of one run.")
    overrides = dict.fromkeys(
        entry.file for entry in entries if entry.group == "" and (models or "config_" in entry.key)
    )
    if overrides and not any(entry.group for entry in entries):
        whole = "mpaso_in from the run's folder" if MPAS.name in models or not models else "the complete files"
        raise InputError(
            f"{', '.join(overrides)} holds only overrides, without groups. The settings that they override are "
            f"missing, such as the time step and the friction: give {whole} too."
        )
    if not models:
        raise InputError(f"Found no ocean model's settings in {', '.join(map(str, paths))}. {_EXPECTED}")
    return MODELS[next(iter(models))]


def _levels(named: list[Path], nearby: list[Path]) -> tuple[str, list[float]] | None:
    found = {}
    for path in named:
        try:
            found[path] = read_levels(path)
        except InputError as error:
            raise InputError(f"{path} holds no settings, so it was read as a file of levels. {error}") from None
    for path in [] if named else nearby:
        # A JSON or netCDF file in a folder may hold anything. aux3d.out has one purpose.
        with contextlib.suppress(*[InputError] * (path.suffix != ".out")):
            found[path] = read_levels(path)
    if len({tuple(round(size, 3) for size in sizes) for sizes in found.values()}) > 1:
        raise InputError(f"{' and '.join(map(str, found))} hold different levels. Name the one file to use.")
    return next(((printable(path.name), sizes) for path, sizes in found.items()), None)
