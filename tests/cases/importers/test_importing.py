"""Files as people keep and type them, the keys that they set, and the command."""

import re
import shutil
import tomllib
from pathlib import Path

import pytest
from support import ROOT, eady
from typer.testing import CliRunner

from eady.cases import InputError, import_case, load_case
from eady.cases.importers import origin
from eady.cli.commands import app


@pytest.mark.parametrize(
    ("model", "old", "new"),
    [
        ("fesom", "visc_gamma0 = 0.003", "VISC_GAMMA0=3.d-3, ! it's not visc_gamma0 = 1 / 2"),
        ("fesom", "visc_gamma0 = 0.003", "visc_gamma0 = 9\n visc_gamma0\u00a0=\t+.003;"),
        ("fesom", "smooth_bh_tra = .false.", "smooth_bh_tra = .false"),
        ("fesom", "K_ver = 1.0e-5\n/", "K_ver = 1.0e−5/ R&D's note"),
        ("fesom", "K_ver = 1.0e-5\n/", "K_ver = 1.0e-5"),
        ("fesom", "&timestep\nstep_per_day = 72\n/", "$TIMESTEP\nstep_per_day = 72\n$END"),
        ("fesom", "A_ver", "MeshPath = ${POOL}/mesh/\nResultPath = '/a/!b'\nA_ver"),
        ("fesom", "2, 'MFCT', 'QR4C'", '2 "mfct" “QR4C ”'),
        ("mpas", "'00:05:00'", "00:05:00"),
        ("mpas", "'00:05:00'", "'0000-00-00_00:05:00'\n# config_dt = '1'"),
        ("mpas", "config_use_mom_del4 = .true.", "config_use_mom_del4 = true"),
        ("icon", "dzlev_m(1:16) = 16*250.", "dzlev_m(3:17) = 13*250,\n 2.5d2 9\n dzlev_m(1) = 250, dzlev_m(2) = 250"),
        ("omega", "ViscDel2: 4.62e2", "viscdel2:\u00a0'462'  # m²/s"),
    ],
)
def test_other_ways_of_typing_give_the_same_case(files, model, old, new):
    run = files(model)
    clean = run.imported()
    typed = run.replace(old, new).imported()
    assert (typed.case.settings(), typed.left_out) == (clean.case.settings(), clean.left_out)


