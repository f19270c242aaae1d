"""Files that users already have open whole, and their runs resume."""

import shutil
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from support import DATA, eady

from eady.analysis import inspect
from eady.cases import load_case
from eady.model import run
from eady.runtime.formats import FORMAT_VERSION

RUNS = ["run-tri-b.nc", "run-hex-c-free.nc"]
FOLDERS = {1: DATA / "released", 2: DATA / "released" / "format-2"}
FILES = [(version, path.name) for version, folder in FOLDERS.items() for path in sorted(folder.glob("*.nc"))]


@pytest.mark.parametrize(("version", "name"), FILES)
def test_a_file_opens_whole_and_plots(version, name):
    shutil.copy(FOLDERS[version] / name, name)
    has_picture = name != "symbols.nc"
    with inspect(name) as opened:
        for key, variable in xr.load_dataset(name, decode_times=False, decode_timedelta=False).variables.items():
            assert opened.variables[key].identical(variable)
    assert f"format {version}" in eady(f"inspect {name}" + " --plot picture.png" * has_picture)
    assert Path("picture.png").exists() == has_picture


@pytest.mark.parametrize("name", RUNS)
def test_a_run_goes_on_as_a_new_one_does(name):
    shutil.copy(DATA / "released" / name, name)
    before = xr.load_dataset(name, decode_timedelta=False)
    Path("case.toml").write_text(before.attrs["case"])
    run(load_case("case.toml", {"run.duration": 5.12345e5}), name, resume=True).close()
    case = load_case("case.toml", {"run.duration": 1.1e6})
    with run(case, name, resume=True) as resumed, run(case, "new.nc") as new:
        xr.testing.assert_equal(resumed.isel(time=slice(3)), before)
        assert resumed.sizes["time"] == 7
        for key, variable in resumed.variables.items():
            if "time" in variable.dims:
                assert variable.values == pytest.approx(new[key].values, abs=1e-10 * np.abs(new[key].values).max())
        assert (resumed.attrs["format_version"], new.attrs["format_version"]) == (1, FORMAT_VERSION)
        Path("again.toml").write_text(resumed.attrs["case"])
    assert load_case("again.toml") == case


LAST_ENERGY = {
    "run-fesom2.nc": -12.154493612536353,
    "run-projected.nc": -12.25913401769425,
}  # its logarithm, as 54d6c75 resumes
STARTED_BY = {
    "run-fesom2.nc": "fesom2 --set mesh.nx=4 --set mesh.ny=4 --set mesh.spacing=40000 --set scheme.layers=4 "
    "--set run.dt=1200",
    "run-projected.nc": "veering.toml",
}


@pytest.mark.parametrize("name", STARTED_BY)
def test_a_run_of_format_2_resumes_with_the_command_that_started_it(name):
    shutil.copytree(FOLDERS[2], ".", dirs_exist_ok=True)
    before = xr.load_dataset(name, decode_times=False)
    eady(f"run {STARTED_BY[name]} --set run.duration=1.2e6 -o {name} --resume")
    resumed = xr.load_dataset(name, decode_times=False)
    assert (resumed.attrs["format_version"], resumed["time"].values[-1]) == (2, pytest.approx(1.2e6, rel=1e-3))
    xr.testing.assert_equal(resumed.isel(time=slice(before.sizes["time"] - 1)), before.isel(time=slice(-1)))
    assert resumed["log_energy"].values[-1] == pytest.approx(LAST_ENERGY[name], abs=1e-9)


@pytest.mark.slow
def test_the_imported_case_gets_the_released_verdict_and_remedy():
    shutil.copy(FOLDERS[2] / "imported.toml", ".")
    before = xr.load_dataset(FOLDERS[2] / "check.nc")
    eady("check imported.toml --angles 45 --shifts 0.5 --no-confirm --no-onset -o now")
    now = xr.load_dataset("now/check.nc")
    for name in ("spurious_growth_rate", "physical_peak", "true_peak"):
        assert now[name].item() == pytest.approx(before[name].item(), rel=0.01)
    assert (now.attrs["model"], now.attrs["cause"]) == (before.attrs["model"], before.attrs["cause"])
    assert now.attrs["left_out"] == before.attrs["left_out"]
    assert "namelist.dyn &dynamics_visc: opt_visc = 7" in "\n".join(now["remedy_lines"].values)
    assert now["remedy_lines"].values[-1] == "namelist.dyn &dynamics_visc: opt_visc = 7"  # It helps, but not enough.
    assert now.attrs["threshold"] < now["remedy_spurious"][-1] < now["spurious_growth_rate"] / 4


def test_a_run_of_format_2_goes_on_with_its_own_layers_where_its_profile_is_now_read_better():
    """That release passed over a latitude, and raised N² row by row."""
    shutil.copytree(FOLDERS[2], ".", dirs_exist_ok=True)
    name, command = "run-projected.nc", "run veering.toml --set run.duration=1.2e6 -o run-projected.nc --resume"
    table = Path("column.csv").read_text().replace("2.1e-5", "2.3e-5")
    Path("column.csv").write_text(table)
    assert "has changed since the run began" in eady(command, status=2)

    Path("veering.toml").write_text(Path("veering.toml").read_text().replace("coriolis = 9e-5", ""))
    Path("column.csv").write_text(f"# latitude: 12\n{table}5000,0,0,0\n6000,0,0,0\n")
    assert "goes on with the layers that it holds" in eady(command)
    assert xr.load_dataset(name)["log_energy"].values[-1] == pytest.approx(LAST_ENERGY[name], abs=1e-9)
