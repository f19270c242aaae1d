import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from support import unit_vector

from eady.mesh import jittered_mesh, regular_mesh
from eady.mesh.generate import lattice_mesh, strip_cycles
from eady.mesh.ordering import hilbert_order
from eady.mesh.polygons import dual_polygons
from eady.mesh.tables import cross


def assert_closed(mesh):
    assert mesh.count("vertex") - mesh.count("edge") + mesh.count("face") == 0
    for area in (mesh.face_area, mesh.voronoi_area, mesh.median_area, mesh.edge_length * mesh.dual_length / 2):
        assert area.sum() == pytest.approx(abs(np.linalg.det(mesh.periods)))


@given(st.lists(st.integers(-7, 7), min_size=4, max_size=4), st.sampled_from([3, 4]))
def test_any_two_lattice_vectors_are_periods(entries, corners):
    cycles = np.reshape(entries, (2, 2))
    count = abs(cross(*cycles))
    assume(count > 1)
    mesh = lattice_mesh(cycles, 1.7, corners)
    assert mesh.count("vertex") == count
    assert mesh.edge_length == pytest.approx(1.7)
    assert_closed(mesh)

    # Each wavevector is one bin of the cells' FFT.
    cells = mesh.vertex_xy[mesh.lattice.sublattices(mesh.vertex_xy)[0]]
    for index, k in zip(*mesh.lattice.wavevectors(), strict=True):
        spectrum = np.fft.fft2(np.exp(1j * cells @ k).reshape(mesh.lattice.shape))
        assert spectrum.ravel()[index] == pytest.approx(count)


@given(st.integers(2, 9), st.integers(2, 9), st.floats(0.01, 0.45), st.integers(0, 99))
def test_jittered_meshes_are_delaunay_tori(nx, ny, jitter, seed):
    mesh = jittered_mesh(nx, ny, 3.1, jitter, seed)
    assert_closed(mesh)
    assert (mesh.dual_length > 0).all()
    for voronoi, area in ((True, mesh.voronoi_area), (False, mesh.median_area)):
        corners = dual_polygons(mesh, voronoi)
        corners = np.where(np.isnan(corners), corners[:, :1], corners)
        assert cross(corners, np.roll(corners, -1, 1)).sum(1) / 2 == pytest.approx(area)


def test_wavevectors_lie_in_the_first_brillouin_zone():
    k = regular_mesh(9, 12, 1.7).lattice.wavevectors()[1]
    assert np.hypot(*k.T).max() == pytest.approx(4 * np.pi / (3 * 1.7))


def test_the_hilbert_curve_steps_from_neighbour_to_neighbour():
    points = np.random.default_rng(0).permutation(np.indices((16, 16)).reshape(2, -1).T)
    assert (abs(np.diff(points[hilbert_order(points)], axis=0)).sum(1) == 1).all()


def test_jitter_moves_vertices_as_far_as_it_says():
    moves = jittered_mesh(12, 12, 1.7, 0.3).vertex_xy - regular_mesh(12, 12, 1.7).vertex_xy
    assert 0.29 < np.hypot(*moves.T).max() / 1.7 <= 0.3


def test_jitter_is_seeded_and_makes_pentagons_and_heptagons():
    first, again, other = (jittered_mesh(12, 12, 1.0, 0.4, seed) for seed in (1, 1, 2))
    assert (first.vertex_xy == again.vertex_xy).all()
    assert (first.vertex_xy != other.vertex_xy).all()
    assert {5, 6, 7} <= set((first.vertex_corners >= 0).sum(1))


@given(st.floats(0, 360), st.sampled_from([3, 4]))
def test_a_strip_samples_its_direction(angle, corners):
    mesh = lattice_mesh(strip_cycles(unit_vector(angle), 0.3, corners), 1.0, corners)
    k = mesh.lattice.wavevectors()[1]
    k = k[(abs(k @ mesh.periods[0]) < 1e-6) & k.any(1)]
    assert len(k) >= 10
    assert abs(cross(k, unit_vector(angle)) / np.hypot(*k.T)).max() < np.radians(0.5)
