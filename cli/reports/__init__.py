"""What each kind of dataset looks like in the terminal. Its settings stand last, like a caption."""

from pathlib import Path

import xarray as xr

from eady.analysis.datasets.captions import caption, column_caption
from eady.cases.stored import stored_settings
from eady.cases.water.variables import stored_notes

from ..terminal import say, section, table
from . import analyze, calibrate, check, column, map, modes, run, sweep, symbols, validate

_REPORTS = {
    "run": run.run,
    "mesh": run.mesh,
    "column": column.column,
    "spectrum": analyze.spectrum,
    "validation": validate.validation,
    "modes": modes.modes,
    "calibration": calibrate.calibration,
    "check": check.check,
    "map": map.growth_map,
    "sweep": sweep.sweep,
    "symbols": symbols.symbols,
}


def report(data: xr.Dataset) -> None:
    content = data.attrs["eady_content"]
    if content not in _REPORTS:
        return
    _REPORTS[content](data)
    if content in ("mesh", "map"):  # A mesh has no case, and a map has another one at each place.
        return
    if notes := [*stored_notes(data), *_notes_on_symbols(data)]:
        section("Notes", *notes)
    section("Settings", column_caption(data) if content == "column" else caption(data))


def _notes_on_symbols(data: xr.Dataset) -> list[str]:
    source = data.attrs.get("symbols")
    notes = []
    if source not in (None, "closed form"):
        notes.append(f"Fourier symbols: {source}.")
    if source and "probed" in source:
        notes.append("Probed symbols are read from the simulation's own operators, so they are no independent check.")
    if source and data.attrs["eady_content"] in ("spectrum", "modes", "check") and stored_settings(data)["mesh.jitter"]:
        notes.append("Fourier analysis describes the regular mesh. For the irregular one, use `eady validate`.")
    return notes


def provenance(file: Path, data: xr.Dataset) -> None:
    """What kind of file this is, and its variables."""
    content = data.attrs["eady_content"]
    if content == "mesh":
        say(f"{file}: a doubly periodic mesh", "bold")
        return
    if content == "column":
        say(f"{file}: its water column", "bold")
        return
    say(f"{file}: {content}, written by eady {data.attrs['eady_version']} (format {data.attrs['format_version']})")
    shown = [(str(name), value) for name, value in data.data_vars.items() if not str(name).startswith("mesh")]
    rows = [(name, " × ".join(f"{n} {d}" for d, n in v.sizes.items()), v.attrs.get("units", "")) for name, v in shown]
    table(("variable", "shape", "units"), rows, left=3)
    say("")
