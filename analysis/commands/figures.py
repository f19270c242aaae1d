"""The figures of Maaß and Danilov (2026) with simulated points added, and one of our own on distorted meshes."""

from collections.abc import Sequence
from pathlib import Path

import xarray as xr

from eady.cases import InputError
from eady.runtime import claims
from eady.runtime.errors import choose
from eady.runtime.files import PathLike, check_output, save
from eady.runtime.netcdf import open_file
from eady.runtime.paths import expanded
from eady.runtime.progress import Progress, silent

from ..paper.advection import advection_eigenvalues
from ..paper.distortion import distortion
from ..paper.growth import growth_figure
from ..plots.draw import plot

PAPER = ("advection", "baroclinic", "symmetric", "quadrilateral")
FIGURES = (*PAPER, "distortion")


@claims.holding()
def figures(
    folder: PathLike,
    *,
    only: Sequence[str] = (),
    quick: bool = False,
    force: bool = False,
    workers: int | None = None,
    progress: Progress = silent,
) -> xr.Dataset:
    """Write NAME.png and NAME.nc into `folder` for each figure, and return a dataset that lists them.

    Finished curves are kept in `folder`/panels, so a run that was interrupted goes on where it stopped.
    """
    folder = expanded(folder)
    names = [choose(name, FIGURES, "a figure") for name in only] or list(PAPER)
    done = [] if force else [name for name in names if _is_finished(folder / f"{name}.nc", quick)]
    if len(done) == len(names):
        raise InputError(f"{folder} already holds these figures. Choose another folder, or replace them with --force.")
    for name in sorted(set(names) - set(done)):
        is_ours = _is_finished(folder / f"{name}.nc", quick, need_picture=False)
        check_output(folder / f"{name}.nc", force or is_ours)
        check_output(folder / f"{name}.png", force)

    for name in (name for name in names if name not in done):
        if name == "advection":
            dataset = advection_eigenvalues()
        elif name == "distortion":
            dataset = distortion(folder / "panels", quick, workers, progress)
        else:
            dataset = growth_figure(name, folder / "panels", quick, workers, progress)
        dataset.attrs |= {"figure": name, "quick": int(quick)}
        save(dataset, folder / f"{name}.nc")
        plot(dataset, folder / f"{name}.png", force=True)
    return xr.Dataset({"picture": ("figure", [str(folder / f"{name}.png") for name in names])}, {"figure": names})


def _is_finished(path: Path, quick: bool, need_picture: bool = True) -> bool:
    if not path.is_file() or (need_picture and not path.with_suffix(".png").is_file()):
        return False
    with open_file(path) as dataset:
        return bool(dataset.attrs.get("figure") == path.stem and dataset.attrs.get("quick") == quick)
