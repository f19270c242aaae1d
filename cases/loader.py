"""Find a case by name or path, apply overrides, and load the user's own scheme if it names one."""

import contextlib
import os
from collections.abc import Mapping
from importlib.resources import files
from pathlib import Path

from eady.runtime.encoding import decode
from eady.runtime.errors import InputError, choose
from eady.runtime.paths import expanded

from . import plugins
from .schema import Case, build, canonical_key, flatten, is_none
from .sections import is_list_of_numbers
from .text import parse
from .water.profile import shipped_profile

PATH_KEYS = ("mesh.file", "scheme.plugin", "physics.profile", "scheme.thicknesses")
_LARGEST_FILE = 2**20
_SHIPPED = files(__package__) / "shipped"
_SHIPPED_NAMES = [
    name.removesuffix(".toml") for name in sorted(file.name for file in _SHIPPED.iterdir()) if name.endswith(".toml")
]


def shipped_cases() -> dict[str, str]:
    """The name of each shipped case, with the first line of its comments."""
    return {name: case_text(name).split("\n")[0].lstrip("# ") for name in _SHIPPED_NAMES}


def case_text(name: str) -> str:
    """A shipped case's file."""
    name = choose(name, _SHIPPED_NAMES, "a shipped case or an existing file")
    return _SHIPPED.joinpath(f"{name}.toml").read_text("utf-8")


def load_case(source: str | os.PathLike[str], overrides: Mapping[str, object] | None = None) -> Case:
    """Load a shipped case by name, or a TOML file by path, with `section.key` overrides on top.

    Paths inside a file are relative to that file; paths in `overrides` are relative to the working directory.
    """
    path = expanded(source)
    if (path.exists() and not path.is_dir()) or path.suffix or len(path.parts) > 1:
        try:
            with path.open("rb") as file:
                data = file.read(_LARGEST_FILE + 1)
            if len(data) > _LARGEST_FILE:
                raise InputError("too large for a case file. If it is a mesh, give it with --set mesh.file=PATH.")
            settings = _with_absolute_paths(parse(data), path.parent)
        except OSError as error:
            raise InputError(f"Cannot read {path}: {error.strerror}. `eady cases` lists the shipped cases.") from None
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
    else:
        data = case_text(str(source)).encode()
        settings = _without_shipped_coriolis(parse(data), overrides or {})
    case = from_settings(settings, overrides)
    _question_new_spacing(decode(data), str(source), settings, case, {canonical_key(key) for key in overrides or {}})
    return case


def _without_shipped_coriolis(shipped: dict[str, object], overrides: Mapping[str, object]) -> dict[str, object]:
    """The user did not choose a shipped case's f. So if the user's profile states a latitude, that gives f."""
    if "physics.coriolis" not in shipped or "physics.profile" not in map(canonical_key, overrides):
        return shipped
    without = {key: value for key, value in shipped.items() if key != "physics.coriolis"}
    return shipped if from_settings(without, overrides).column.profile.latitude is None else without


def _question_new_spacing(text: str, name: str, written: Mapping[str, object], case: Case, given: set[str]) -> None:
    """A model scales its coefficients with the spacing, but an override changes only the key that it names."""
    if "mesh.spacing" in given and "mesh.spacing" in written and "#|" in text and not case.mesh.keeps_file_scale:
        from .importers.origins import origin_in  # The importers' parsers load on first use.
        from .importers.scaling import warn_of_keys_left_behind

        with contextlib.suppress(InputError):
            if origin := origin_in(text, name):
                before = case.updated({"mesh.spacing": written["mesh.spacing"]})
                warn_of_keys_left_behind(origin, before, case.mesh.spacing, given)


def from_settings(settings: Mapping[str, object], overrides: Mapping[str, object] | None = None) -> Case:
    """A case from proper `section.key` names, as `Case.settings` gives them, with `overrides` on top."""
    settings = _with_absolute_paths(settings, Path.cwd())
    overrides = {canonical_key(key): value for key, value in (overrides or {}).items()}
    overrides = _with_absolute_paths(overrides, Path.cwd())
    plugin = (settings | overrides).get("scheme.plugin")
    if isinstance(plugin, str) and _names_a_file("scheme.plugin", plugin):
        plugins.load(plugin)
    case = build(settings, overrides)
    with plugins.as_loaded():
        plugins.find(case.scheme.variant, case.scheme.plugin)
    return case


def varied(case: Case, overrides: Mapping[str, object]) -> Case:
    """As `Case.updated`, with paths and plugins treated as `load_case` does."""
    return from_settings(flatten(case.model_dump(exclude_unset=True)), overrides)


def _with_absolute_paths(settings: Mapping[str, object], folder: Path) -> dict[str, object]:
    paths = {
        key: str((folder / expanded(value)).resolve())
        for key in PATH_KEYS
        if isinstance(value := settings.get(key), str | Path) and _names_a_file(key, str(value))
    }
    return {**settings, **paths}


def _names_a_file(key: str, value: str) -> bool:
    if key == "physics.profile" and shipped_profile(value):
        return False
    return not is_none(value) and not (key == "scheme.thicknesses" and is_list_of_numbers(value))
