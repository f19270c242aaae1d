"""Choose the picture for a dataset, and write it."""

from collections.abc import Callable
from pathlib import Path

import matplotlib
import xarray as xr
from matplotlib.figure import Figure

from eady.cases import InputError
from eady.runtime.files import PathLike, check_output, replacing
from eady.runtime.progress import Progress, silent

from ..datasets.subsets import needing_all_of, restored
from . import check, column, fields, growth, map, mesh, modes, paper, profile, sweeps
from .style import SETTINGS

_PICTURES: dict[str, Callable[..., Figure]] = {
    "run": fields.run,
    "mesh": mesh.mesh,
    "column": column.column,
    "profile": profile.profile,
    "map": map.growth_map,
    "spectrum": growth.spectrum,
    "validation": growth.validation,
    "modes": modes.modes,
    "calibration": modes.calibration,
    "check": check.check,
    "sweep": sweeps.sweep,
    "growth figure": paper.growth_figure,
    "advection figure": paper.advection_figure,
    "distortion figure": paper.distortion_figure,
}


def check_picture(path: PathLike, force: bool, film: bool = False) -> Path:
    """With `film`, the name may also be that of a GIF."""
    ending = Path(path).suffix.lower()
    if ending == ".gif" and not film:
        raise InputError(f"Only a run makes a film, by `eady inspect RUN.nc --plot {path}`. End the name in .png.")
    if ending not in (".png", ".pdf", ".svg", ".jpg", ".gif"):
        raise InputError(f"{path} is not a picture's name. End it in .png, .pdf, .svg or .jpg{', or .gif' * film}.")
    return check_output(path, force)


def plot(
    dataset: xr.Dataset,
    path: PathLike | None = None,
    *,
    force: bool = False,
    layer: int | None = None,
    time: float | None = None,
    progress: Progress = silent,
) -> Figure | None:
    """Draw what any of the other functions returned, or any file that eady wrote.

    Without a `path` the figure is returned, and shows in a notebook. Of a run, `layer` counts from 1 at the top or
    from −1 at the bottom, `time` is in s, and a `path` that ends in .gif gets a film of all times.
    """
    content = dataset.attrs.get("eady_content")
    if content not in _PICTURES:
        raise InputError(f"There is no picture of {content or 'this dataset'}. Leave out --plot.")
    choices = {name: value for name, value in {"layer": layer, "time": time}.items() if value is not None}
    if choices and content != "run":
        raise InputError(f"Only a run has a {' or '.join(choices)} to choose, and this is a {content}. Leave that out.")
    if path is None:
        with needing_all_of(dataset), matplotlib.rc_context(SETTINGS):
            return _PICTURES[content](restored(dataset), **choices)
    target = check_picture(path, force, film=content == "run")
    with replacing(target) as scratch, needing_all_of(dataset), matplotlib.rc_context(SETTINGS):
        if target.suffix.lower() != ".gif":
            _PICTURES[content](restored(dataset), **choices).savefig(scratch, dpi=120)
        elif time is None:
            fields.film(restored(dataset), scratch, layer, progress)
        else:
            raise InputError("A film shows all times. Leave out the time, or end the picture's name in .png.")
    return None
