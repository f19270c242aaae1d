import sys
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from mesh_files import (
    FAULTS,
    LATTICE,
    PUBLIC_MESHES,
    ROUGH,
    SPACING,
    assert_same_mesh,
    edited,
    write_icon,
    write_mpas,
    write_ugrid,
)
from support import eady, in_units, make_case, shared

from eady.analysis import analyze, mode_state, validate
from eady.cases import InputError
from eady.mesh import MeshError, jittered_mesh, read_mesh, regular_mesh
from eady.mesh.generate import lattice_mesh
from eady.mesh.polygons import ugrid
from eady.mesh.readers import vertex_count
from eady.model import Model, run


def assert_same_growth(from_file, generated):
    result = validate(from_file)
    assert result.attrs["passed"]
    assert result.attrs["reference"] == "fourier"
    simulated, expected = np.sort(in_units(result, "growth_rate_simulated")), np.sort(in_units(analyze(generated)))
    assert expected[-1] > 0.1
    assert simulated[expected > 0.02] == pytest.approx(expected[expected > 0.02], abs=1e-3)


@pytest.mark.parametrize(("write", "grid", "ny"), [(write_mpas, "tri-c", 6), (write_icon, "hex-c", 5)])
def test_a_shuffled_lattice_gives_the_generated_growth(write, grid, ny):
    case = make_case(grid=grid, nx=7, ny=ny, spacing=SPACING, layers=5, flow_angle=17)
    assert_same_growth(case.updated({"mesh.file": write(regular_mesh(7, ny, 3.0e4))}), case)


@pytest.mark.parametrize("grid", ["tri-b", "hex-c"])
def test_a_lattice_whose_rows_run_along_y(grid):
    mesh = lattice_mesh(np.array([[4, -8], [6, 0]]), SPACING, angle=np.pi / 2)
    case = make_case(grid=grid, file=write_icon(mesh), spacing=SPACING, layers=5, flow_angle=17)
    assert_same_growth(case, make_case(grid=grid, nx=6, ny=8, spacing=SPACING, layers=5, flow_angle=17 - 90))
    model = Model(case.updated({"run.duration": 2e5}))
    energy = run(model.case, "mode.nc", initial=mode_state)["log_energy"]
    assert float(energy[1] - energy[0]) / (2 * float(energy.time[1])) == pytest.approx(
        float(analyze(case)["growth_rate"].max()), rel=1e-3
    )


@pytest.mark.parametrize("write", [write_mpas, write_icon])
def test_an_irregular_mesh_stays_as_it_is(write):
    mesh = jittered_mesh(7, 8, SPACING, 0.3)
    read = read_mesh(write(mesh))
    assert read.lattice is None
    assert np.sort(read.face_area) == pytest.approx(np.sort(mesh.face_area), rel=1e-4)


def test_a_scaled_mesh_keeps_its_lattice_and_its_jitter():
    mesh = read_mesh(write_icon(LATTICE)).scaled(0.37)
    cells = (mesh.vertex_xy - mesh.lattice.origin) @ np.linalg.inv(mesh.lattice.basis)
    assert cells == pytest.approx(np.rint(cells), abs=1e-9)
    assert ROUGH.scaled(0.37).jitter == 0.3


def test_a_file_is_rescaled_only_when_spacing_is_given():
    Path("case.toml").write_text(f"[mesh]\nfile = '{write_icon(regular_mesh(6, 6, SPACING))}'")
    assert Model(make_case("case.toml")).case.mesh.spacing == pytest.approx(SPACING)
    assert Model(make_case("case.toml", spacing=12500)).mesh.spacing == pytest.approx(12500)


@pytest.mark.parametrize("keys", [{"jitter": 0.3}, {"grid": "quad-c"}, {"nx": 2, "ny": 3}, {"jitter": 1e-4}])
def test_our_own_output_is_a_mesh(keys):
    case = make_case(**{"nx": 5, "ny": 5, "layers": 3, "duration": 1} | keys)
    run(case, "run.nc").close()
    read, made = read_mesh("run.nc"), Model(case).mesh
    assert read.corner_xy == pytest.approx(made.corner_xy)
    assert (read.lattice is None) == (made.lattice is None)


@pytest.mark.parametrize(
    ("write", "attributes", "message"),
    [
        (write_mpas, {"on_a_sphere": "YES"}, "sphere"),
        (write_mpas, {"on_a_sphere": None, "OnSphere": "yes"}, "sphere"),
        (write_mpas, {"is_periodic": "NO  "}, "not periodic"),
        (write_mpas, {"y_period": 0.0}, "y_period is 0, as in a channel"),
        (write_mpas, {"y_period": None}, "states no y_period. Set mesh.y_period"),
        (write_mpas, {"x_period": -5.0}, "x_period = -5.0 is no length"),
        (write_mpas, {"x_period": "wide"}, "x_period = wide is no length"),
        (write_icon, {"domain_length": None, "domain_height": None}, "no periods .domain_length, domain_height"),
        (write_icon, {"grid_geometry": 1}, "sphere"),
        (write_icon, {"grid_geometry": 3}, "channel"),
        (write_icon, {"domain_length": 9000.0}, "domain_length = 9000.*(do not close|no area)"),
    ],
)
def test_meshes_that_are_no_torus_are_refused(write, attributes, message):
    with pytest.raises(MeshError, match=message):
        read_mesh(write(regular_mesh(6, 6, SPACING), **attributes))


