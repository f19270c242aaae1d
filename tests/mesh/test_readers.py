from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from support import eady, in_units, make_case, shared

from eady.analysis import analyze, mode_state, validate
from eady.cases import InputError
from eady.mesh import MeshError, jittered_mesh, read_mesh, regular_mesh
from eady.mesh.generate import lattice_mesh
from eady.model import Model, run

SPACING = 21000.0


def shuffled(mesh):
    """Positions and 1-based triangles, renumbered, some clockwise, with some vertices a period away."""
    random = np.random.default_rng(3)
    order = random.permutation(mesh.count("vertex"))
    xy = mesh.vertex_xy[order] + random.integers(-1, 1, (len(order), 1)) * mesh.periods[0] + 777.0
    triangles = random.permutation(np.argsort(order)[mesh.face_vertices] + 1)
    return xy, random.permuted(triangles, axis=1).astype(np.int32)


def write_mpas(mesh, **attributes):
    xy, triangles = shuffled(mesh)
    variables = {"xCell": ("nCells", xy[:, 0]), "yCell": ("nCells", xy[:, 1]), "cellsOnVertex": (("v", "d"), triangles)}
    lengths = {"x_period": mesh.periods[0, 0], "y_period": float(f"{mesh.periods[1, 1]:.6g}")}
    attributes = {"on_a_sphere": "NO  ", "is_periodic": "YES "} | lengths | attributes
    xr.Dataset(variables, attrs=attributes).to_netcdf("mesh.nc", format="NETCDF3_64BIT", engine="netcdf4")
    return "mesh.nc"


def write_icon(mesh, **attributes):
    xy, triangles = shuffled(mesh)
    variables = {f"cartesian_{axis}_vertices": ("vertex", values) for axis, values in zip("xy", xy.T, strict=True)}
    lengths = {"domain_length": mesh.periods[0, 0], "domain_height": mesh.periods[1, 1], "grid_geometry": 2}
    xr.Dataset(variables | {"vertex_of_cell": (("nv", "c"), triangles.T)}, attrs=lengths | attributes).to_netcdf(
        "mesh.nc"
    )
    return "mesh.nc"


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


def test_a_file_is_rescaled_only_when_spacing_is_given():
    Path("case.toml").write_text(f"[mesh]\nfile = '{write_icon(regular_mesh(6, 6, SPACING))}'")
    assert Model(make_case("case.toml")).case.mesh.spacing == pytest.approx(SPACING)
    assert Model(make_case("case.toml", spacing=12500)).mesh.spacing == pytest.approx(12500)


@pytest.mark.parametrize("keys", [{"jitter": 0.3}, {"grid": "quad-c"}, {"nx": 2, "ny": 3}])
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
        (write_mpas, {"y_period": 0.0}, "channel"),
        (write_icon, {"grid_geometry": 3}, "channel"),
        (write_icon, {"domain_length": 9000.0}, "do not close|no area"),
    ],
)
def test_meshes_that_are_no_torus_are_refused(write, attributes, message):
    with pytest.raises(MeshError, match=message):
        read_mesh(write(regular_mesh(6, 6, SPACING), **attributes))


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
    with pytest.raises(InputError, match=r"edge \d+ between triangles \d+ and \d+ has d/ℓ"):
        Model(make_case(grid="tri-c", jitter=0.45, nx=24, ny=24)).noise(0)


PUBLIC_MESHES = {
    "mpas/regular_16x18": (288, True),
    "mpas/regular_16x18_raw": (288, True),
    "mpas/distorted": (288, False),
    "mpas/rounded_period": (24, True),
    "icon/torus_416": (208, True),
    "icon/torus_24": (12, True),
    "icon/torus_skew": (60, True),
    "icon/torus_stretched": (48, False),
}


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
