"""`eady map`: each place's own case, the report, the picture, the worst cases, and going on after a kill."""

import os
import signal
from pathlib import Path

import gsw
import numpy as np
import ocean_files as known
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal
from support import DATA, dask_cluster, eady, finish, start, wait_until

from eady.analysis import check, growth_map, inspect, plot
from eady.analysis.mapping import folder, local
from eady.cases import load_case
from eady.runtime.units import DAY

FEW_LAYERS = "--set scheme.layers=4 --set run.dt=300"


def ocean():
    """A jet at 40°N that is fastest in the west, a shelf in the south-east, and the equator at the southern edge."""
    lon, lat, depth = np.arange(-60.0, -39), np.arange(0.0, 51), np.array([0, 10, 20, 40, 200, 500, 1000, 2000.0])
    y, x = np.meshgrid(lat, lon, indexing="ij")
    front = np.tanh((40 - y) / 2) * (-38 - x) / 22
    theta = 3 + (10 + 8 * front) * np.exp(-depth[:, None, None] / 700)
    theta[4:, (y < 20) & (x > -45)] = np.nan
    theta[:, (y > 46) & (x < -55)] = np.nan
    axes = ("depth", "lat", "lon")
    data = xr.Dataset({"thetao": (axes, theta), "so": (axes, 35 + 0 * theta)}, {"depth": depth, "lat": lat, "lon": lon})
    data.to_netcdf("ocean.nc")


@pytest.fixture
def searched(monkeypatch, jobs_in_this_process):
    """In place of the search: false growth of 1/day for each m/s of speed above 0.1, unless there is viscosity."""
    cases = []

    def growth(case, threshold):
        cases.append(case)
        speed = case.column.speed.max()
        if case.mesh.nx == 13 and speed > 0.2:
            raise ArithmeticError("no convergence")
        rate = speed / DAY * (speed > 0.1 and not case.scheme.viscosity)
        rates = {"spurious_growth_rate": rate, "spurious_wavelength": 12e3, "resolved_peak": speed / 4 / DAY}
        return xr.Dataset(rates | {"lives_where_raised": False, "beyond_step_limit": speed > 0.215})

    monkeypatch.setattr(local, "local_growth", growth)
    return cases


@pytest.fixture
def undrawn(monkeypatch):
    """A map's picture takes a second to draw."""
    monkeypatch.setattr(folder, "plot", lambda data, path, **_: Path(path).touch())


def words(text):
    return " ".join(text.split())


def test_each_place_has_its_own_column_and_the_report_weighs_them_by_area(searched):
    ocean()
    printed = words(eady(f"map fesom2 ocean.nc --places 60 -o out {FEW_LAYERS} --set physics.coriolis=1e-4"))
    assert "Warning: The case has equal layers" in printed
    found = xr.load_dataset("out/map.nc")
    rate, speed, status = (found[name].values for name in ("spurious_growth_rate", "top_speed", "status"))
    analysed = np.isfinite(rate)
    is_shelf = (found["lat"] < 20) & (found["lon"] > -45)
    assert_array_equal(analysed, (found["lat"] >= 5) & ~is_shelf)
    assert set(status[~analysed]) == {"left out: near the equator", "left out: shallow water"}
    assert set(status[speed > 0.215]) == {"the step is beyond its limit"}
    assert_allclose(sorted({case.physics.coriolis for case in searched}), gsw.f(np.unique(found["lat"][analysed])))
    assert {(case.physics.depth, case.scheme.layers, case.mesh.spacing) for case in searched} == {(2000, 4, 6000)}
    assert_allclose(rate[analysed] * DAY, (speed * (speed > 0.1))[analysed], atol=1e-5)

    share = found["area"][rate > 0].sum().item() / found["area"][analysed].sum().item()
    assert 0.05 < share < (rate > 0).sum() / analysed.sum() / 2
    assert f"FALSE GROWTH over {100 * share:.2g}% of the area" in printed
    assert (
        f"starts near {speed[rate > 0].min():.2g} m/s. It covers 100% of the area where the flow is faster" in printed
    )
    worst = found.isel(place=np.nanargmax(rate))
    assert f"1 40.00°N {-worst['lon'].item():.2f}°W {1 / np.nanmax(rate) / DAY:.3g} days 12 6" in printed
    assert printed[printed.index("FALSE GROWTH") : printed.index(" Wrote")] in words(eady("inspect out/map.nc"))


def test_a_second_case_is_drawn_beside_the_first(searched, undrawn):
    ocean()
    printed = words(eady(f"map fesom2 ocean.nc --places 30 -o out {FEW_LAYERS} --second-set scheme.viscosity=0.01"))
    assert "With scheme.viscosity = 0.01: false growth over 0% of the area" in printed
    with inspect("out/map.nc") as found:
        panels = {axes.get_label(): axes for axes in plot(found).axes}
        pixels = found["pixel_place"].values
        for panel, name in (("false 0", "spurious_growth_rate"), ("true", "resolved_peak")):
            days = panels[panel].images[1].get_array()
            assert days.count()
            assert_allclose(days.compressed(), 1 / (DAY * found[name].values[pixels][~days.mask]))
        assert not panels["false 1"].images[1].get_array().count()
        assert_array_equal(panels["false 0"].images[0].get_array() == 0, pixels < 0)
        speed, days = panels["speed"].collections[0].get_offsets().T
        assert_allclose(days[speed > 0.11], 1 / speed[speed > 0.11], rtol=1e-4)


