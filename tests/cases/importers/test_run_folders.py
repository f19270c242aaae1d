"""Files as their owners keep them: run folders, layered overrides, MPAS's output, and other models' files."""

import re
import shlex
from pathlib import Path

import netCDF4
import numpy as np
import pytest
from support import shared

from eady.cases import InputError, import_case, load_case
from eady.cases.importers import expressible, namelist_lines, origin, remedy_notes

SPACING = {"mesh.spacing": 6000}
AS_ICON_WRITES_IT = """&RUN_NML
 DTIME=  {dtime}     ,
 MODELTIMESTEP='{step:32}',
 /
&OCEAN_DYNAMICS_NML
 DZLEV_M= 16*250.00000000000000       , 1008*-1.0000000000000000      ,
 L_EDGE_BASED=F,
 /
&OCEAN_TRACER_TRANSPORT_NML
 FCT_HIGH_ORDER_FLUX=5          ,
 /
"""


def lines_for(changes, source="case.toml"):
    case = load_case(source)
    return namelist_lines(origin(source), case, expressible(origin(source), case, changes))


def test_k_hor_under_redi_is_neither_diffusion_nor_a_remedy(files):
    run = files("fesom-2.6").set("Redi = T", "Fer_GM = T")
    without = run.imported().case
    case = run.set("K_hor = 3000.").imported(output="case.toml").case
    assert case == without and case.scheme.harmonic_diffusivity == 0
    assert expressible(origin("case.toml"), case, {"scheme.harmonic_diffusivity": 50}) is None


def test_the_older_option_8_ignores_gamma0(files):
    run = files("fesom-2.6").set("opt_visc = 8")
    viscosity = run.imported().case.scheme.viscosity
    imported = run.set("visc_gamma0 = 0.03").imported(output="case.toml")
    assert imported.case.scheme.viscosity == viscosity and "up to 2.6.9" in imported.text
    assert "namelist.dyn &dynamics_visc: opt_visc = 7" in lines_for({"scheme.viscosity": 0.01})
    as_6 = run.set("opt_visc = 6", f"visc_gamma0 = {0.2 / 30}").imported().case
    assert as_6.scheme.viscosity == viscosity


def test_e3sm_gets_a_divisor_of_its_step_in_user_nl_mpaso(files):
    run = files("e3sm").set("config_dt = '00:30:00'")
    (run.folder / "user_nl_mpaso").write_text("config_mom_del4 = 8.0e9")
    run.imported(output="case.toml")
    assert lines_for({"run.dt": 420}) == ["user_nl_mpaso: config_dt = '00:06:00'"]
    assert lines_for({"run.dt": 200}, "e3sm") == ["user_nl_mpaso: config_dt = '00:02:30'"]


def test_tke_overwrites_icons_background(files):
    scheme = files("icon").replace("velocity_VerticalDiffusion_background = 0.0", "").imported().case.scheme
    assert scheme.vertical_viscosity == 0


def test_icons_reports_beside_its_namelist_are_not_read(files):
    run = files("icon")
    clean = run.imported().text
    (run.folder / "NAMELIST_ocean_output").write_text(AS_ICON_WRITES_IT.format(dtime=600.0, step="PT3M"))
    (run.folder / "NAMELIST_ocean.log").write_text("&run_nml dtime = 5, n_zlev = 3 /")
    assert run.imported().text == run.imported({}, *run.folder.iterdir()).text == clean


def test_spellings_of_one_value_agree(files):
    Path("copy.nml").write_text("&a L_EDGE_BASED=F, MODELTIMESTEP='PT3M    ', N_ZLEV=16 /")
    assert files("icon").imported({}, "copy.nml").case.run.dt == 180


@pytest.mark.parametrize(
    ("dtime", "step", "line"), [("180.000", "", "DTIME = 90.0"), ("0.0000000", "PT3M", "MODELTIMESTEP = 'PT90S'")]
)
def test_icons_own_copy_is_read_alone_but_gets_no_lines(dtime, step, line):
    Path("NAMELIST_oce_output").write_text(AS_ICON_WRITES_IT.format(dtime=dtime, step=step))
    case = import_case("NAMELIST_oce_output", SPACING, "case.toml").case
    assert (case.run.dt, case.scheme.layers) == (180, 16)
    assert lines_for({"run.dt": 100}) == [f"NAMELIST_oce &RUN_NML: {line}"]


