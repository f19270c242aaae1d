"""From the files and folders that a user names to a model, its entries, its levels and its cells."""

import contextlib
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from eady.ocean.files import is_netcdf
from eady.ocean.levels import read_levels
from eady.runtime.encoding import decode
from eady.runtime.errors import InputError

from . import others
from .entries import Entry, printable
from .fesom import FESOM
from .formats import namelist_entries, yaml_entries
from .icon import ICON
from .mpas import MPAS
from .mpas.output import Cells, Output, read_output
from .omega import OMEGA
from .scripts import is_script, script_entries
from .tables import Model

MODELS = {model.name: model for model in (FESOM, MPAS, OMEGA, ICON)}
_EXPECTED = (
    "Give FESOM2's namelist.config, .oce, .dyn and .tra, MPAS-Ocean's namelist.ocean, mpaso_in or restart file, "
    "Omega's YAML file, or ICON-O's NAMELIST file or run script."
)
_BACKUP = re.compile(r".*(~|\.(bak|orig|old|swp|log))", re.IGNORECASE)
# The names of MPAS's files in a folder.
_RESTART = r".*(rst|restart).*\.nc"
_OUTPUT = r"(mpaso\..*|output.*)\.nc"
_LARGEST_FILE = 2**21


@dataclass(frozen=True)
class Sources:
    """`levels` holds a file's name and its thicknesses in m, top first. `remarks` name files that were not read."""

    model: Model
    paths: list[Path]
    entries: list[Entry]
    levels: tuple[str, list[float]] | None
    cells: Cells | None = None
    remarks: list[str] = field(default_factory=list)

    @property
    def files(self) -> list[str]:
        return list(dict.fromkeys(entry.file for entry in self.entries))


def gather(paths: Sequence[Path]) -> Sources:
    """Read each file that is named itself. In a folder, read only the files with the model's usual names.

    Files keep their order, since later overrides replace earlier ones. netCDF files give settings only where no
    namelist does, since an initial file holds those of the run that made it.
    """
    listed = _with_folders_opened(paths)
    named = [path for path, is_named in listed.items() if is_named]
    nearby = [path for path in listed if path not in named]
    files = [path for path in listed if path in named or _is_configuration(path)]
    files = [path for path in files if not _is_report(path, files)]
    leaves = [path.name for path in files]
    names = {path: printable(path.name if leaves.count(path.name) == 1 else str(path)) for path in files}
    read = {path: _entries(path, names[path]) for path in files}
    ours = [path for path in files if path in named or _named(MPAS.files, path) or _recognised(read[path])]
    entries = [entry for path in ours for entry in read[path]]

    outputs = {path: read_output(path, names[path]) for path in ours if _is_netcdf(path)}
    if not any(entry.group for entry in entries):
        outputs |= {} if any(output.entries for output in outputs.values()) else _latest_output(nearby)
        entries = [entry for output in outputs.values() for entry in output.entries] + entries
    model = _model(entries, paths, [*named, *(path for path in nearby if _named(others.FILES, path))])

    levels = [path for path in ours if path in named and not read[path] and not _is_configuration(path)]
    levels = [path for path in levels if path not in outputs or not (outputs[path].entries or outputs[path].cells)]
    levels += [path for path, output in outputs.items() if output.has_levels]
    candidates = [path for path in nearby if _named(model.levels, path)]
    sources = Sources(model, [*ours, *outputs, *candidates], entries, _levels(levels, candidates))
    if model is MPAS:
        return replace(sources, cells=_cells(outputs, candidates), remarks=_unread_overrides(nearby))
    return sources


def _with_folders_opened(paths: Sequence[Path]) -> dict[Path, bool]:
    """Each file once, and whether it was named itself."""
    paths = list({path.resolve(): path for path in paths}.values())
    named = {path.resolve() for path in paths}
    listed: dict[Path, bool] = {}
    for path in paths:
        listed |= {p: False for p in _listing(path) if p.resolve() not in named} if path.is_dir() else {path: True}
    return listed


