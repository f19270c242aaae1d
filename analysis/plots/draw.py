"""Choose the picture for a dataset, and write it."""

from pathlib import Path

import matplotlib
import xarray as xr

from eady.cases import InputError
from eady.cases.runtime.files import PathLike, check_output, replacing

from . import fields, growth, modes, paper, sweeps
from .style import SETTINGS

_PICTURES = {
    "run": fields.run,
    "mesh": fields.mesh,
    "spectrum": growth.spectrum,
    "validation": growth.validation,
    "modes": modes.modes,
    "calibration": modes.calibration,
    "sweep": sweeps.sweep,
    "growth figure": paper.growth_figure,
    "advection figure": paper.advection_figure,
    "distortion figure": paper.distortion_figure,
}


def check_picture(path: PathLike, force: bool) -> Path:
    if Path(path).suffix.lower() not in (".png", ".pdf", ".svg", ".jpg"):
        raise InputError(f"{path} is not a picture's name. End it in .png, .pdf, .svg or .jpg.")
    return check_output(path, force)


def plot(dataset: xr.Dataset, path: PathLike, *, force: bool = False) -> None:
    """Draw what any of the other functions returned, or any file that eady wrote."""
    content = dataset.attrs.get("eady_content")
    if content not in _PICTURES:
        raise InputError(f"There is no picture of {content or 'this dataset'}. Leave out --plot.")
    with replacing(check_picture(path, force)) as scratch, matplotlib.rc_context(SETTINGS):
        _PICTURES[content](dataset).savefig(scratch, dpi=120)