def test_later_overrides_win_and_take_the_remedy(files):
    run = files("mpas")
    mesh, forward = run.folder / "namelist.mesh", run.folder / "namelist.forward"
    mesh.write_text("config_dt = '00:04:00'\nconfig_coef_3rd_order = 0.5")
    forward.write_text("config_dt = '00:02:00'")
    assert "namelist.forward and namelist.mesh were not read" in run.imported().text
    assert run.imported({}, forward, mesh).case.run.dt == 240
    case = run.imported({}, mesh, forward, output="case.toml").case
    assert (case.run.dt, case.scheme.upwinding) == (120, 0.5)
    assert lines_for({"run.dt": 60}) == ["namelist.forward: config_dt = '00:01:00'"]


def test_biharmonic_leith_is_named(files):
    left_out = files("mpas").set("config_use_Leith_del4 = .true.").imported().left_out
    assert "biharmonic Leith friction (config_use_Leith_del4 = .true.)" in left_out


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
    assert import_case("mpaso.hist.0001-01-01.nc", SPACING).case.run.dt == 1800


@pytest.mark.parametrize("mode", ["init", "forward"])
def test_beside_a_namelist_netcdf_gives_only_the_mesh(files, mode):
    run = files("mpas")
    write_mpas(run.folder / "init.nc", mode)
    for paths in (run.folder, list(run.folder.iterdir())):
        case = import_case(paths, {}).case
        assert (case.run.dt, case.mesh.spacing, case.scheme.layers) == (300, 2e4, 3)


@pytest.mark.parametrize(
    ("name", "text", "model"),
    [
        ("namelist_cfg", "&namdom\n rn_Dt = 600.\n/", "NEMO"),
        ("data", "# comment\n &PARM01\n viscAh=4.E2,\n &", "MITgcm"),
        ("MOM_input", "! comment\nNIGLOBAL = 40\nDT = 300.0", "MOM6"),
    ],
)
def test_other_models_are_named_with_a_case_that_loads(name, text, model):
    Path(name).write_text(text)
    for path in (name, "."):
        with pytest.raises(InputError, match=f"is {model}'s") as refusal:
            import_case(path, SPACING)
    _, _, source, *words = shlex.split(re.search(r"`(.*)`", str(refusal.value))[1])
    assert load_case(source, dict(word.split("=") for word in words[1::2])).scheme.grid == "quad-c"


@pytest.mark.parametrize(
    ("model", "old", "new", "version"),
    [
        ("old-fesom", "gamma0=0.003", "easy_bs_scale=35.", "FESOM 2.0"),
        ("omega", "HorzTracerFluxOrder: 3", "FluxTracerType: Center", "Omega"),
        ("icon", "BiharmonicViscosity_reference = 0.027", "k_veloc_h = 1e12", "ICON-O"),
    ],
)
def test_versions_that_are_too_old_are_named(files, model, old, new, version):
    with pytest.raises(InputError, match=f"{version}.* too old.*nearest case"):
        files(model).replace(old, new).imported()


@pytest.mark.parametrize(
    ("name", "overrides", "expected"),
    [
        ("ocean/icon-channel", SPACING, (180, 16, 6000)),
        ("ocean/icon-channel/NAMELIST_channel_output", SPACING, (180, 16, 6000)),
        ("faults/namelists/icon-dtime/NAMELIST_channel_output", SPACING, (180, 4, 6000)),
        ("ocean/mpas-basin", {}, (1200, 18, 20000)),
        ("ocean/mpas-qu240", {}, (3600, 16, 241400)),
    ],
)
def test_what_the_models_wrote_imports(name, overrides, expected):
    case = import_case(shared(name), overrides).case
    assert (case.run.dt, case.scheme.layers, case.mesh.spacing) == expected
