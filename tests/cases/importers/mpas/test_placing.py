"""A remedy goes into the file that MPAS-Ocean reads last."""

from support import lines_for


def test_e3sm_gets_a_divisor_of_its_step_in_user_nl_mpaso(files):
    run = files("e3sm").set("config_dt = '00:30:00'")
    (run.folder / "user_nl_mpaso").write_text("config_mom_del4 = 8.0e9")
    run.imported(output="case.toml")
    assert lines_for({"run.dt": 420}) == ["user_nl_mpaso: config_dt = '00:06:00'"]
    assert lines_for({"run.dt": 200}, "e3sm") == ["user_nl_mpaso: config_dt = '00:02:30'"]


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
