"""The Voronoi dual of an irregular mesh, and the TRiSK weights that are built on it."""

import numpy as np
import pytest
import xarray as xr
from support import shared

from eady.mesh import jittered_mesh, read_mesh, regular_mesh
from eady.mesh.polygons import ugrid, ugrid_attributes
from eady.mesh.tables import cross
from eady.model.schemes.stencils import Stencils


def test_kites_join_a_corner_two_midpoints_and_the_circumcentre():
    mesh = jittered_mesh(6, 8, 1.7, 0.4, seed=2)
    corners = mesh.corner_xy
    ahead, behind = np.roll(corners, -1, 1) - corners, np.roll(corners, 1, 1) - corners
    sides = np.stack([ahead, behind], -2)
    centre = np.linalg.solve(2 * sides, (sides**2).sum(-1, keepdims=True))[..., 0]
    assert mesh.kite_area.min() < 0  # An obtuse triangle is among them.
    assert mesh.kite_area == pytest.approx((cross(ahead / 2, centre) + cross(centre, behind / 2)) / 2, abs=1e-12)


def test_median_segments_enclose_each_cell_and_point_to_the_second_vertex():
    mesh = jittered_mesh(6, 8, 1.7, 0.4, seed=2)
    # The outflow of the position vector is twice the area.
    flux = (mesh.median_segments.sum(1) * mesh.edge_vector).sum(1) / 2
    assert np.bincount(mesh.edge_vertices.ravel(), np.repeat(flux, 2)) == pytest.approx(2 * mesh.median_area)


@pytest.mark.parametrize("location", ["vertex", "edge", "face"])
def test_ugrid_draws_each_value_around_its_own_point(location):
    mesh = regular_mesh(5, 6, 1.7)
    file, attributes = ugrid(mesh, voronoi=True), ugrid_attributes(location)
    topology = file[attributes["mesh"]].attrs
    nodes = np.stack([file[name] for name in topology["node_coordinates"].split()], 1)
    shapes = nodes[file[topology[f"{attributes['location']}_node_connectivity"]]]
    assert shapes.mean(1) == pytest.approx(mesh.points(location), abs=1e-9)


def test_kite_areas_are_those_of_mpas():
    path = shared("meshes/mpas/distorted.nc")
    mesh, file = read_mesh(path), xr.load_dataset(path)
    ours = np.take_along_axis(mesh.kite_area, np.argsort(mesh.face_vertices), 1)
    theirs = np.take_along_axis(file["kiteAreasOnVertex"].values, np.argsort(file["cellsOnVertex"].values), 1)
    assert abs(ours / theirs - 1).max() < 1e-11


def test_trisk_weights_are_those_of_mpas():
    path = shared("meshes/mpas/distorted.nc")
    mesh, file = read_mesh(path), xr.load_dataset(path)
    count = mesh.count("edge")

    # MPAS's normal runs from an edge's first cell to its second, like our t, and its tangent is our n.
    ends = file["cellsOnEdge"].values - 1
    number = {frozenset(pair): edge for edge, pair in enumerate(mesh.edge_vertices.tolist())}
    edge = np.array([number[frozenset(pair)] for pair in ends.tolist()])
    sign = np.where(mesh.edge_vertices[edge, 0] == ends[:, 0], 1, -1)

    row, slot = np.nonzero(np.arange(file.sizes["maxEdges2"]) < file["nEdgesOnEdge"].values[:, None])
    column = file["edgesOnEdge"].values[row, slot] - 1
    theirs = np.zeros((count, count))
    theirs[edge[row], edge[column]] = sign[row] * sign[column] * file["weightsOnEdge"].values[row, slot]
    ours = Stencils(mesh).trisk.weights.toarray()
    assert abs(theirs).max() > 0.2
    assert abs(ours - theirs).max() < 1e-11
