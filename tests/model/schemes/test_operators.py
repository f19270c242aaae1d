"""The kernels against the symbols on lattices, and against the identities of calculus on irregular meshes."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import every_variant, unit_vector

from eady.analysis.fourier.symbols.grid import OPERATORS, is_directed
from eady.analysis.fourier.symbols.registry import closed_form
from eady.mesh import jittered_mesh, regular_mesh
from eady.mesh.lattice import shortest
from eady.model import Vector
from eady.model.engine.fields import Stage, components
from eady.model.engine.program import Program
from eady.model.schemes import HexC, HexCVertex, TriA, TriBAsc, TriC, scheme_class

OF_SCALARS = ("gradient", "w_to_velocity", "scalar_advection", "scalar_advection_slopes", "scalar_laplacian")
TO_SCALARS = ("divergence", "velocity_to_scalar", "scalar_advection", "scalar_advection_slopes", "scalar_laplacian")
irregular_meshes = given(
    st.builds(
        jittered_mesh, st.integers(4, 8), st.integers(4, 8), st.just(1.3), st.floats(0.01, 0.2), st.integers(0, 99)
    )
)


def swept(scheme, formula, values, of_velocity):
    """A formula of the scheme's velocity or scalar, computed by the kernel for `values` (rows, layers)."""
    stages = [Stage(part) for part in components(formula)]
    anywhere = np.random.default_rng(0).random((sum(stage.size for stage in stages), 2))
    inputs = scheme.velocity_variables if of_velocity else [scheme.scalar_variable]
    return Program(inputs, stages, anywhere, values.shape[1])(values)


