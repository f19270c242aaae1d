"""Argo's netCDF profiles, along `N_PROF` and `N_LEVELS`: one cycle of a float, or all of them."""

from typing import TYPE_CHECKING

import numpy as np

from ..cast import Cast
from .netcdf import netcdf_casts, texts_of

if TYPE_CHECKING:
    import netCDF4


def recognises(dataset: "netCDF4.Dataset") -> bool:
    return {"N_PROF", "N_LEVELS"} <= dataset.dimensions.keys() and "PRES" in dataset.variables


def read(dataset: "netCDF4.Dataset") -> list[Cast]:
    """The main profile of each cycle. Others sample only near the surface, or carry other sensors."""
    count = len(dataset.dimensions["N_PROF"])

    def of_each(name: str) -> np.ndarray:
        return texts_of(dataset[name], "N_PROF") if name in dataset.variables else np.full(count, "")

    cycles = list(zip(of_each("PLATFORM_NUMBER"), of_each("CYCLE_NUMBER"), of_each("DIRECTION"), strict=True))
    casts = []
    for i, (cast, mode) in enumerate(zip(netcdf_casts(dataset), of_each("DATA_MODE"), strict=True)):
        platform, cycle, direction = cycles[i]
        if cycle and cycles.index(cycles[i]) < i:
            continue
        # Where the data were adjusted, a blank adjusted value is a bad one, and the raw value must not be used.
        adjusted = {one.heading.removesuffix("_ADJUSTED") for one in cast.series if one.heading.endswith("_ADJUSTED")}
        copies = {f"{name}_ADJUSTED" for name in adjusted}
        unused = {"A": adjusted, "D": adjusted, "R": copies}.get(mode, set())
        name = f"float {platform} cycle {cycle}{' descending' * (direction == 'D')}" if platform else cast.name
        series = tuple(one for one in cast.series if one.heading not in unused)
        casts.append(Cast(series, cast.longitude, cast.latitude, cast.time, name, cast.notes))
    return casts
