from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from support import eady, make_case

from eady.analysis import energy_growth, inspect
from eady.analysis.datasets.variables import variable, wave_dataset
from eady.cases import InputError
from eady.mesh import regular_mesh
from eady.mesh.polygons import ugrid
from eady.model import run
from eady.runtime.units import DAY

PROFILE = "depth,N2,u,v\n0,2e-5,0.3,0.1\n300,-1e-7,0.1,0.1\n1000,1e-6,0,0\n"


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    path = tmp_path_factory.mktemp("run") / "run.nc"
    run(make_case(nx=4, ny=4, layers=3, dt=2000, duration=4e5, output_interval=1e5), path).close()
    return xr.load_dataset(path)


def spectrum(case):
    k = np.array([[1e-5, 0], [2e-5, 0]])
    rates = variable("wavevector", [1e-6, 2e-6], "any rate")
    return wave_dataset(case, "spectrum", k).assign(growth_rate=rates, frequency=rates)


def test_the_scales_of_eadys_column():
    column = inspect("baroclinic", {"scheme.layers": 200, "physics.richardson": 37})
    assert float(column["eady_radius"]) == pytest.approx(40e3)
    assert float(column["deformation_radius"]) == pytest.approx(40e3 / np.pi, rel=1e-4)
    np.testing.assert_allclose([*column["richardson"], column["bulk_richardson"]], 37)


def test_a_profile_is_as_deep_as_its_table_and_takes_keys():
    Path("cast.txt").write_text(PROFILE)
    assert "layers at 312.5 to 625 m" in eady("inspect cast.txt", status=2)
    text = eady("inspect cast.txt --set physics.stratification_floor=1e-7 --set scheme.layers=4 --plot cast.png")
    assert all(part in text for part in ("4 layers", "1000 m", "raised N²", "squared shear", "deformation radius"))
    assert Path("cast.png").stat().st_size


def test_levels_cases_and_netcdf_profiles_are_told_apart():
    Path("levels.csv").write_text("depth (m)\n0\n10\n110\n")
    Path("mine").write_text("[scheme]\nthicknesses = 'levels.csv'")
    xr.Dataset({"refBottomDepth": ("n", [10.0, 110])}).to_netcdf("grid.nc")
    for name in ("levels.csv", "mine", "grid.nc"):
        assert list(inspect(name)["thickness"]) == [100, 10]
    xr.Dataset({"N2": ("z", [1e-5, 1e-5]), "u": ("z", [0.1, 0])}, {"z": [0, -100]}).to_netcdf("cast.nc")
    assert float(inspect("cast.nc")["bulk_richardson"]) == pytest.approx(10)
    assert "Did you mean 'thermocline'" in eady("inspect thermoclin", status=2)
    assert "take the place" in eady("inspect levels.csv --set scheme.thicknesses=1,2", status=2)


def test_a_result_holds_its_column_and_notes_without_the_profiles_file():
    Path("cast.csv").write_text(PROFILE)
    case = make_case(profile="cast.csv", stratification_floor=1e-6, thicknesses=[50, 250, 700, 900], cut_depth=1000)
    spectrum(case).to_netcdf("result.nc")
    expected = inspect(case).drop_dims("row")
    Path("cast.csv").unlink()
    xr.testing.assert_equal(inspect("result.nc", column=True), expected)
    for command in ("inspect result.nc", "inspect result.nc --column"):
        assert all(part in eady(command) for part in ("Profile cast.csv", "3 layers of 50 to 700 m", "raised N²"))
    assert "no effect" in eady("inspect result.nc --set scheme.layers=3", status=2)
    spectrum(make_case("thermocline")).isel(z=slice(2)).to_netcdf("part.nc")
    assert "every layer" in eady("inspect part.nc --column", status=2)


def test_plain_eady_results_gain_no_variables_and_still_have_a_column():
    result = spectrum(make_case(layers=5, richardson=37))
    assert set(result.variables) == {"kx", "ky", "growth_rate", "frequency"}
    result.to_netcdf("result.nc")
    np.testing.assert_allclose(inspect("result.nc", column=True)["richardson"], [37] * 5)


@pytest.mark.parametrize(
    ("cut", "words"),
    [
        (lambda data: data.isel(time=2), "One record, at 200000 s"),
        (lambda data: data.isel(time=slice(2, None), z=0), "3 records from 200000 s to 400000 s"),
        (lambda data: data[["log_energy"]], "From the total energy"),
        (lambda data: data.drop_vars(["step", "log_energy", "v", "w"]).isel(face=slice(5)), "not hold its whole mesh"),
    ],
)
@pytest.mark.filterwarnings("ignore:Unlimited dimension")
def test_parts_of_a_run_are_described_and_drawn(whole, cut, words):
    cut(whole).to_netcdf("part.nc")
    assert words in eady("inspect part.nc --plot part.svg")


def test_what_cannot_be_drawn_is_refused_with_its_cause(whole):
    parts = {
        "variables whose names start with mesh": whole[["buoyancy"]],
        "lost the global attributes": whole["buoyancy"],
        "nothing along `time`": whole.isel(time=slice(0)),
        "lacks `ky`": spectrum(make_case()).drop_vars("ky"),
    }
    for cause, part in parts.items():
        part.to_netcdf("part.nc")
        assert cause in eady("inspect part.nc --plot part.png", status=2)
    assert not Path("part.png").exists()
    assert "growth_rate" in eady("inspect part.nc")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("--layer 4 --plot a.png", "no layer 4"),
        ("--time 30d --plot a.png", "no record near 2.592e+06 s"),
        ("--time soon --plot a.png", "not a time"),
        ("--time 0 --plot a.gif", "all times"),
        ("--column --plot a.gif", "Only a run"),
        ("--layer 1", "Give --plot"),
    ],
)
def test_impossible_choices(whole, arguments, cause):
    whole.to_netcdf("run.nc")
    assert cause in eady(f"inspect run.nc {arguments}", status=2)
    assert [path.name for path in Path().iterdir()] == ["run.nc"]


@pytest.mark.parametrize("units", ["s", "seconds since 1970-01-01", "hours since 1970-01-01"])
def test_growth_of_a_late_slice_whatever_became_of_its_times(units):
    seconds = np.arange(10, 15) * float(DAY)
    time = seconds / {"s": 1, "h": 3600}[units[0]]
    raw = xr.Dataset(
        {"log_energy": ("time", 6e-6 * seconds.clip(seconds[2]))}, {"time": ("time", time, {"units": units})}
    )
    for data in (raw, xr.decode_cf(raw)):
        assert energy_growth(data) == pytest.approx(3e-6)
    with pytest.raises(InputError, match="single time"):
        energy_growth(raw.isel(time=0))


def test_a_plain_ugrid_mesh_takes_its_periods_from_keys():
    mesh = regular_mesh(6, 6, 1000.0)
    plain = ugrid(mesh, voronoi=True)[["mesh", "mesh_face_nodes", "mesh_node_x", "mesh_node_y"]]
    plain.to_netcdf("plain.nc")
    assert "mesh.x_period" in eady("inspect plain.nc", status=2)
    periods = f"--set mesh.x_period={mesh.periods[0, 0]} --set mesh.y_period={mesh.periods[1, 1]}"
    assert "36 vertices" in eady(f"inspect plain.nc {periods}")
    assert "no effect" in eady(f"inspect plain.nc {periods} --set scheme.layers=3", status=2)
