"""The native output of ROMS and CROCO: terrain-following s-coordinates, with u and v on a C grid."""

from functools import cached_property

import numpy as np

from eady.runtime.errors import InputError

from ..curve import midway
from .lonlat import LonLat
from .sources import Sources
from .state import Field


class Roms(LonLat):
    name = "ROMS"
    has_potential_temperature = True

    @classmethod
    def recognises(cls, sources: Sources) -> bool:
        return sources.has_dimension("s_rho") and sources.has_dimension("xi_rho")

    def __init__(self, sources: Sources, time: str | None) -> None:
        super().__init__(sources, time)
        needed = {name: sources.find(*name.split(" or ")) for name in ("h", "s_rho", "Cs_r or Cs_rho", "hc")}
        if missing := [name for name, variable in needed.items() if variable is None]:
            raise InputError(f"The depths of ROMS's levels need {', '.join(missing)}. Add its grid or history file.")
        self._bottom, *others = (variable for variable in needed.values() if variable)
        self._s, self._stretching, self._critical_depth = (variable.read() for variable in others)
        transform = sources.find("Vtransform")
        self._transform = int(transform.read(dtype=int).item()) if transform else 1
        self._mask = sources.find("mask_rho")
        if self.velocity is None:
            self.velocity = self.state.velocity(fits=lambda one: len(one.horizontal) == 2)
            if self.velocity:
                self.notes.append("ROMS's vectors lie along its grid's axes, and are turned to east and north.")

    @cached_property
    def levels(self) -> np.ndarray:
        """Only their order has a meaning."""
        return -self._s

    def depths(self, places: np.ndarray, salinity: np.ndarray) -> np.ndarray:
        """For a flat surface, by ROMS's `Vtransform` 1 or 2."""
        bottom = self._bottom.columns(places)
        critical = self._critical_depth
        if self._transform == 1:
            height = critical * self._s + (bottom - critical) * self._stretching
        else:
            height = bottom * (critical * self._s + bottom * self._stretching) / (critical + bottom)
        return np.where(self._mask.columns(places) > 0 if self._mask else salinity > 0, -height, np.nan)

    def interfaces(self, place: int, depth: np.ndarray) -> np.ndarray:
        return np.array([0, *midway(depth), self._bottom.columns(np.array([place])).item()])

    def _flow_in_the_file(self, places: np.ndarray, wet: np.ndarray) -> np.ndarray | None:
        if self.velocity is None:
            return None
        return np.stack([self._at_centres(component, places) for component in self.velocity], axis=-1)

    def _at_centres(self, component: Field, places: np.ndarray) -> np.ndarray:
        """The mean of a cell's two sides, along the dimension that is one shorter. A coast has no flow across it."""
        shape = tuple(component.variable.horizontal.values())
        after = np.array(np.unravel_index(places, self.shape))
        before = after - np.subtract(self.shape, shape)[:, None]
        sides = [component.columns(np.ravel_multi_index(tuple(side), shape, mode="clip")) for side in (before, after)]
        return np.nan_to_num(component.converted(np.array(sides))).mean(axis=0)
