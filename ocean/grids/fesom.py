"""FESOM2, in each of its layouts: a file for each variable and year, with T and S on vertices, u and v on triangles."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from eady.runtime.errors import InputError

from ..curve import midway
from ..lattice import Lattice
from ..sphere import coordinates, offsets, unit_vectors
from .fesom_frame import Euler, frame_of, rotation, turning
from .fesom_mesh import has_text_mesh, read_fesom_mesh
from .grid import Grid, bounds_of
from .sources import Sources


class Fesom(Grid):
    name = "FESOM2"

    @classmethod
    def recognises(cls, sources: Sources) -> bool:
        return sources.has_dimension("nod2", "elem") or has_text_mesh(sources.texts)

    def __init__(self, sources: Sources, time: str | None, euler: Euler | None = None) -> None:
        super().__init__(sources, time)
        self._mesh = mesh = read_fesom_mesh(sources, self.size)
        self.velocity = self.state.velocity()  # unod and vnod
        self._on_triangles = self.velocity is None
        self.velocity = self.velocity or self.state.velocity(fits=lambda one: mesh.triangles.shape[1] in one.shape)
        described = self.velocity[0] if self.velocity else self.state.temperature
        self._frame = frame_of(described.variable.source.attributes, sources.texts, euler)
        self.notes += [self._frame.note] * bool(self.velocity)
        self.longitude, self.latitude = mesh.longitude, mesh.latitude
        if mesh.is_text and any(self._frame.text_mesh):
            turned = unit_vectors(mesh.longitude, mesh.latitude) @ rotation(self._frame.text_mesh).T
            self.longitude, self.latitude = coordinates(turned)
        self._triangles_at: dict[int, np.ndarray] = {}

    @cached_property
    def levels(self) -> np.ndarray:
        """Old files have no depths."""
        variable = self.state.temperature.variable
        count = variable.source.sizes[variable.vertical or ""]
        if self._mesh.interfaces is not None and len(self._mesh.interfaces) == count + 1:
            return midway(self._mesh.interfaces)
        if variable.vertical not in variable.source.variables:
            raise InputError(f"{variable.source.path} has no depths. Add the mesh's aux3d.out, or fesom.mesh.diag.nc.")
        return super().levels

    @cached_property
    def has_water(self) -> np.ndarray:
        """FESOM has no vertices on land."""
        return np.ones(self.size, bool)

    def ring(self, place: int) -> np.ndarray:
        return np.setdiff1d(self._mesh.triangles[:, self._triangles(place)], [place])

    def rings(self, places: Sequence[int]) -> list[np.ndarray]:
        """One pass through the mesh finds the triangles of them all."""
        is_wanted = np.zeros(self.size, bool)
        is_wanted[places] = True
        corners, triangles = np.nonzero(is_wanted[self._mesh.triangles])
        vertices = self._mesh.triangles[corners, triangles]
        order = np.argsort(vertices, kind="stable")
        found, starts = np.unique(vertices[order], return_index=True)
        self._triangles_at = dict(zip(found.tolist(), np.split(triangles[order], starts[1:]), strict=False))
        return super().rings(places)

    def lattice(self, place: int) -> Lattice | None:
        ring = self.ring(place)
        return Lattice.of(offsets(self.points(place), self.points(ring))) if ring.size else None

    def depths(self, places: np.ndarray, salinity: np.ndarray) -> np.ndarray:
        """Before 2.7 there are zeros below the bottom."""
        mesh = self._mesh
        layer = np.arange(len(self.levels))
        if mesh.vertex_layers is None:
            return super().depths(places, salinity)
        first = 0 if mesh.under_ice is None else mesh.under_ice[places, None]
        return np.where((layer >= first) & (layer < mesh.vertex_layers[places, None]), self.levels, np.nan)

    def interfaces(self, place: int, depth: np.ndarray) -> np.ndarray:
        return bounds_of(self.levels)[: np.searchsorted(self.levels, depth[-1]) + 2]

    def flow(self, places: np.ndarray, wet: np.ndarray) -> np.ndarray | None:
        """At a vertex, the mean over its triangles that are wet at each level. Some of them are usually shallower."""
        if self.velocity is None:
            return None
        if not self._on_triangles:
            return super().flow(places, wet) @ turning(self.points(places), self._frame.vectors)
        around = [self._triangles(place) for place in places]
        every = np.concatenate(around)
        stored = np.stack([one.columns(every) for one in self.velocity], axis=-1)
        if self._mesh.triangle_layers is None:
            is_wet = abs(stored).sum(axis=-1) > 0
        else:
            is_wet = np.arange(len(self.levels)) < self._mesh.triangle_layers[every, None]
        centres = self.points(self._mesh.triangles[:, every]).sum(axis=0)
        centres /= np.linalg.norm(centres, axis=-1, keepdims=True)
        flow = self.velocity[0].converted(np.where(is_wet[..., None], stored, np.nan))
        flow = flow @ turning(centres, self._frame.vectors)
        parts = np.split(flow, np.cumsum([len(own) for own in around])[:-1])
        return np.array([np.ma.masked_invalid(part).mean(axis=0).filled(np.nan) for part in parts])

    def _triangles(self, place: int) -> np.ndarray:
        if place not in self._triangles_at:
            self._triangles_at[place] = np.concatenate([np.flatnonzero(row == place) for row in self._mesh.triangles])
        return self._triangles_at[place]
