"""MPAS's restart and output files hold its namelist, its levels and its cells."""

from pathlib import Path

import netCDF4
import numpy as np
import pytest
from support import lines_for

from eady.cases import InputError, import_case, load_case
from eady.cases.importers import origin, remedy_notes


def write_mpas(path, mode="forward", mesh=True, **settings):
    """A mesh of 100 cells from 10 to 30 km, of which most have 20."""
    spacing = np.repeat([1e4, 2e4, 3e4], [20, 60, 20])
    usual = {"ocean_run_mode": mode, "dt": "00:10:00", "use_mom_del2": "YES", "mom_del2": 400.0, "use_mom_del4": "NO"}
    with netCDF4.Dataset(path, "w") as file:
        file.setncatts({f"config_{name}": value for name, value in (usual | settings).items()})
        variables = {"areaCell": 3**0.5 / 2 * spacing**2, "meshDensity": (1e4 / spacing) ** 4}
        for name, values in (variables | {"refBottomDepth": [10.0, 30, 70]}).items() if mesh else ():
            file.createDimension(f"n{name}", len(values))
            file.createVariable(name, "f8", f"n{name}")[:] = values


def test_a_restart_gives_the_namelist_the_levels_and_the_spacing():
    write_mpas("restart.nc", hmix_scaleWithMesh="YES")
    imported = import_case("restart.nc", {}, "case.toml")
    case = load_case("case.toml")
    assert (case.mesh.spacing, case.run.dt, case.scheme.thicknesses) == (2e4, 600, (10, 20, 40))
    assert case.scheme.harmonic_viscosity == 800 and "from 10 to 30 km" in imported.text
    assert import_case("restart.nc", {"mesh.spacing": 3e4}).case.scheme.harmonic_viscosity == 1200
    assert lines_for({"run.dt": 300}) == ["namelist.ocean &time_integration: config_dt = '00:05:00'"]


def test_a_folder_of_output_gives_its_last_restart_with_overrides_on_top():
    write_mpas("mpaso.rst.0001-01-01.nc", dt="00:20:00")
    write_mpas("mpaso.rst.0002-01-01.nc")
    write_mpas("mpaso.hist.0001-01-01.nc", mesh=False, dt="00:30:00")
    Path("user_nl_mpaso").write_text("config_mom_del2 = 7")
    case = import_case(".", {}, "case.toml").case
    assert (case.run.dt, case.scheme.harmonic_viscosity, case.scheme.layers) == (600, 7, 3)
    assert lines_for({"run.dt": 300}) == ["user_nl_mpaso: config_dt = '00:05:00'"]
    assert "without E3SM" in remedy_notes(origin("case.toml"), case, case.updated({"run.dt": 300}))[0]
    with pytest.raises(InputError, match=r"mesh\.spacing is missing"):
        import_case("mpaso.hist.0001-01-01.nc", {})
    assert import_case("mpaso.hist.0001-01-01.nc", {"mesh.spacing": 6000}).case.run.dt == 1800


@pytest.mark.parametrize("mode", ["init", "forward"])
def test_beside_a_namelist_netcdf_gives_only_the_mesh(files, mode):
    run = files("mpas")
    write_mpas(run.folder / "init.nc", mode)
    for paths in (run.folder, list(run.folder.iterdir())):
        case = import_case(paths, {}).case
        assert (case.run.dt, case.mesh.spacing, case.scheme.layers) == (300, 2e4, 3)
