"""Every kind of file, before the public checkers of the CF and UGRID conventions."""

import json
import shutil
import subprocess
from pathlib import Path

import netCDF4
import pytest
import xarray as xr
from support import TINY, eady

from eady.cases import load_case
from eady.runtime.files import save

AXIS = f"baroclinic {TINY} --axis baroclinic --samples 6"
COMMANDS = [
    *(
        f"run baroclinic {TINY} --set run.duration=3e5 --set scheme.grid={grid} -o run-{grid}.nc"
        for grid in ("tri-b", "tri-c", "hex-c", "quad-c")
    ),
    f"analyze {AXIS} -o spectrum.nc",
    f"validate baroclinic {TINY} -o regular",
    f"validate baroclinic {TINY} --set mesh.jitter=0.1 -o irregular",
    f"modes {AXIS} -o modes.nc",
    f"calibrate {AXIS} --no-confirm -o calibration.nc",
    "check mpas --set scheme.layers=4 --set mesh.spacing=25000 --angles 0 --shifts 0 -o check",
    "symbols mpas --operator coriolis -o symbols.nc",
    f"sweep {AXIS} --vary scheme.grid=tri-b,hex-c --vary scheme.viscosity=0,0.01 --workers 1 -o sweep.nc",
    "figures --only advection -o figures",
]
# UGRID requires its roles, but the CF checker knows only those of time series, profiles and trajectories.
NOT_OURS = ("is not a valid cf_role value", "only be one variable containing the cf_role")


def test_coordinates_are_stored_as_cf_wants_them():
    coordinates = {"viscosity": [0.0, 0.1], "grid": ["tri-b", "θ"], "limiter": [True, False]}
    data = xr.Dataset(coords=coordinates, attrs=load_case("baroclinic").attributes("sweep"))
    save(data, "a.nc")
    with netCDF4.Dataset("a.nc") as raw:
        assert "_FillValue" not in raw["viscosity"].ncattrs()
        assert (raw["grid"].dtype, raw["grid"].ndim) == ("S1", 2)
        assert raw.history.startswith("eady")
    xr.testing.assert_identical(xr.load_dataset("a.nc"), data)
    assert not any(variable.encoding for variable in data.variables.values())


@pytest.mark.slow
def test_the_checkers_find_no_error():
    if not (shutil.which("compliance-checker") and shutil.which("ugrid-checker")):
        pytest.skip("this needs the commands of the packages compliance-checker and ugrid-checks")
    for command in COMMANDS:
        eady(command)
    files = sorted(map(str, Path().rglob("*.nc")))
    command = ["compliance-checker", "--test", "cf:1.11", "--format", "json_new", "--output", "report.json", *files]
    assert "exceptions occurred" not in subprocess.run(command, capture_output=True, text=True).stderr
    reports = json.loads(Path("report.json").read_text())
    assert sorted(reports) == files
    for file, report in reports.items():
        errors = [message for check in report["cf:1.11"]["high_priorities"] for message in check["msgs"]]
        assert not [error for error in errors if not any(known in error for known in NOT_OURS)], file
    for file in Path().glob("run-*.nc"):
        subprocess.run(["ugrid-checker", "--errorsonly", file], check=True)
