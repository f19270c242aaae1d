"""Data on rows and columns with longitudes and latitudes: GLORYS, WOA, Levitus, and models on projections."""

import numpy as np

from eady.runtime.errors import InputError

from ..casts.stations import label_of
from ..quantities import letters_of
from ..sphere import distances, offsets
from .grid import Grid, degrees_in
from .sources import Sources, Variable

_UNITS = {
    "longitude": ("degreeseast", "degreeeast", "degreese", "degreee"),
    "latitude": ("degreesnorth", "degreenorth", "degreesn", "degreen"),
}


class LonLat(Grid):
    name = ""
    has_potential_temperature = False

    @classmethod
    def recognises(cls, sources: Sources) -> bool:
        return any(_spans_an_area(sources, one) for one in sources.fields() if len(one.horizontal) > 1)

    def __init__(self, sources: Sources, time: str | None) -> None:
        super().__init__(sources, time)
        temperature = self.state.temperature.variable
        self.shape = tuple(self.state.places.values())
        found = [_coordinate(sources, temperature, kind) for kind in ("longitude", "latitude")]
        if not found[0] or not found[1] or len(self.shape) != 2:
            raise InputError(
                f"{temperature.source.path}: {temperature.name} lies along {', '.join(temperature.dimensions)}. "
                "Keep only time, depth and two with a longitude and a latitude."
            )
        self.longitude, self.latitude = (self._spread(one) for one in (found[0], found[1]))
        self._on_a_projection = len(found[0].horizontal) == 2
        self.velocity = self.state.velocity()
        if self.velocity and self._along_the_grid():
            self.notes.append("The data's vectors lie along their grid's axes, and are turned to east and north.")

    def ring(self, place: int) -> np.ndarray:
        """Eight places. At an edge those on the other side count if they lie near, as on a grid around the globe."""
        row, column = np.unravel_index(place, self.shape)
        rows, columns = np.meshgrid(row + np.arange(-1, 2), column + np.arange(-1, 2), indexing="ij")
        inside = (rows >= 0) & (rows < self.shape[0]) & (columns >= 0) & (columns < self.shape[1])
        around = rows % self.shape[0] * self.shape[1] + columns % self.shape[1]
        gaps = distances(self.points(place), self.points(around))
        return np.unique(around[(gaps > 0) & (gaps <= 1.2 * np.nanmax(gaps[inside]))])

    def reach(self, places: np.ndarray) -> np.ndarray:
        """A little over half of a cell's diagonal, since cells may be far from square."""
        indices = np.array(np.unravel_index(places, self.shape))
        diagonal = indices + np.where(indices + 1 < np.array(self.shape)[:, None], 1, -1)
        across = self.points(diagonal[0] * self.shape[1] + diagonal[1])
        return 0.55 * np.linalg.norm(across - self.points(places), axis=-1)

    def flow(self, places: np.ndarray, wet: np.ndarray) -> np.ndarray | None:
        flow = self._flow_in_the_file(places, wet)
        if flow is None or not self._along_the_grid():
            return flow
        turned = (flow @ [1, 1j]) * np.array([self._x_axis(place) for place in places])[:, None]
        return np.stack([turned.real, turned.imag], axis=-1)

    def _flow_in_the_file(self, places: np.ndarray, wet: np.ndarray) -> np.ndarray | None:
        return super().flow(places, wet)

    def _along_the_grid(self) -> bool:
        assert self.velocity is not None
        u = self.velocity[0].variable
        words = " ".join([u.name, *(str(u.attributes.get(key, "")) for key in ("standard_name", "long_name"))]).lower()
        return self._on_a_projection and ("x_" in words or not any(word in words for word in ("east", "zonal")))

    def _x_axis(self, place: int) -> complex:
        """The direction of the last dimension, as east + i north."""
        column = place % self.shape[1]
        ends = np.array([place - (column > 0), place + (column < self.shape[1] - 1)])
        step = complex(*np.diff(offsets(self.points(place), self.points(ends)), axis=0)[0])
        return step / abs(step)

    def _spread(self, coordinate: Variable) -> np.ndarray:
        values = degrees_in(coordinate, coordinate.key({}, 0))
        order = [list(coordinate.horizontal).index(name) for name in self.state.places if name in coordinate.horizontal]
        shape = [size if name in coordinate.horizontal else 1 for name, size in self.state.places.items()]
        return np.broadcast_to(values.transpose(order).reshape(shape), self.shape).ravel()


def _coordinate(sources: Sources, field: Variable, kind: str) -> Variable | None:
    """The field's longitude or latitude, known by its name, standard name or unit. Its own file counts first."""
    for one in (*field.source.variables.values(), *sources.variables()):
        names = [one.name.removesuffix("_rho"), str(one.attributes.get("standard_name", ""))]
        has_unit = letters_of(one.unit) in _UNITS[kind]
        fits = one.horizontal and not one.vertical and one.horizontal.items() <= field.horizontal.items()
        if fits and (has_unit or kind in map(label_of, names)):
            return one
    return None


def _spans_an_area(sources: Sources, field: Variable) -> bool:
    """Whether its places have two dimensions. Casts along a ship's track have one."""
    coordinates = [_coordinate(sources, field, kind) for kind in _UNITS]
    return len({name for one in coordinates if one for name in one.horizontal}) == 2