@pytest.mark.parametrize(
    ("write", "change", "message"),
    [
        (write_mpas, lambda file: file.assign(cellsOnVertex=file.cellsOnVertex - 1), "lack a corner"),
        (write_mpas, lambda file: file.assign(cellsOnVertex=file.cellsOnVertex + 1), "lack a corner"),
        (write_mpas, lambda file: file.isel(d=[0, 1, 2, 2]), "not triangles"),
        (write_mpas, lambda file: file.isel(v=slice(1, None)), "lack a second face"),
        (write_mpas, lambda file: file.isel(nCells=[*range(56), 0]), "unused vertices"),
        (write_mpas, lambda file: file.assign(xCell=file.xCell.shift(nCells=1)), "not finite"),
        (write_mpas, lambda file: file.assign(yCell=file.yCell * 0), "no area"),
        (write_mpas, lambda file: file.drop_vars("yCell"), "no variable yCell"),
        (write_mpas, lambda file: file.drop_vars("cellsOnVertex"), "holds no mesh"),
        (write_mpas, lambda file: xr.concat([file, file + 1], "Time", "all"), "xCell changes along Time"),
        (write_mpas, lambda file: file.expand_dims("Time").isel(Time=[]), "xCell is empty"),
        (write_icon, lambda file: file.assign(cartesian_z_vertices=file.cartesian_x_vertices), "not flat"),
    ],
)
def test_damaged_files_are_refused_with_the_cause(write, change, message):
    with pytest.raises(MeshError, match=message):
        read_mesh(edited(write(LATTICE), change))


@pytest.mark.parametrize("stated", [None, 0.0])
def test_old_mpas_files_call_their_periods_offsets(stated):
    width, height = LATTICE.periods.diagonal()
    path = write_mpas(LATTICE, x_period=stated, y_period=stated, x_offset=width, y_offset=height)
    assert_same_mesh(read_mesh(path), LATTICE)


def test_omega_capitalises_the_names_and_periods_come_before_offsets():
    path = write_mpas(LATTICE, x_period=None, XPeriod=7 * SPACING, x_offset=1.0, is_periodic=None, IsPeriodic="YES")
    assert_same_mesh(read_mesh(edited(path, lambda file: file.rename(xCell="XCell"))), LATTICE)


def test_a_time_dimension_is_passed_over():
    assert_same_mesh(read_mesh(FAULTS / "mesh_with_time.nc"), read_mesh(FAULTS / "right_period.nc"))
    assert vertex_count(FAULTS / "mesh_with_time.nc") == 64
    stacked = edited(write_icon(ROUGH, ROUGH.edge_length), lambda file: file.expand_dims(member=2, time=3))
    assert_same_mesh(read_mesh(stacked), ROUGH)
    assert vertex_count(stacked) == 144


def six_digits(values):
    return np.char.mod("%g", values).astype(float)


@pytest.mark.parametrize(("nx", "ny", "spacing"), [(4, 294, 4000.0), (401, 4, 2500.012)])
@pytest.mark.parametrize("coordinates", [np.asarray, np.float32, six_digits])
def test_a_long_lattice_survives_rounding(nx, ny, spacing, coordinates):
    mesh = regular_mesh(nx, ny, spacing)
    path = write_ugrid(coordinates(mesh.vertex_xy), mesh.face_vertices)
    assert_same_mesh(read_mesh(path, six_digits(mesh.periods.diagonal())), mesh)


def test_an_exact_period_fixes_the_spacing_of_rounded_coordinates():
    path = write_ugrid(six_digits(LATTICE.vertex_xy), LATTICE.face_vertices)
    assert read_mesh(path, LATTICE.periods.diagonal()).spacing == pytest.approx(SPACING, rel=1e-14)


@pytest.mark.parametrize("name", ["missing.nc", "."])
def test_only_a_file_is_handed_to_netcdf(name):
    with pytest.raises(MeshError, match="no such file"):
        read_mesh(name)


@pytest.mark.skipif(sys.platform != "linux", reason="other systems allow no names in Latin-1")
def test_a_mesh_may_lie_at_home_under_a_name_in_latin_1(monkeypatch):
    monkeypatch.setenv("HOME", str(Path.cwd()))
    Path(write_mpas(LATTICE)).rename("caf\udce9.nc")
    assert_same_mesh(read_mesh("~/caf\udce9.nc"), LATTICE)


def test_rounding_is_forgiven_but_a_slight_jitter_is_kept():
    assert_same_mesh(read_mesh(FAULTS / "six_digits.nc"), regular_mesh(4, 294, 4000.0))
    assert read_mesh(write_mpas(jittered_mesh(4, 800, 4000.0, 0.002))).lattice is None


