"""Where in an ocean a case grows false modes."""

import logging
import os
from collections.abc import Iterable, Iterator, Sequence

import numpy as np
import xarray as xr

from eady.cases import Case, InputError, load_case
from eady.ocean.files import files_in
from eady.ocean.grids import is_gridded, open_grid
from eady.ocean.grids.box import Box
from eady.ocean.grids.grid import Grid
from eady.ocean.grids.sounding import soundings
from eady.ocean.grids.sources import Sources
from eady.ocean.reading import Choice
from eady.ocean.sounding import Sounding
from eady.runtime import claims
from eady.runtime.paths import PathLike, expanded, storable
from eady.runtime.progress import Progress, silent

from ..datasets.growth_map import SECOND
from ..datasets.variables import variable
from ..jobs import run_jobs
from ..mapping.folder import MapFolder
from ..mapping.local import LocalCases
from ..mapping.places import choose_places, raster
from ..mapping.variables import of_case, of_picture
from ..verdict.thresholds import e_folding_threshold

PLACES = 400
_MOST_PLACES = 100_000
_AT_ONCE = 5000  # places whose columns are read in one pass through the files


def growth_map(
    case: Case | PathLike,
    files: PathLike | Iterable[PathLike],
    output: PathLike | None = None,
    *,
    places: int = PLACES,
    box: Sequence[float] | None = None,
    time: int | str | None = None,
    euler: Sequence[float] | None = None,
    threshold: str = "100d",
    source: PathLike | None = None,
    second: Case | PathLike | None = None,
    second_source: PathLike | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    force: bool = False,
    progress: Progress = silent,
) -> xr.Dataset:
    """The false and the true growth of `case`, a `Case` or its name, at so many `places` of gridded data.

    output       a folder for map.nc, map.png and the worst places' cases. Finished places are kept there too, and
                 are not computed again.
    box          the degrees west, east, south and north
    time, euler  as for `profile`
    threshold    the e-folding time under which false growth counts
    source       the file or name of a `Case`. If that was imported, friction follows the spacing as in its model.
    second       another case to map at the same places, by default with the same `source`
    """
    if not 1 <= places <= _MOST_PLACES:
        raise InputError(f"A map has 1 to {_MOST_PLACES} places, not {places}. Give --places 400, say.")
    paths = [files] if isinstance(files, str | os.PathLike) else list(files)
    limit = e_folding_threshold(threshold)
    wanted = Box.given(box) if box else None
    cases = {"": _local_cases(case, source)}
    if second is not None:
        cases[SECOND] = _local_cases(second, second_source or cases[""].source)
    with claims.holding():
        folder = None if output is None else MapFolder(expanded(output), force)
        result, found = _read(paths, Choice.checked(None, None, time, euler), wanted, places, cases[""], progress)
        columns = {prefix: [local.place(sounding, limit) for sounding in found] for prefix, local in cases.items()}
        jobs = [place.job for own in columns.values() for place in own if place.job]
        done = iter(run_jobs(jobs, folder.finished if folder else None, workers, scheduler, progress, "Places"))
        for prefix, own in columns.items():
            variables = of_case(own, [next(done) if place.job else None for place in own])
            result = result.assign({f"{prefix}{name}": one for name, one in variables.items()})
            result.attrs[f"{prefix}name"] = storable(cases[prefix].name)
        result.attrs = cases[""].case.attributes("map") | result.attrs | {"threshold": limit}
        if second is not None:
            result.attrs |= _second_attributes(cases[""].case, cases[SECOND].case)
        if folder:
            folder.write(result, columns[""], cases[""].origin)
    return result


def _local_cases(case: Case | PathLike, source: PathLike | None) -> LocalCases:
    return LocalCases(case, source) if isinstance(case, Case) else LocalCases(load_case(case), case)


def _second_attributes(first: Case, second: Case) -> dict[str, str]:
    before, after = first.settings(), second.settings()
    changes = [
        f"{key} = {after.get(key)}" for key in sorted(before.keys() | after.keys()) if before.get(key) != after.get(key)
    ]
    return {f"{SECOND}case": storable(second.to_toml()), f"{SECOND}changes": storable("\n".join(changes))}


def _read(
    paths: list[PathLike], choice: Choice, box: Box | None, count: int, local: LocalCases, progress: Progress
) -> tuple[xr.Dataset, list[Sounding | InputError]]:
    """The places with their areas and the picture's pixels, and the data at each."""
    with Sources(files_in(paths)) as sources:
        if not is_gridded(sources):
            raise InputError(
                "A map needs gridded data: a climatology or a model's output. For a cast, use `eady profile` and then "
                "`eady check`."
            )
        grid = open_grid(sources, choice.time, choice.euler)
        box = (box or grid.box).within(grid.box)
        if box.east <= box.west or box.north <= box.south:
            raise InputError(f"--box lies outside the data, which cover {grid.box}.")

        def speeds(survey: list[int]) -> list[float | str]:
            return [local.top_speed(one) for one in _soundings(grid, survey, "Surveying the flow", progress)]

        places = choose_places(grid, box, count, speeds)
        found = list(_soundings(grid, places.chosen.tolist(), "Reading columns", progress))
        longitude, latitude = np.transpose([grid.position(place) for place in places.chosen])
        variables = {
            "lon": variable("place", longitude, "longitude", "degrees_east"),
            "lat": variable("place", latitude, "latitude", "degrees_north"),
            "area": variable("place", places.area, "area of the water that the place stands for", "m2"),
        }
        attributes = {"source": storable(grid.source()), "comment": storable("\n".join(grid.notes))}
        dataset = xr.Dataset(variables | of_picture(*raster(grid, box, places)), attrs=attributes)
    _warn_of_doubtful_settings(local, on_a_mesh=any(isinstance(one, Sounding) and one.lattice for one in found))
    return dataset, found


def _warn_of_doubtful_settings(local: LocalCases, on_a_mesh: bool) -> None:
    warn = logging.getLogger("eady").warning
    if on_a_mesh and local.origin is None:
        warn("The case was not imported from a model, so its coefficients keep their values at every spacing.")
    if not on_a_mesh and not local.case.scheme.thicknesses:
        warn(
            "The case has equal layers. They are too thick for a real thermocline, and add false growth of their own. "
            "Give your model's layers with --set scheme.thicknesses=FILE_OR_LIST."
        )


def _soundings(grid: Grid, places: Sequence[int], task: str, progress: Progress) -> Iterator[Sounding | InputError]:
    for first in range(0, len(places), _AT_ONCE):
        progress(task, first, len(places))
        for done, sounding in enumerate(soundings(grid, places[first : first + _AT_ONCE]), first + 1):
            progress(task, done, len(places))
            yield sounding
