"""ICON-O. By default its output has no coordinates, which are then in the grid file with the same `uuidOfHGrid`."""

import numpy as np

from eady.runtime.errors import InputError

from ..lattice import Lattice
from ..sphere import distances, offsets, unit_vectors
from .grid import Grid, bounds_of, degrees_in
from .sources import Sources, Variable

_SAME_CORNER = 1e-6  # of the Earth's radius, so that single precision will do
_CANDIDATES = 25  # cells. The 12 that touch a triangle are among its nearest 25.


class Icon(Grid):
    name = "ICON-O"

    @classmethod
    def recognises(cls, sources: Sources) -> bool:
        return sources.has_dimension("ncells") or any(
            one.name == "clon" and one.horizontal for one in sources.variables()
        )

    def __init__(self, sources: Sources, time: str | None) -> None:
        super().__init__(sources, time)
        uuid = self.state.temperature.variable.source.attributes.get("uuidOfHGrid")

        def find(*names: str) -> Variable | None:
            found = (one for one in sources.variables() if one.name in names and self.size in one.shape)
            return next(
                (one for one in found if not uuid or one.source.attributes.get("uuidOfHGrid", uuid) == uuid), None
            )

        longitude, latitude = find("clon"), find("clat")
        if longitude is None or latitude is None:
            raise InputError(
                f"ICON's output has no clon and clat for its {self.size} cells. Add its grid file"
                + (f", whose uuidOfHGrid is {uuid}." if uuid else ".")
            )
        self.longitude = degrees_in(longitude, unit="radian")
        self.latitude = degrees_in(latitude, unit="radian")
        self._corners = [one for axis in ("clon", "clat") if (one := find(f"{axis}_bnds", f"{axis}_vertices"))]
        self._corner_unit = longitude.unit or "radian"
        mask = find("wet_c")
        self._mask = mask if mask and mask.vertical and mask.source.sizes[mask.vertical] == len(self.levels) else None
        self.velocity = self.state.velocity()

    def ring(self, place: int) -> np.ndarray:
        """The triangles that share a corner with this one."""
        if len(self._corners) < 2:
            return self.nearest(self.position(place), 13)[1:]
        cells, corners = self._near(place)
        gaps = np.linalg.norm(corners[1:, :, None] - corners[0], axis=-1)
        return cells[1:][(gaps < _SAME_CORNER).any(axis=(1, 2))]

    def lattice(self, place: int) -> Lattice | None:
        """At that corner of the triangle which has the most neighbours. Edges across a periodic seam do not count."""
        if len(self._corners) < 2:
            return None
        _, corners = self._near(place)
        longest = 3 * np.median(distances(corners[:, 0], corners[:, 1]))
        around = []
        for vertex in corners[0]:
            ends = corners[(np.linalg.norm(corners - vertex, axis=-1) < _SAME_CORNER).any(axis=1)].reshape(-1, 3)
            repeats = np.triu(np.linalg.norm(ends[:, None] - ends, axis=-1) < _SAME_CORNER, 1).any(axis=0)
            edges = offsets(vertex, ends[~repeats])
            lengths = np.hypot(*edges.T)
            around.append(edges[(lengths > longest / 100) & (lengths < longest)])
        edges = max(around, key=len)
        return Lattice.of(edges) if len(edges) else None

    def depths(self, places: np.ndarray, salinity: np.ndarray) -> np.ndarray:
        """Land is 0, and `wet_c` is written only on request."""
        if self._mask is None:
            return super().depths(places, salinity)
        return np.where(self._mask.columns(places) > 0, self.levels, np.nan)

    def interfaces(self, place: int, depth: np.ndarray) -> np.ndarray:
        return bounds_of(depth)

    def _near(self, place: int) -> tuple[np.ndarray, np.ndarray]:
        """The nearest cells with this one first, and their corners, (cells, 3, 3). Reading only these saves memory."""
        cells = self.nearest(self.position(place), _CANDIDATES)
        cells = np.array([place, *np.sort(cells[cells != place])])
        order = np.argsort(cells)
        longitude, latitude = (
            degrees_in(one, cells[order], self._corner_unit)[np.argsort(order)] for one in self._corners
        )
        return cells, unit_vectors(longitude, latitude)