@pytest.mark.parametrize("mesh", [LATTICE, ROUGH, regular_mesh(5, 6, SPACING, corners=4)])
def test_plain_ugrid_is_read_in_each_of_its_forms(mesh):
    xy, faces, periods = mesh.vertex_xy, mesh.face_vertices, mesh.periods.diagonal()
    padded = np.pad(faces, ((0, 0), (0, 2)), constant_values=-1)
    assert_same_mesh(read_mesh(write_ugrid(xy, faces, start=1, transposed=True), periods), mesh)
    assert vertex_count("mesh.nc") == len(xy)
    assert_same_mesh(read_mesh(write_ugrid(xy / 1000, padded, units="km"), periods), mesh)
    assert_same_mesh(read_mesh(write_ugrid(xy, faces, x_period=periods[0], y_period=periods[1])), mesh)

    # Nodes repeated along the seams, beside the dual's topology.
    repeated = ugrid(mesh, voronoi=True).drop_vars(["mesh_periods", "mesh_node_index"])
    repeated[["mesh_dual", *repeated.drop_vars("mesh_dual")]].to_netcdf("repeated.nc")
    assert_same_mesh(read_mesh("repeated.nc", periods), mesh)


def test_ugrid_that_we_cannot_use_is_refused_with_the_cause():
    squares = regular_mesh(5, 6, SPACING, corners=4)
    xy, faces, periods = squares.vertex_xy, squares.face_vertices, squares.periods.diagonal()
    with pytest.raises(MeshError, match="states no periods"):
        read_mesh(write_ugrid(xy, faces))
    with pytest.raises(MeshError, match="not in degrees"):
        read_mesh(write_ugrid(xy, faces, units="degrees_east"), periods)
    with pytest.raises(MeshError, match="not equal squares"):
        read_mesh(write_ugrid(xy * [1, 2], faces), periods * [1, 2])
    for others in (np.where(faces == 0, -1, faces), np.tile(faces, 2)):
        with pytest.raises(MeshError, match="not all triangles or all squares"):
            read_mesh(write_ugrid(xy, others), periods)


def test_an_irregular_mesh_with_unstated_skew_is_refused():
    with pytest.raises(MeshError, match="not a rectangle"):
        read_mesh(write_icon(jittered_mesh(12, 7, SPACING, 0.05)))


@pytest.mark.parametrize("write", [write_mpas, write_icon])
@pytest.mark.parametrize("share", [0, 0.02, 0.6])
def test_truncated_files_are_refused(write, share):
    path = Path(write(regular_mesh(16, 16, SPACING)))
    path.write_bytes(path.read_bytes()[: int(share * path.stat().st_size)])
    for command in (f"inspect {path}", f"run baroclinic --set mesh.file={path}"):
        assert "cut short" in eady(command, status=2)


def test_a_c_grid_names_the_edges_at_fault():
    with pytest.raises(InputError, match=r"edge \d+ between triangles \d+ and \d+ has d/ℓ.*Lower mesh\.jitter"):
        Model(make_case(grid="tri-c", jitter=0.45, nx=24, ny=24)).noise(0)


def test_a_file_is_not_told_to_lower_its_jitter_and_the_other_remedy_works():
    case = make_case(grid="tri-c", file=FAULTS / "variable_resolution.nc", layers=3)
    with pytest.raises(InputError, match=r"Smooth the mesh there, or choose tri-a or tri-b") as refusal:
        Model(case).noise(0)
    assert "jitter" not in str(refusal.value)
    for grid in ("tri-a", "tri-b"):
        assert Model(case.updated({"scheme.grid": grid})).program.output_rows


@pytest.mark.parametrize("name", PUBLIC_MESHES)
def test_public_meshes_are_read(name):
    mesh = read_mesh(shared(f"meshes/{name}.nc"))
    assert (mesh.count("vertex"), mesh.lattice is not None) == PUBLIC_MESHES[name]


@pytest.mark.parametrize("name", ["icon_channel", "icon_no_coordinates", "icon_sphere", "mpas_sphere"])
def test_public_meshes_are_refused_with_the_cause(name):
    path = shared(f"meshes/refuse/{name}.nc")
    assert name.split("_")[-1] in eady(f"inspect {path}", status=2).replace(str(path), "")


@pytest.mark.slow
@pytest.mark.parametrize("grid", ["tri-a", "tri-b", "tri-c", "hex-c"])
@pytest.mark.parametrize("name", PUBLIC_MESHES)
def test_every_grid_validates_on_every_public_mesh(name, grid):
    case = make_case(grid=grid, file=shared(f"meshes/{name}.nc"), layers=5, spacing=25000, dissipation=0.001)
    assert validate(case).attrs["passed"]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["regular_16x18", "regular_16x18_raw"])
def test_the_public_lattice_gives_the_generated_growth(name):
    case = make_case("mpas", nx=16, ny=18)
    assert_same_growth(case.updated({"mesh.file": shared(f"meshes/mpas/{name}.nc")}), case)