@pytest.mark.parametrize(("encoding", "end"), [("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("cp1252", "\r")])
@pytest.mark.parametrize(("model", "comment"), [("fesom", "!"), ("omega", "#")])
def test_encodings_and_line_ends(files, model, comment, encoding, end):
    run = files(model)
    clean = run.imported().text
    for path in run.folder.iterdir():
        path.write_bytes(f"{comment} Maaß, m²/s\n{path.read_text()}".replace("\n", end).encode(encoding))
    assert run.imported().text == clean


@pytest.mark.parametrize(
    ("model", "old", "new", "message"),
    [
        *(
            ("fesom", "= 72", f"= {variable}", f"step_per_day holds the template variable .*{name}")
            for variable, name in [("${N}", "N"), ("{{ steps }}", "steps"), ("@[SPD]", "SPD"), ("<spd>", "spd")]
        ),
        ("icon", '"PT3M"', '"${step}"', "modelTimeStep holds the template variable"),
        ("omega", "1.18e10", "{{ del4 }}", "ViscDel4 holds the template variable"),
        ("mpas", "&debug", "&debug\n${EXTRA}", "template variable .*EXTRA"),
        ("fesom-2.6", "K_hor = 0.\nK_ver = 1.0e-5", "", "lack K_hor .*, K_ver"),
        ("fesom", "0.003", "0,003", "namelist.dyn: visc_gamma0 = 0, 003: must be one number"),
        ("fesom", "= 72", "= 144/2", "step_per_day = 144/2: must be one number"),
        ("fesom", "= 72", "= 0", "above 0"),
        ("fesom", "= 72", "=", "step_per_day"),
        ("fesom", "= 72", "= 1e999", "step_per_day"),
        ("fesom", "0.003", "-0.003", "harmonic_viscosity comes from .*visc_gamma0 = -0.003"),
        ("fesom", "opt_visc = 5", "opt_visc = 9", "knows only"),
        ("fesom", "1, 'MFCT', 'QR4C',", "1, 'MFCT',", "six values"),
        ("fesom", "Redi = .true.", "Redi = maybe", "true or false"),
        ("fesom", "&oce_dyn", "&more K_ver = 2e-5 /\n&oce_dyn", "K_ver = 2e-5, but .* K_ver = 1.0e-5"),
        ("mpas", "split_explicit_ab2", "split_explict", "Did you mean 'split_explicit'"),
        ("mpas", "config_mom_del4 = 3.24e9", "", "lack config_mom_del4"),
        ("mpas", "'00:05:00'", "'5 min'", "config_dt"),
        ("icon", "l_edge_based = .FALSE.", "l_edge_based = .TRUE.", "production runs"),
        ("icon", "16*250.", "15*250.", "16 thicknesses"),
        ("icon", "16*250.", "999999999*250.", "dzlev_m"),
        ("icon", '"PT3M"', '"P3M"', "modelTimeStep"),
        ("icon", "scaling = 4", "scaling = 5", "knows only"),
        ("omega", "    DivFactor", "\tDivFactor", "not valid YAML in line"),
        ("omega", "1.18e10", "!!python/object/apply:os.mkdir [ran]", "ViscDel4"),
    ],
)
def test_bad_files_are_refused_by_name(files, model, old, new, message):
    with pytest.raises(InputError, match=message):
        files(model).replace(old, new).imported(output="case.toml")
    assert [path.name for path in Path().iterdir()] == [model]


def test_a_setting_outside_the_groups_is_not_read_but_named(files):
    imported = files("fesom").replace("72\n/", "72\n/\nstep_per_day = 36").imported()
    assert imported.case.run.dt == 1200 and "step_per_day = 36 stands outside" in imported.text


def test_a_file_that_may_be_cut_short_is_named(files, caplog):
    files("fesom").replace("72\n/", "7").imported()
    assert "namelist.config ends inside &timestep" in caplog.text


def test_a_folder_gives_only_the_files_of_the_ocean(files):
    run = files("mpas")
    clean = run.imported().text
    others = {
        "mpassi_in": "&a config_dt = 9 /",
        "namelist.ocean.bak": "&a config_dt = '9' /",
        "NAMELIST_atm": "&run_nml config_dt = 9 /",
        "environment.yml": "a: [",
        "provenance.json": "{}",
        "user_nl_mpaso": "! nothing yet",
    }
    for name, text in others.items():
        (run.folder / name).write_text(text)
    assert run.imported().text == run.imported({}, run.folder / "user_nl_mpaso").text == clean
    (run.folder / "user_nl_mpaso").write_text("config_dt = '00:02:00'")
    (run.folder / "levels.json").write_text("[0, 10, 30, 70]")
    case = run.imported().case
    assert (case.run.dt, case.scheme.thicknesses) == (120, (10, 20, 40))


def test_files_that_make_no_one_run_are_refused(files):
    fesom, mpas = files("fesom").folder, files("mpas").folder
    Path("user_nl_mpaso").write_text("config_dt = '00:02:00'")
    Path("other.json").write_text("[0, 10, 30]")
    Path("notes.txt").write_text("hello")
    for paths, message in [
        ([fesom, mpas], "different models"),
        (["user_nl_mpaso"], "only overrides.*mpaso_in"),
        (["notes.txt"], "no ocean model"),
        (["absent"], "Cannot read absent"),
        ([fesom, "notes.txt"], "notes.txt holds no settings"),
        ([fesom, fesom / "aux3d.out", "other.json"], "different levels"),
    ]:
        with pytest.raises(InputError, match=message):
            import_case(paths, {"mesh.spacing": 6000})
    with pytest.raises(InputError, match=r"mesh\.spacing is missing"):
        import_case(fesom, {})


@pytest.mark.parametrize(
    "overrides",
    [
        {"scheme.layers": "8", "physics.richardson": "0.5", "mesh.nx": 6},
        {"scheme.thicknesses": "3*100,200", "run.dt": "600"},
        {"scheme.cut_depth": 1000, "physics.profile": "thermocline"},
        {"physics.profile": "own.csv"},
        {"scheme.grid": "quad-c", "scheme.buoyancy_order": 2, "scheme.stepping": "exact", "run.dt": "none"},
    ],
)
def test_any_key_can_be_set_and_the_file_loads(files, overrides):
    shutil.copy(ROOT / "cases" / "shipped" / "thermocline.csv", "own.csv")
    imported = files("fesom").imported(overrides, output="case.toml")
    assert load_case("case.toml", overrides).settings() == load_case("case.toml").settings() == imported.case.settings()
    assert str(Path.cwd()) not in imported.text


def test_a_key_that_is_set_needs_no_setting(files):
    assert files("fesom").set("step_per_day = ${N}").imported({"run.dt": 500}).case.run.dt == 500
    friction = {"scheme.viscosity": 0.01, "scheme.harmonic_viscosity": 0, "scheme.backscatter": 0}
    assert files("fesom-2.6").set("opt_visc = ${N}").imported(friction).case.scheme.flow_aware is None


def test_every_key_says_where_it_came_from(files):
    text = files("mpas").imported({"physics.coriolis": 1e-4}).text
    comments = dict(re.findall(r"(?m)^(?:# )?(\w+) = \S+ *(?:# )?(.*)", text))
    assert all(comments.values()) and "config_mom_del4 = 3.24e9" in comments["viscosity"]
    assert "default" in comments["layers"] and "default" in comments["richardson"]
    assert comments["coriolis"] == "set on import" and "Set scheme.layers" in text


def test_defaults_are_shown_but_not_set(files):
    text = files("mpas").imported().text
    assert "# coriolis = -0.0001" in text and tomllib.loads(text)["physics"] == {}
    for name in ("fesom2", "fesom2-eddying", "e3sm", "icon-r2b9"):
        assert not load_case(name).physics.model_fields_set


@pytest.mark.parametrize("keys", [{"physics.latitude": 30}, {"physics.profile": "own.csv"}])
def test_a_latitude_gives_f_and_none_is_written(files, keys):
    Path("own.csv").write_text("depth,N2,u,v,latitude\n0,1e-5,0.2,0,30\n4000,1e-6,0,0,30\n")
    imported = files("fesom").imported(keys, output="case.toml")
    assert "coriolis" not in imported.text
    assert load_case("case.toml").physics.coriolis == imported.case.physics.coriolis == pytest.approx(7.292e-5, 1e-3)


def test_users_text_stays_in_comments(files):
    run = files("fesom").replace("'KPP'", "'\"]\u2028x = 1 \x1b[31m\\'")
    clean = run.imported().case
    (run.folder / "namelist.dyn").rename(run.folder / 'a &b"\n[run]\nseed = 5\n#| x')
    imported = run.imported({}, *run.folder.glob("a *"), output="case.toml")
    assert load_case("case.toml").settings() == clean.settings() and "seed" not in tomllib.loads(imported.text)["run"]
    assert origin("case.toml").left_out == imported.left_out and imported.text.replace("\n", "").isprintable()


def test_the_command_prints_the_case_alone_and_replaces_nothing_unasked(files):
    text = files("fesom").imported().text
    result = CliRunner().invoke(app, ["import", "fesom", "--set", "mesh.spacing=7300"])
    assert result.stdout == text and "mix_scheme" in result.stderr and "advises 7" in result.stderr
    command = "import fesom --set mesh.spacing=7300 -o case.toml"
    Path("case.toml").write_text("mine")
    assert "--force" in eady(command, status=2) and Path("case.toml").read_text() == "mine"
    assert "mix_scheme" in eady(f"{command} --force") and Path("case.toml").read_text() == text
    assert "model's files" in eady("import fesom --set mesh.spacing=7300 -o fesom/namelist.dyn --force", status=2)
