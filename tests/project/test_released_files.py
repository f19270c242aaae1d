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

RUNS = ["run-tri-b.nc", "run-hex-c-free.nc"]
PLOTTED = [*RUNS, "spectrum.nc", "validation.nc", "modes.nc", "calibration.nc", "sweep.nc"]


@pytest.mark.parametrize("name", [*PLOTTED, "symbols.nc"])
def test_a_file_opens_whole_and_plots(name):
    shutil.copy(DATA / "released" / name, name)
    with inspect(name) as opened:
        for key, variable in xr.load_dataset(name, decode_timedelta=False).variables.items():
            assert opened.variables[key].identical(variable)
    assert "format 1" in eady(f"inspect {name}" + " --plot picture.png" * (name in PLOTTED))
    assert Path("picture.png").exists() == (name in PLOTTED)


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
        assert (resumed.attrs["format_version"], new.attrs["format_version"]) == (1, 2)
        Path("again.toml").write_text(resumed.attrs["case"])
    assert load_case("again.toml") == case