def test_on_a_mesh_a_place_has_the_models_spacing_layers_angle_and_friction(searched):
    known.fesom((-20.0, 50.0))
    found = growth_map("fesom2", ".", places=6, box=(-20.3, -19.7, 49.8, 50.2))
    assert_allclose(found["spacing"], known.SPACING, rtol=1e-3)
    shear = known.true_column(-20, 50, np.array([300.0]))[1][0]
    for case in searched:
        assert_allclose(case.scheme.thicknesses, np.diff(known.INTERFACES)[: known.WET])
        assert case.scheme.harmonic_viscosity == pytest.approx(0.003 * known.SPACING / 12**0.25, rel=1e-3)
        assert case.physics.flow_angle == pytest.approx(
            (np.degrees(np.arctan2(*shear[::-1])) - known.ROWS_AT) % 60, abs=2
        )


def test_a_failed_place_does_not_end_the_map_and_finished_ones_are_kept(searched, undrawn):
    ocean()
    command = f"map fesom2 ocean.nc --places 30 -o out {FEW_LAYERS} --set mesh.nx=13"
    assert "The first failure: ArithmeticError: no convergence" in words(eady(command, status=1))
    first = xr.load_dataset("out/map.nc")
    failed = np.char.startswith(first["status"].values.astype(str), "left out: failed")
    assert_array_equal(failed, first["top_speed"] > 0.2)
    assert first["spurious_growth_rate"][failed].isnull().all()
    assert "exists" in eady(command, status=2)
    searched.clear()
    eady(f"{command} --force", status=1)
    assert len(searched) == failed.sum()


@pytest.mark.slow
def test_a_clean_map_leaves_no_worst_cases_of_an_earlier_one(searched):
    ocean()
    eady(f"map fesom2 ocean.nc --places 20 -o out {FEW_LAYERS}")
    assert len(list(Path("out/worst").iterdir())) == 10
    assert "CLEAN" in eady(f"map fesom2 ocean.nc --places 20 -o out {FEW_LAYERS} --set scheme.viscosity=0.01 --force")
    assert not list(Path("out/worst").iterdir())
    assert "NOT CHECKED" in eady(f"map fesom2 ocean.nc --places 9 -o equator {FEW_LAYERS} --box -60,-40,0,3")


def test_check_takes_the_worst_place_as_it_is_and_agrees(jobs_in_this_process, undrawn):
    ocean()
    found = growth_map(
        load_case("fesom2", {"scheme.layers": 4}), "ocean.nc", "out", places=2, source="fesom2", box=(-60, -57, 39, 41)
    )
    Path("out").rename("moved")
    case = load_case("moved/worst/1.toml")
    verdict = check(
        case, angles=[0], source="moved/worst/1.toml", cause=False, onset=False, remedies=False, confirm=False
    )
    worst = found.isel(place=found["spurious_growth_rate"].argmax("place"))
    assert verdict.attrs["model"].startswith("FESOM2")
    assert worst["spurious_growth_rate"] > 1 / (30 * DAY)
    for name in ("spurious_growth_rate", "resolved_peak"):
        assert worst[name].item() == pytest.approx(verdict[name].item(), rel=0.1)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (f"fesom2 {DATA / 'faults/columns/cast.cnv'}", "needs gridded data"),
        ("fesom2 ocean.nc --places 0", "1 to 100000 places"),
        ("fesom2 ocean.nc --box 10,20,30,40", "outside the data"),
        ("fesom2 ocean.nc --box -60,-40,40,30", "west, east, south and north"),
        ("fesom2 ocean.nc --threshold 0.01", "takes an e-folding time"),
        ("fesom2 ocean.nc --second-set scheme.viscositi=1", "Did you mean"),
        ("baroclinic ocean.nc --set scheme.grid=continuous", "continuous"),
    ],
)
def test_bad_input_writes_nothing(options, cause):
    ocean()
    assert cause in eady(f"map {options} -o out", status=2)
    assert not [path for path in Path("out").rglob("*") if path.is_file()]


@pytest.mark.slow
def test_a_killed_map_goes_on_and_a_cluster_gives_the_same_bits():
    ocean()
    command = f"map e3sm ocean.nc --places 16 --box -60,-40,30,45 {FEW_LAYERS}"
    process = start(f"{command} -o local --workers 1", start_new_session=True)
    wait_until(lambda: len(list(Path("local/finished").glob("[!.]*.nc"))) > 1, process)
    os.killpg(process.pid, signal.SIGKILL)
    finish(process)
    kept = {path: path.stat().st_mtime_ns for path in Path("local/finished").glob("[!.]*.nc")}
    assert len(kept) < 16
    assert finish(start(f"{command} -o local"))[0] == 0
    assert {path: path.stat().st_mtime_ns for path in kept} == kept
    with dask_cluster(workers=2) as (address, _):
        eady(f"{command} -o cluster --scheduler {address}")
    local_map = xr.load_dataset("local/map.nc")
    assert (local_map["spurious_growth_rate"] > 0).any()
    xr.testing.assert_identical(local_map, xr.load_dataset("cluster/map.nc"))
