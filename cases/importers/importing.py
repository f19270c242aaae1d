"""`import_case`: from a model's files to a case, with each key traced to its setting."""

import contextlib
import logging
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from eady.runtime.errors import InputError
from eady.runtime.paths import PathLike

from ..loader import from_settings
from ..schema import DEFAULTS, Case, canonical_key
from .entries import Entry, Unfilled
from .mpas.mixing import FINEST
from .origins import Origin
from .scaling import question_spacing
from .settings import Missing, Settings
from .sources import Sources, gather
from .tables import Model
from .writing import DEFAULT, case_file

_BACKGROUND = {
    "physics.richardson": "Ri = N^2 / shear^2",
    "physics.coriolis": "f in 1/s",
    "physics.buoyancy_frequency": "N in 1/s",
    "physics.depth": "in m",
    "scheme.layers": "of equal thickness",
}


@dataclass(frozen=True)
class Imported:
    """A case, the text of its commented file, and what the model's files switch on that it lacks."""

    case: Case
    text: str
    left_out: tuple[str, ...]


def import_case(
    paths: PathLike | Iterable[PathLike],
    overrides: Mapping[str, object],
    output: PathLike | None = None,
    *,
    finest_spacing: float | None = None,
    force: bool = False,
) -> Imported:
    """Read the configuration of FESOM2, MPAS-Ocean, Omega or ICON-O, and write its case to `output`, if that is given.

    `paths` are files or folders, a file of levels among them. `overrides` are as in `load_case`, and must give
    `mesh.spacing` unless a file holds MPAS's cells. `finest_spacing`, in m, is that of an MPAS mesh whose mixing
    scales with its density.
    """
    given = {canonical_key(key): value for key, value in overrides.items()}
    sources = gather([Path(path) for path in ([paths] if isinstance(paths, str | os.PathLike) else paths)])
    model = sources.model
    settings = _settings(sources, given, finest_spacing)
    values, comments = _read(model, settings, given)
    if finest_spacing is not None and not any(FINEST in comment for comment in comments.values()):
        raise InputError(
            "--finest-spacing would have no effect: no mixing scales with the mesh's density. Leave it out."
        )
    _choose_layers(sources, settings, given, values, comments)
    if "mesh.spacing" not in given and sources.cells:
        values["mesh.spacing"] = settings.spacing
        comments["mesh.spacing"] = f"the median in {sources.cells.file}, in m"
    question_spacing(model, settings, {key: value for key, value in values.items() if key not in given})
    case = _case(values, comments, given, settings.warnings)
    comments = _comments(case, values, comments, given)
    version = model.version(settings, case)
    _note_defaults(case, comments, model, settings)
    with contextlib.suppress(InputError):  # A setting may be missing where a key is given in its place.
        model.warn(settings, case)

    kept = dict.fromkeys(e for name in model.known for e in settings.not_overridden(name) if e.group is not None)
    origin = Origin(model.name, version, tuple(settings.left_out), tuple(kept), tuple(settings.warnings))
    heading = f"{origin} at a spacing of {settings.spacing / 1000:g} km, from {', '.join(sources.files)}."
    text = case_file(
        case, comments, origin, heading, settings.assumed, Path(output).resolve().parent if output else None
    )
    if output is not None:
        _write(text, Path(output), sources.paths, force)
    _report(heading, settings)
    return Imported(case, text, origin.left_out)


def _settings(sources: Sources, given: Mapping[str, object], finest_spacing: float | None) -> Settings:
    """The entries at the case's spacing. Cells give the spacing and the finest one, unless the user does."""
    cells = sources.cells
    spacing = cells.typical_spacing if cells and "mesh.spacing" not in given else _spacing(given, sources.model)
    settings = Settings(list(sources.entries), sources.model.known, spacing, assumed=list(sources.remarks))
    if finest_spacing is not None:
        settings.entries.append(Entry("--finest-spacing", "", FINEST, f"{finest_spacing:.12g}"))
    elif cells:
        settings.entries.append(Entry("cells", "", FINEST, f"{cells.finest_spacing(spacing):.12g}"))
    if cells and "mesh.spacing" not in given:
        least, most = np.percentile(cells.spacing, [1, 99]) / 1000
        spread = f" They range from {least:.3g} to {most:.3g} km: set mesh.spacing for another region."
        settings.assume(f"The spacing is the median of the cells in {cells.file}.{spread * int(most > 1.2 * least)}")
    return settings


def _spacing(given: Mapping[str, object], model: Model) -> float:
    if str(given.get("mesh.spacing")).strip().lower() == "none":
        meaning = {"FESOM2": "a triangle's side", "ICON-O": "a triangle's side, 1.52 times the quoted resolution"}
        raise InputError(
            f"mesh.spacing is missing: these files of {model.name} do not hold it. "
            f"Give {meaning.get(model.name, 'the distance between cell centres')}, in m, like --set mesh.spacing=10000."
        )
    return from_settings({"mesh.spacing": given["mesh.spacing"]}).mesh.spacing


