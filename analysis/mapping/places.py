"""Choose a map's places, by stratified sampling, and find the area that each stands for.

A survey spreads several times as many points evenly over the water, and finds only the speed of the flow at each. Half
of the places are the first of these, which lie evenly too. The others are the survey's fastest, since narrow currents
matter most. A fast point stands for itself alone. Any other is counted to the nearest place of its own kind:
slow, or left out for the same reason.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from eady.cases import InputError
from eady.ocean.grids.box import Box
from eady.ocean.grids.grid import Grid
from eady.ocean.layers import NEAR_EQUATOR
from eady.ocean.sphere import unit_vectors

from ..datasets.sampling import evenly_in_a_square

_SURVEYED = 5  # points for each place
_LEAST_WATER = 1e-3  # of the box. With less than this, the survey has fewer points.
_MOST_DRAWS = 2**22  # of points in the box, land included
_PIXELS = 720  # along the longer side of the picture


@dataclass(frozen=True)
class Places:
    """`chosen` are places of the grid. `nearest` gives for each point of the `survey` the index of its place.

    area  that each place stands for, in m²
    """

    chosen: np.ndarray
    area: np.ndarray
    survey: np.ndarray
    nearest: np.ndarray


def choose_places(grid: Grid, box: Box, count: int, speeds: Callable[[list[int]], list[float | str]]) -> Places:
    """`speeds` gives the top speed at places of the grid, or why one would be left out."""
    survey, area = _survey(grid, box, count)
    if len(survey) <= count:
        return Places(survey, area, survey, np.arange(len(survey)))
    surveyed = speeds(survey.tolist())
    speed = np.array([np.nan if isinstance(one, str) else one for one in surveyed])
    kinds = np.unique([one if isinstance(one, str) else "" for one in surveyed], return_inverse=True)[1]
    is_chosen = np.arange(len(survey)) < (count + 1) // 2
    is_chosen[np.unique(kinds, return_index=True)[1][: count // 4]] = True  # so that each reason has a place
    by_speed = np.argsort(-speed, kind="stable")[: np.isfinite(speed).sum()]
    added = np.cumsum(~is_chosen[by_speed])
    is_fast = np.zeros(len(survey), bool)
    is_fast[by_speed[added <= count - is_chosen.sum()]] = True
    is_chosen |= is_fast

    chosen = np.flatnonzero(is_chosen)
    points = grid.points(survey)
    nearest = np.empty(len(survey), int)
    kinds[is_fast] = -1
    for kind in kinds == np.unique(kinds)[:, None]:
        own = np.flatnonzero(kind[chosen]) if kind[chosen].any() else np.arange(len(chosen))
        nearest[kind] = own[KDTree(points[chosen[own]]).query(points[kind])[1]]
    return Places(survey[chosen], np.bincount(nearest, area, len(chosen)), survey, nearest)


def _survey(grid: Grid, box: Box, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Places of the grid in the order in which even points first fell on them, and the area that fell on each."""
    draws = 2 * _SURVEYED * count
    while True:
        found = grid.water_at(*box.at(evenly_in_a_square(draws, start=1)))
        hits = np.flatnonzero(found >= 0)
        if len(hits) >= _SURVEYED * count or draws >= min(_MOST_DRAWS, _SURVEYED * count / _LEAST_WATER):
            break
        draws *= 4
    if not len(hits):
        raise InputError(f"The data have no water within {box}. They cover {grid.box}.")
    hits = hits[: _SURVEYED * count]
    places, first, counts = np.unique(found[hits], return_index=True, return_counts=True)
    order = np.argsort(first)
    return places[order], counts[order] * box.area / (hits[-1] + 1)


def raster(grid: Grid, box: Box, places: Places) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Longitudes, latitudes, and at each pixel the index of the place that stands for it, or −1 without water."""
    width, height = box.east - box.west, box.north - box.south
    columns, rows = (max(2, round(_PIXELS * side / max(width, height))) for side in (width, height))
    longitude = box.west + width * (np.arange(columns) + 0.5) / columns
    latitude = box.south + height * (np.arange(rows) + 0.5) / rows
    pixels = [axis.ravel() for axis in np.meshgrid(longitude, latitude)]
    is_water = grid.water_at(*pixels) >= 0
    shown = np.full(len(is_water), -1, np.int32)
    for is_equatorial in (False, True):  # so that the band which is left out has straight edges
        own = is_water & ((abs(pixels[1]) < NEAR_EQUATOR) == is_equatorial)
        alike = (abs(grid.latitude[places.survey]) < NEAR_EQUATOR) == is_equatorial
        alike |= not alike.any()
        nearest = KDTree(grid.points(places.survey[alike])).query(unit_vectors(*pixels)[own])[1]
        shown[own] = places.nearest[alike][nearest]
    return longitude, latitude, shown.reshape(rows, columns)
