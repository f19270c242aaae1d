"""MPAS-Ocean. A restart or an initial file has the mesh, and a monthly mean has only the state."""

from functools import cached_property

import numpy as np

from eady.runtime.errors import InputError

from ..curve import midway
from ..lattice import Lattice
from ..quantities import LEAST_FILL, without_mean
from ..sphere import distances, offsets
from .grid import Grid, bounds_of, degrees_in
from .sources import Sources

_UNDER_ICE = 5.0  # m. A column that starts deeper lies under an ice shelf, and not under a low sea level.
_NEIGHBOUR = 1.45  # spacings. On hexagons the first ring lies at 1, and the second at 1.73.


class Mpas(Grid):
    name = "MPAS-Ocean"

    @classmethod
    def recognises(cls, sources: Sources) -> bool:
        return sources.has_dimension("nCells")

    def __init__(self, sources: Sources, time: str | None) -> None:
        super().__init__(sources, time)
        names = (
            "lonCell",
            "latCell",
            "minLevelCell",
            "maxLevelCell",
            "bottomDepth",
            "cellsOnCell",
            "edgesOnCell",
            "nEdgesOnCell",
        )
        self._mesh = {name: found for name in names if (found := sources.find(name, size=self.size))}
        self._bottoms = sources.find("refBottomDepth")
        self._edge_angle = sources.find("angleEdge")
        self._thickness = self.state.field(lambda one: without_mean(one.name) == "layerThickness")
        if not {"lonCell", "latCell"} <= self._mesh.keys() or not (self._bottoms or self._thickness):
            raise InputError(
                f"MPAS's output needs the mesh of its {self.size} cells, with lonCell, latCell and refBottomDepth. "
                "Add a restart file or the initial one."
            )
        self.longitude, self.latitude = (degrees_in(self._mesh[name], unit="radian") for name in names[:2])
        if not np.ptp(self.latitude):
            raise InputError("This MPAS mesh is planar, and has no latitudes. Save one cell's column, and give that.")
        self.velocity = self.state.velocity()
        self._normal_velocity = self.state.field(lambda one: without_mean(one.name) == "normalVelocity")

    @cached_property
    def levels(self) -> np.ndarray:
        assert self._bottoms is not None
        return midway(np.append(0, self._bottoms.read()))

    @cached_property
    def has_water(self) -> np.ndarray:
        """MPAS has no cells on land."""
        return np.ones(self.size, bool)

    def ring(self, place: int) -> np.ndarray:
        if "cellsOnCell" in self._mesh:
            cells = self._around(place, "cellsOnCell")
            return cells[cells < self.size]
        nearest = self.nearest(self.position(place), 9)[1:]
        gaps = distances(self.points(place), self.points(nearest))
        return nearest[gaps < _NEIGHBOUR * gaps[:2].mean()]

    def lattice(self, place: int) -> Lattice | None:
        ring = self.ring(place)
        return Lattice.of(offsets(self.points(place), self.points(ring))) if ring.size else None

    def depths(self, places: np.ndarray, salinity: np.ndarray) -> np.ndarray:
        """Below the floor a restart holds −1e34, while it declares another fill value."""
        level = np.arange(1, salinity.shape[1] + 1)
        wet = abs(salinity) < LEAST_FILL
        if "maxLevelCell" in self._mesh:
            wet &= level <= self._mesh["maxLevelCell"].columns(places)
        else:
            wet &= salinity > 0
        if "minLevelCell" in self._mesh:
            wet &= level >= self._mesh["minLevelCell"].columns(places)
        if self._thickness is None:
            return np.where(wet, self.levels, np.nan)
        thickness = np.where(wet, self._thickness.columns(places), 0)
        depth = np.cumsum(thickness, axis=1) - thickness / 2
        if "bottomDepth" in self._mesh:
            top = self._mesh["bottomDepth"].columns(places) - thickness.sum(axis=1, keepdims=True)
            depth += np.where(top > _UNDER_ICE, top, 0)
        return np.where(wet, depth, np.nan)

    def interfaces(self, place: int, depth: np.ndarray) -> np.ndarray:
        return bounds_of(depth)

    def flow(self, places: np.ndarray, wet: np.ndarray) -> np.ndarray | None:
        """A restart has only the normal velocity on edges. A cell's vector is the least-squares fit to its edges."""
        if self.velocity or not (self._normal_velocity and self._edge_angle and "edgesOnCell" in self._mesh):
            return super().flow(places, wet)
        edges = [self._around(place, "edgesOnCell") for place in places]
        every = np.concatenate(edges)
        across = np.nan_to_num(self._normal_velocity.converted(self._normal_velocity.columns(every)))
        angle = self._edge_angle.columns(every)[:, 0]
        normals = np.column_stack([np.cos(angle), np.sin(angle)])
        rows = np.split(np.arange(len(every)), np.cumsum([len(own) for own in edges])[:-1])
        return np.array([np.linalg.lstsq(normals[own], across[own])[0].T for own in rows])

    def _around(self, place: int, table: str) -> np.ndarray:
        """A cell's row of a table, counted from 0."""
        row = self._mesh[table].read(place, int)
        count = self._mesh["nEdgesOnCell"].read(place, int) if "nEdgesOnCell" in self._mesh else len(row)
        return row[:count][row[:count] > 0] - 1
