from pathlib import Path

import pytest
from support import lines_for

from eady.cases import import_case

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
    case = import_case("NAMELIST_oce_output", {"mesh.spacing": 6000}, "case.toml").case
    assert (case.run.dt, case.scheme.layers) == (180, 16)
    assert lines_for({"run.dt": 100}) == [f"NAMELIST_oce &RUN_NML: {line}"]
