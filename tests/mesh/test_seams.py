import numpy as np
import pytest
from mesh_files import FAULTS, LATTICE, PUBLIC_MESHES, ROUGH, SPACING, assert_same_mesh, write_icon, write_mpas
from support import eady, in_units, make_case, shared

from eady.analysis import analyze
from eady.cases import InputError
from eady.mesh import Mesh, MeshError, read_mesh, regular_mesh
from eady.mesh.polygons import ugrid
from eady.model import Model


@pytest.mark.parametrize("error", [-0.2, 0.004, 0.3])
@pytest.mark.parametrize(
    ("write", "name", "axis"),
    [
        (write_mpas, "x_period", 0),
        (write_mpas, "y_period", 1),
        (write_icon, "domain_length", 0),
        (write_icon, "domain_height", 1),
    ],
)
def test_a_wrong_period_is_named_and_a_key_corrects_it(write, name, axis, error):
    for mesh, lengths, cause in ((LATTICE, None, "unlike all others"), (ROUGH, ROUGH.edge_length, "file's own")):
        true = mesh.periods[axis, axis]
        path = write(mesh, lengths, **{name: true + error * SPACING})
        message = f": {name} = [0-9.]+ cannot be right.*{cause}.*Set mesh.{'xy'[axis]}_period to"
        with pytest.raises(MeshError, match=message):
            read_mesh(path)
        assert_same_mesh(read_mesh(path, (None, true) if axis else (true, None)), mesh)


def test_the_true_period_is_suggested_and_gives_the_true_growth():
    message = eady(f"analyze baroclinic --set mesh.file={FAULTS / 'wrong_period.nc'}", status=2)
    assert "y_period = 100000 cannot be right" in message
    suggested = message.split()[-1].rstrip(".")
    mended = analyze(make_case(file=FAULTS / "wrong_period.nc", y_period=suggested, layers=4))
    assert in_units(mended) == pytest.approx(in_units(analyze(make_case(file=FAULTS / "right_period.nc", layers=4))))


def test_a_wrong_key_is_named_too():
    with pytest.raises(InputError, match=r"mesh\.x_period = 101000 and mesh\.y_period = 87000 cannot be right"):
        Model(make_case(file=FAULTS / "right_period.nc", x_period=101000, y_period=87000))


@pytest.mark.parametrize("stale", [ROUGH.edge_length * 1.01, ROUGH.edge_length * 0, ROUGH.edge_length[:-9]])
def test_lengths_that_fit_no_part_of_the_mesh_are_ignored(stale, caplog):
    assert_same_mesh(read_mesh(write_mpas(ROUGH, stale)), ROUGH)
    assert not caplog.records


def test_a_rough_mesh_without_lengths_gets_a_question(caplog):
    read_mesh(write_mpas(ROUGH, y_period=ROUGH.periods[1, 1] + 0.8 * SPACING))
    assert [record.getMessage()[:11] for record in caplog.records] == ["Is y_period"]


def test_a_mesh_may_be_coarsest_along_its_seam(caplog):
    even = regular_mesh(12, 16, SPACING)
    phase = 2 * np.pi * (even.vertex_xy[:, 1] + SPACING * 3**0.5 / 4) / even.periods[1, 1]
    xy = even.vertex_xy + np.outer(np.sin(phase), [0, SPACING])
    graded = Mesh.from_faces(even.periods, xy, even.face_vertices, even.face_images)
    assert_same_mesh(read_mesh(write_mpas(graded, graded.edge_length)), graded)
    assert not caplog.records


def test_missing_periods_are_asked_for_and_can_be_given():
    command = f"analyze baroclinic --set scheme.layers=3 --set mesh.file={FAULTS / 'no_periods.nc'}"
    message = eady(command, status=2)
    assert "Set mesh.x_period and mesh.y_period" in message
    assert "channel" not in message
    eady(f"{command} --set mesh.x_period=1e5 --set mesh.y_period=86602.5")
    assert_same_mesh(read_mesh(write_mpas(ROUGH, is_periodic="NO"), ROUGH.periods.diagonal()), ROUGH)


@pytest.mark.parametrize("periods", [(1e5,), (0, 1e5), (1e5, np.nan), 1e5])
def test_given_periods_must_be_two_lengths(periods):
    with pytest.raises(MeshError, match="not two positive lengths"):
        read_mesh(FAULTS / "no_periods.nc", periods)


def test_our_own_periods_cannot_be_changed():
    ugrid(LATTICE, voronoi=True).to_netcdf("own.nc")
    assert_same_mesh(read_mesh("own.nc", (7 * SPACING, None)), LATTICE)
    with pytest.raises(MeshError, match=r"Leave out mesh\.y_period"):
        read_mesh("own.nc", (None, 1e5))


@pytest.mark.parametrize("name", PUBLIC_MESHES)
@pytest.mark.parametrize("axis", [0, 1])
def test_a_wrong_period_of_a_public_mesh_is_named(name, axis):
    path = shared(f"meshes/{name}.nc")
    mesh = read_mesh(path)
    periods = mesh.periods.diagonal() + 0.05 * mesh.spacing * np.eye(2)[axis]
    with pytest.raises(MeshError, match=rf": mesh.{'xy'[axis]}_period = [0-9.]+ cannot be right"):
        read_mesh(path, periods)
