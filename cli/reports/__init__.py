"""What each kind of dataset looks like in the terminal. Rates are in M²/N."""

from pathlib import Path

import xarray as xr

from eady.analysis.datasets.captions import caption, column_caption
from eady.cases.stored import stored_settings
from eady.cases.water.variables import stored_notes

from ..terminal import say, table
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
    "sweep": sweep.sweep,
    "symbols": symbols.symbols,
}


def report(data: xr.Dataset) -> None:
    content = data.attrs["eady_content"]
    if content == "map":  # Its case has another background at each place.
        map.growth_map(data)
    elif content in _REPORTS:
        if content != "mesh":
            say(column_caption(data) if content == "column" else caption(data), "bold")
        for note in stored_notes(data):
            say(f"Note: {note}")
        if data.attrs.get("symbols", "closed form") != "closed form":
            probed = " They come from the kernels, so they are no independent check of them."
            say(f"Symbols: {data.attrs['symbols']}.{probed if 'probed' in data.attrs['symbols'] else ''}")
        if (
            content in ("spectrum", "modes", "check")
            and "symbols" in data.attrs
            and stored_settings(data)["mesh.jitter"]
        ):
            say("Fourier analysis describes the regular mesh. For the jittered one, use `eady validate`.")
        _REPORTS[content](data)


def provenance(file: Path, data: xr.Dataset) -> None:
    content = data.attrs["eady_content"]
    if content == "mesh":
        say(f"{file}: a doubly periodic mesh", "bold")
        return
    if content == "column":
        say(f"{file}: its water column")
        return
    say(f"{file}: {content}, written by eady {data.attrs['eady_version']} (format {data.attrs['format_version']})")
    shown = [(str(name), value) for name, value in data.data_vars.items() if not str(name).startswith("mesh")]
    rows = [(name, " × ".join(f"{n} {d}" for d, n in v.sizes.items()), v.attrs.get("units", "")) for name, v in shown]
    table(("variable", "shape", "units"), rows, left=3)
    say("")
