"""The variables of a map."""

import math
from collections.abc import Sequence

import numpy as np
import xarray as xr

from ..datasets.growth_map import BEYOND_STEP_LIMIT, FAILED, FINE, RAISED
from ..datasets.variables import variable
from .local import Place

_GROWTH = {
    "spurious_growth_rate": ("growth rate of the fastest false mode, or 0", "s-1"),
    "spurious_wavelength": ("wavelength of that mode", "m"),
    "resolved_peak": ("growth rate of the fastest true mode of 4 spacings or more, or 0", "s-1"),
}
_DOUBTS = {"lives_where_raised": RAISED, "beyond_step_limit": BEYOND_STEP_LIMIT}


def of_case(places: Sequence[Place], results: Sequence[xr.Dataset | str | None]) -> dict[str, xr.Variable]:
    """A result is a place's growth, or why its search failed, or None where it was left out."""
    growth = {
        name: variable(
            "place", [float(one[name]) if isinstance(one, xr.Dataset) else math.nan for one in results], *meaning
        )
        for name, meaning in _GROWTH.items()
    }
    statuses = [_status(place, result) for place, result in zip(places, results, strict=True)]
    return growth | {
        "spacing": variable("place", [place.spacing for place in places], "spacing of the mesh", "m"),
        "top_speed": variable("place", [place.top_speed for place in places], "speed of the fastest layer", "m s-1"),
        "depth": variable("place", [place.depth for place in places], "depth of the column", "m"),
        "status": variable("place", statuses, "ok, or why the place is left out or doubtful", None),
    }


def of_picture(longitude: np.ndarray, latitude: np.ndarray, shown: np.ndarray) -> dict[str, xr.Variable]:
    pixels = variable(
        ("pixel_lat", "pixel_lon"), shown, "index of the place that stands for a pixel, or -1 on land", None
    )
    pixels.encoding["zlib"] = True
    return {
        "pixel_lon": variable("pixel_lon", longitude, "longitude of the picture's pixels", "degrees_east"),
        "pixel_lat": variable("pixel_lat", latitude, "latitude of the picture's pixels", "degrees_north"),
        "pixel_place": pixels,
    }


def _status(place: Place, result: xr.Dataset | str | None) -> str:
    if isinstance(result, str):
        return f"{FAILED}: {result}"
    doubts = [] if result is None else [remark for name, remark in _DOUBTS.items() if result[name]]
    return "; ".join([*place.remarks, *doubts]) or FINE
