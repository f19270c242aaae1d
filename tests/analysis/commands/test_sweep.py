from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from support import TINY, dask_cluster, eady, finish, make_case, start, wait_until

from eady.analysis import analyze, sweep
from eady.cases.loader import varied

PROFILE = "depth,N2,u\n0,2e-6,0.2\n1500,1e-6,0.1\n4000,1e-6,0\n"


def kept(folder):
    return {path: path.stat().st_mtime_ns for path in Path(folder).glob("[!.]*.nc")}


def test_a_sweep_keeps_what_is_done_and_survives_a_failed_case(jobs_in_this_process):
    command = f"sweep baroclinic {TINY} --axis baroclinic --samples 9 -o s.nc "
    command += "--vary scheme.buoyancy_order=2,4 --vary scheme.grid="
    assert "must be 2 on tri-c" in eady(command + "TriB,tri-c", status=1)
    before = kept("s.nc.cases")
    assert len(before) == 3
    eady(command + "tri-b,tri-c,hex-c", status=1)
    assert before.items() < kept("s.nc.cases").items()
    assert "exists" in eady(command + "hex-c", status=2)

    result = xr.load_dataset("s.nc")
    assert np.isnan(result["max_growth_rate"].sel(grid="tri-c", buoyancy_order=4))
    alone = analyze(make_case(grid="hex-c", buoyancy_order=4, layers=5, spacing=25000), axis="baroclinic", samples=9)
    assert (result["growth_rate"].sel(grid="hex-c", buoyancy_order=4) == alone["growth_rate"]).all()


@pytest.mark.slow
def test_both_routes_sweep_alike():
    for route in ("fourier", "simulation"):
        eady(f"sweep baroclinic {TINY} --vary physics.richardson=2,5 --route {route} -o {route}.nc")
    fourier, simulated = (xr.load_dataset(f"{route}.nc") for route in ("fourier", "simulation"))
    assert simulated["max_growth_rate"].values == pytest.approx(fourier["max_growth_rate"].values, rel=1e-3)


@pytest.mark.slow
def test_a_process_that_dies_loses_only_its_case():
    Path("crash.py").write_text(
        "import os\nfrom eady.model import register, schemes\n"
        "@register('crash')\nclass Crash(schemes.TriA):\n    def coriolis(self, u): os._exit(9)\n"
    )
    output = eady(
        f"sweep baroclinic {TINY} --set scheme.plugin=crash.py --vary scheme.grid=crash,tri-a --workers 1", status=1
    )
    assert "Its process died" in output
    assert len(kept("baroclinic-sweep.nc.cases")) == 1


@pytest.mark.parametrize(
    ("key", "values", "labels"),
    [
        (
            "scheme.thicknesses",
            "a.json,~/b.json,'[1500, 2500]',[900,3100]",
            ["a.json", "~/b.json", "[1500, 2500]", "[900,3100]"],
        ),
        ("physics.profile", "thermocline,a.csv,none", ["thermocline", "a.csv", "none"]),
        ("scheme.vertical_limiter", "true,.FALSE.", [True, False]),
        ("run.dt", "100,none", ["100.0", "none"]),
    ],
)
def test_values_that_are_files_lists_or_switches(key, values, labels, jobs_in_this_process, monkeypatch, tmp_path):
    monkeypatch.setenv("HOME", str(tmp_path))
    Path("a.json").write_text("[0, 1000, 2000, 4000]")
    Path("b.json").write_text("[0, 500, 4000]")
    Path("a.csv").write_text(PROFILE)
    eady(f'sweep baroclinic --set scheme.layers=4 --vary "{key}={values}" --axis baroclinic --samples 3 -o s.nc')
    result, name = xr.load_dataset("s.nc"), key.partition(".")[2]
    assert result[name].values.tolist() == labels
    for label in labels:
        alone = analyze(varied(make_case(layers=4), {key: label}), axis="baroclinic", samples=3)
        assert (result["growth_rate"].sel({name: label}) == alone["growth_rate"]).all()


def test_only_the_cases_of_an_edited_profile_are_computed_again(jobs_in_this_process):
    for speed, count in (("0.2", 2), ("0.2", 2), ("0.3", 3)):
        Path("a.csv").write_text(PROFILE.replace("0.2", speed))
        vary = {"physics.profile": ["thermocline", "a.csv"]}
        result = sweep(make_case(layers=4), vary, axis="baroclinic", samples=3, store="store")
        assert len(kept("store")) == count
        alone = analyze(make_case(layers=4, profile="a.csv"), axis="baroclinic", samples=3)
        assert result["max_growth_rate"].sel(profile="a.csv") == alone["growth_rate"].max()


@pytest.mark.slow
def test_a_running_dask_worker_follows_a_plugins_edits():
    Path("mine.py").write_text(
        "from eady.model import register, schemes\nimport swept_factor\n@register('swept')\nclass Mine(schemes.TriA):\n"
        "    def coriolis(self, u): return super().coriolis(u) * swept_factor.FACTOR\n"
    )
    rates = set()
    with dask_cluster(workers=1) as (address, _):
        for factor in ("1.0", "0.5"):
            Path("swept_factor.py").write_text(f"FACTOR = {factor}")
            case, options = make_case(plugin="mine.py", grid="swept"), {"axis": "baroclinic", "samples": 8}
            result = sweep(case, {"scheme.layers": [4]}, store="store", scheduler=address, **options)
            alone = analyze(case.updated({"scheme.layers": 4}), **options)
            assert result["growth_rate"].values[0] == pytest.approx(alone["growth_rate"].values, abs=1e-15)
            rates.add(result["max_growth_rate"].item())
    assert len(rates) == 2


@pytest.mark.slow
def test_a_dask_cluster_gives_the_same_dataset_though_a_worker_is_killed():
    command = "sweep mpas --set mesh.nx=24 --set mesh.ny=24 "
    command += "--vary scheme.viscosity=0,0.001,0.003,0.01 --vary physics.flow_angle=0,10,20"
    eady(f"{command} -o local.nc")
    with dask_cluster(workers=2) as (address, cluster):
        client = start(f"{command} -o cluster.nc --scheduler {address}")
        wait_until(lambda: len(kept("cluster.nc.cases")) >= 3, client)
        cluster[1].kill()
        assert len(kept("cluster.nc.cases")) < 12
        assert finish(client)[0] == 0
    xr.testing.assert_identical(xr.load_dataset("local.nc"), xr.load_dataset("cluster.nc"))