def plane_wave(scheme, velocity, amplitudes, k):
    mesh = scheme.mesh
    points = mesh.points(scheme.velocity_at if velocity else scheme.scalars_at)
    table = mesh.lattice.sublattices(points)
    values = np.empty((len(amplitudes) // len(table), len(points)), complex)
    values[:, table] = amplitudes.reshape(len(values), -1, 1) * np.exp(1j * points[table] @ k)
    return np.stack([values.ravel().real, values.ravel().imag], 1)


@every_variant
@pytest.mark.parametrize(("nx", "ny", "turns", "angle"), [(7, 6, (2, 1), 25), (6, 5, (-1, 2), 205)])
def test_each_kernel_on_a_plane_wave_is_its_symbol(variant, nx, ny, turns, angle):
    kind, direction = scheme_class(variant), unit_vector(angle)
    scheme = kind(regular_mesh(nx, ny, 1.0, kind.corners), variant.buoyancy_order)
    scheme.upwinding = upwinding = 0.7 * (variant.buoyancy_order == 3)
    k = 2 * np.pi * np.linalg.solve(scheme.mesh.periods, turns)
    extras = {
        "scalar_advection_slopes": variant.buoyancy_order == 3,
        "grad_div": variant.grid.endswith("c"),
        "smoothed_velocity": variant.grid == "tri-b",
    }
    operators = [*OPERATORS, *(name for name, has in extras.items() if has)]
    if variant.buoyancy_order > 2 and angle > 180:  # The others are those of order 2, as the first flow shows.
        operators = [name for name in operators if name.startswith("scalar_advection")]
    for operator in operators:
        symbol = closed_form(variant, upwinding).symbol(operator, direction)(k[None])[0]
        of_velocity = operator not in OF_SCALARS
        amplitudes = np.random.default_rng(1).standard_normal(2 * symbol.shape[1]).view(complex)
        arguments = [Vector.of(direction)] * is_directed(operator) + [scheme.velocity if of_velocity else scheme.scalar]
        result = swept(
            scheme, getattr(scheme, operator)(*arguments), plane_wave(scheme, of_velocity, amplitudes, k), of_velocity
        )
        assert abs(result - plane_wave(scheme, operator not in TO_SCALARS, symbol @ amplitudes, k)).max() < 1e-11, (
            operator
        )


def noise(rows):
    return np.random.default_rng(2).standard_normal((rows, 1))


@irregular_meshes
def test_gradients_of_linear_fields_are_exact(mesh):
    """No linear field is periodic, so each element takes it about its own position, across the nearest images."""
    slope = np.array([0.7, -1.9])
    hexagons, triangles, b_grid, a_grid = HexC(mesh), TriC(mesh), TriBAsc(mesh), TriA(mesh)
    corners = mesh.corner_xy
    centres = corners[:, 0] + mesh.side_vector[:, 0] / 2
    centres += (
        mesh.side_distance[:, :1] * mesh.side_vector[:, 0, ::-1] * [-1, 1] / mesh.edge_length[mesh.face_edges[:, :1]]
    )
    vertices, edges, centroids = (mesh.points(location) for location in ("vertex", "edge", "face"))
    for scheme, formula, sources, targets, expected in [
        (hexagons, hexagons.gradient(hexagons.scalar), vertices, edges, [mesh.tangent @ slope]),
        (triangles, triangles.gradient(triangles.scalar), centres, edges, [mesh.normal @ slope]),
        (a_grid, a_grid.gradient(a_grid.scalar), vertices, vertices, slope),
        (b_grid, b_grid.gradient(b_grid.scalar), vertices, centroids, slope),
        (b_grid, b_grid.grad_c(b_grid.velocity.x), centroids, centroids, slope),
    ]:
        apart = shortest(sources - targets[:, None], mesh.periods) @ slope
        for part, value in zip(components(formula), expected, strict=True):
            weights = part.matrix([*scheme.velocity_variables, scheme.scalar_variable]).toarray()
            weights = weights[:, : len(sources)] if sources is centroids else weights[:, -len(sources) :]
            assert (weights * apart).sum(1) == pytest.approx(value, abs=1e-10)


@irregular_meshes
def test_divergence_and_advection_conserve(mesh):
    for scheme in (TriA(mesh, 4), TriBAsc(mesh), TriC(mesh), HexC(mesh, 4)):
        area, rows = scheme.area(scheme.scalars_at), sum(variable.size for variable in scheme.velocity_variables)
        outflow = swept(scheme, scheme.divergence(scheme.velocity), noise(rows), True)
        advection = scheme.scalar_advection(Vector(0.3, -0.8), scheme.scalar)
        assert abs(outflow).max() > 0.1
        assert abs(area @ outflow) < 1e-11
        assert abs(area @ swept(scheme, advection, noise(len(area)), False)) < 1e-11
        assert abs(swept(scheme, advection, np.ones((len(area), 1)), False)).max() < 1e-11


@irregular_meshes
def test_c_grids_have_no_curl_of_a_gradient_and_a_coriolis_force_that_does_no_work(mesh):
    for scheme in (HexC(mesh), TriC(mesh)):
        gradient = swept(scheme, scheme.gradient(scheme.scalar), noise(scheme.scalar_variable.size), False)
        assert abs(gradient).max() > 0.1
        assert abs(swept(scheme, scheme.vorticity(scheme.velocity), gradient, True)).max() < 1e-10
        u = noise(mesh.count("edge"))
        power = u * swept(scheme, scheme.coriolis(scheme.velocity), u, True)
        assert abs(scheme.area("edge") @ power) < 1e-12 * (scheme.area("edge") @ abs(power))


@given(st.builds(jittered_mesh, st.just(12), st.just(12), st.just(1.3), st.floats(0.01, 0.4), st.integers(0, 99)))
def test_order_three_is_exact_for_a_linear_field_on_any_mesh(mesh):
    """Its value on an edge is then the one at the midpoint: the weights sum to 1, and have no first moment."""
    apart = shortest(mesh.points("vertex") - mesh.points("edge")[:, None], mesh.periods)
    for scheme in (TriBAsc(mesh, 3), HexC(mesh, 3)):
        scheme.upwinding = 0.8
        weights = scheme.matrix(scheme.third_order_value(Vector(0.3, -0.8), scheme.scalar), False).toarray()
        assert (weights != 0).sum(1).min() > 2
        assert weights.sum(1) == pytest.approx(1, abs=1e-11)
        assert abs(np.einsum("ev,evx->ex", weights, apart)).max() < 1e-11


@irregular_meshes
def test_kinetic_energy_at_vertices_keeps_the_total(mesh):
    plain, mixed = (kind(mesh) for kind in (HexC, HexCVertex))
    u = noise(mesh.count("edge"))
    energies = [
        swept(scheme, scheme.kinetic_energy(Vector(0.3, -0.8), scheme.velocity), u, True) for scheme in (plain, mixed)
    ]
    assert abs(energies[0] - energies[1]).max() > 0.01
    assert mesh.voronoi_area @ energies[1] == pytest.approx(mesh.voronoi_area @ energies[0], abs=1e-11)