def _read(model: Model, settings: Settings, given: Mapping[str, object]) -> tuple[dict[str, Any], dict[str, str]]:
    """Each key's value, and the settings that it came from. All that is missing is named at once."""
    values: dict[str, Any] = {}
    comments = {}
    missing: dict[str, list[str]] = {}
    for key in model.read:
        settings.used.clear()
        try:
            value = model.value(key, settings)
        except InputError as error:
            if key in given or (key == "scheme.thicknesses" and "scheme.layers" in given):
                continue
            if explanation := model.too_old(settings):
                raise InputError(explanation) from None
            if isinstance(error, Unfilled):
                raise InputError(f"{error} Or use --set {key}=VALUE.") from None
            if not isinstance(error, Missing):
                raise
            missing.setdefault(str(error), []).append(key)
            continue
        if value is not None:
            values[key] = value
            comments[key] = "; ".join(map(settings.cite, dict.fromkeys(settings.used))) or f"as in {model.name}"
    if missing:
        lacking = ", ".join(f"{name} (for {', '.join(keys)})" for name, keys in missing.items())
        example = "run.dt=SECONDS" if list(missing.values()) == [["run.dt"]] else "KEY=VALUE"
        raise InputError(f"{model.name}'s files lack {lacking}. Add the file that has it, or use --set {example}.")
    for omission in model.omissions:
        omission.record(settings)
    return values, comments


def _choose_layers(
    sources: Sources, settings: Settings, given: Mapping[str, object], values: dict[str, Any], comments: dict[str, str]
) -> None:
    """The user's layers come first, then a file of levels, and last the namelist."""
    key = "scheme.thicknesses"
    if sources.levels:
        if key in values:
            settings.assume(f"The levels of {sources.levels[0]} replace those of the namelist.")
        comments[key] = f"in m, top first, from {sources.levels[0]}"
        values[key] = [round(h, 6) for h in sources.levels[1]]
    if key in values and given.get("scheme.layers") is not None:
        settings.assume(f"scheme.layers replaces the model's {len(values.pop(key))} layers by equal ones.")


def _case(
    values: Mapping[str, Any], comments: Mapping[str, str], given: Mapping[str, object], warnings: list[str]
) -> Case:
    try:
        return from_settings(
            {key: value for key, value in values.items() if key not in given or key == "scheme.grid"}, given
        )
    except InputError as error:
        blamed = [
            f"{key} comes from {comments[key]}." for key in values if key not in given and f"{key} =" in str(error)
        ]
        raise InputError("\n".join([str(error), *blamed, *warnings])) from None


def _comments(
    case: Case, values: Mapping[str, Any], traced: Mapping[str, str], given: Mapping[str, object]
) -> dict[str, str]:
    """The keys to write, with their comments. A key that an override has made useless is not among them."""
    final = case.settings()
    comments = {}
    for key, value in values.items():
        if key == "scheme.thicknesses" or final.get(key) == value:
            comments[key] = traced[key]
        if key in given:
            was = "" if isinstance(value, list) else f"; the files give {str(value).lower()} ({traced[key]})"
            comments[key] = f"set on import{was}"
    comments |= {key: f"{DEFAULT}: {what}" for key, what in _BACKGROUND.items()}
    comments |= {key: "set on import" for key in given if key not in values}
    if "physics.coriolis" not in given and case.physics.coriolis != DEFAULTS["physics.coriolis"]:  # from a latitude
        del comments["physics.coriolis"]
    return {key: comment for key, comment in comments.items() if key in final}


def _note_defaults(case: Case, comments: Mapping[str, str], model: Model, settings: Settings) -> None:
    defaults = [key for key in _BACKGROUND if comments.get(key, "").startswith(DEFAULT)]
    if physics := [f"{key} = {DEFAULTS[key]:g}" for key in defaults if key.startswith("physics.")]:
        other = "" if case.physics.profile else ", or physics.profile for your own N^2(z) and u(z)"
        settings.assume(f"The background has the defaults {', '.join(physics)}. Set these keys{other}.")
    if "scheme.layers" in defaults:
        settings.assume(f"There are {case.scheme.layers} equal layers. Set scheme.layers, or give {model.levels_hint}.")
    if settings.spacing < 100:
        settings.assume(f"mesh.spacing is in metres, so the spacing is only {settings.spacing:g} m.")


def _write(text: str, output: Path, inputs: list[Path], force: bool) -> None:
    from eady.runtime.files import check_output, replacing  # It imports xarray, which is slow.

    if output.resolve() in {path.resolve() for path in inputs}:
        raise InputError(f"{output} is one of the model's files. Give the case a name of its own, like case.toml.")
    with replacing(check_output(output, force)) as scratch:
        scratch.write_text(text, "utf-8")


def _report(heading: str, settings: Settings) -> None:
    log = logging.getLogger("eady")
    log.info("%s", heading)
    if settings.assumed:
        log.info("%s", "\n  ".join(["Assumed:", *settings.assumed]))
    if settings.left_out:
        log.warning("%s", "\n  ".join(["Switched on in the model, and left out of the case:", *settings.left_out]))
    for warning in settings.warnings:
        log.warning("%s", warning)