def _listing(folder: Path) -> list[Path]:
    try:
        return sorted(path for path in folder.iterdir() if path.is_file() and not _BACKUP.fullmatch(path.name))
    except OSError as error:
        raise InputError(f"Cannot read {folder}: {error.strerror}.") from None


def _named(pattern: str, path: Path) -> bool:
    return bool(re.fullmatch(pattern, path.name, re.IGNORECASE))


def _is_configuration(path: Path) -> bool:
    return path.suffix == ".nml" or any(_named(model.files, path) for model in MODELS.values())


def _is_report(path: Path, files: list[Path]) -> bool:
    """Beside the namelist that it read, ICON writes two reports on it."""
    return _named(ICON.files, path) and any(str(path) in (f"{file}_output", f"{file}.log") for file in files)


def _start(path: Path, count: int) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(count)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. {_EXPECTED}") from None


def _is_netcdf(path: Path) -> bool:
    return path.is_file() and is_netcdf(_start(path, 4))


def _text(path: Path) -> str | None:
    """None for netCDF, and for a file too large to be a configuration."""
    data = _start(path, _LARGEST_FILE + 1)
    if len(data) > _LARGEST_FILE or is_netcdf(data):
        return None
    try:
        return decode(data)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _entries(path: Path, name: str) -> list[Entry]:
    """There are none in a file of levels."""
    text = _text(path)
    if text is None or others.other_model(text, name):
        return []
    if is_script(text):
        if not (entries := script_entries(text, name, _is_oceans)):
            raise InputError(
                f"{path} is a script, but none of its here-documents holds an ocean's settings. {_EXPECTED}"
            )
        return entries
    if re.search(r"""(?mi)^\s*["']?Omega["']?\s*:""", text):
        return yaml_entries(text, name)
    return [] if _named(OMEGA.files, path) else namelist_entries(text, name)


def _is_oceans(name: str, text: str) -> bool:
    is_marked = any(re.search(rf"(?i)\b({model.marks})\s*[=(]", text) for model in MODELS.values())
    return is_marked or _named(MPAS.files, Path(name))


def _latest_output(files: list[Path]) -> dict[Path, Output]:
    """The last restart file in a folder, or else the last output. Their names hold their dates."""
    for pattern in (_RESTART, _OUTPUT):
        for path in [path for path in files if _named(pattern, path)][-1:]:
            if _is_netcdf(path) and (output := read_output(path, printable(path.name))).entries:
                return {path: output}
    return {}


def _cells(outputs: dict[Path, Output], meshes: list[Path]) -> Cells | None:
    """Those of a file that was read already, or else of a mesh in a folder."""
    for path in [*outputs, *meshes]:
        with contextlib.suppress(InputError):
            if _is_netcdf(path) and (cells := (outputs.get(path) or read_output(path, printable(path.name))).cells):
                return cells
    return None


def _unread_overrides(files: list[Path]) -> list[str]:
    """Only the user knows which of these apply, and in what order."""
    names = []
    for path in files:
        with contextlib.suppress(InputError):
            if _named(r"namelist\..*", path) and not _is_configuration(path):
                text = _text(path) or ""
                names += [path.name] if "config_" in text and not re.search(r"(?m)^\s*&", text) else []
    return [f"The overrides in {' and '.join(names)} were not read. To use them, name them in order."] if names else []


def _recognised(entries: list[Entry]) -> dict[str, str]:
    """The name of each model whose settings are among these, with a file that shows it."""
    keys = {entry.key: entry.file for entry in entries}
    return {name: keys[key] for name, model in MODELS.items() for key in keys if re.fullmatch(model.marks, key)}


def _model(entries: list[Entry], paths: Sequence[Path], candidates: list[Path]) -> Model:
    """If no model is found, `candidates` are the files that may belong to one without an importer."""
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
    if models:
        return MODELS[next(iter(models))]
    for path in filter(Path.is_file, candidates):
        if advice := others.other_model(_text(path) or "", printable(str(path))):
            raise InputError(advice)
    raise InputError(f"Found no ocean model's settings in {', '.join(map(str, paths))}. {_EXPECTED}")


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
