"""The lines for a change, typed into the model's files, import to the changed case."""

import re
import shutil
import tempfile
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import DATA

from eady.cases import load_case
from eady.cases.importers import accepted_steps, expressible, namelist_lines, options, origin, remedy_notes

MODELS = ("fesom", "old-fesom", "mpas", "old-mpas", "omega", "icon")
FESOMS, MPASES = "fesom old-fesom", "mpas old-mpas"
NU = 0.001 * 7300 / 12**0.25
# Each change, with the models that have settings for it.
CHANGES = [
    ("scheme.viscosity", 0.0123456, " ".join(MODELS)),
    ("scheme.harmonic_viscosity", 45.6789, " ".join(MODELS)),
    ("scheme.harmonic_diffusivity", 7.65432, f"old-fesom {MPASES} omega icon"),
    ("run.dt", 10.3, " ".join(MODELS)),
    ("scheme.bottom_drag", 0.004, ""),
    ("scheme.flow_aware", "fesom-6", ""),
    ("scheme.diffusivity", 0.00234567, f"{FESOMS} {MPASES} omega"),
    ("scheme.upwinding", 0.61234, f"{FESOMS} {MPASES} omega"),
    ("scheme.buoyancy_order", 2, f"{MPASES} omega"),
    ("scheme.buoyancy_order", 4, ""),
    ("scheme.backscatter", 0.71234, FESOMS),
    ("scheme.divergence_factor", 2.34567, f"{MPASES} omega icon"),
    ("scheme.momentum", "mpas", MPASES),
    ("scheme.momentum", "avi", ""),
    ("scheme.vertical", "mpas", MPASES),
    ("scheme.vertical_limiter", False, f"{MPASES} omega"),
    ("scheme.stepping", "fesom-ab3", "fesom"),
    ("scheme.stepping", "mpas-split", "mpas"),
    ("scheme.stepping", "mpas-ab2", ""),
    ("scheme.stepping", "exact", MPASES),
    ("scheme.viscosity", -1.0, ""),
    ("mesh.spacing", 5000.0, ""),
]


def round_trip(run, changes, **how):
    """The nearest case, after checking that its lines lead to it. The files are left as they were."""
    before = run.imported(output="case.toml", force=True, **how).case
    source = origin("case.toml")
    if (after := expressible(source, before, changes)) is None:
        return None
    saved = {path: path.read_text() for path in run.folder.iterdir()}
    for line in namelist_lines(source, before, after):
        run.type_in(line)
    assert run.imported(**how).case.settings() == after.settings()
    for path in run.folder.iterdir():
        path.write_text(saved.get(path, ""))
    return after


# Switches that change what a remedy may say, for each kind of run.
SWITCHES = {
    "fesom": ["opt_visc = 6", "opt_visc = 7", "opt_visc = 8", "Redi = F", "Fer_GM = F", "step_per_day = 36"],
    "fesom-2.6": ["opt_visc = 7", "opt_visc = 8", "Redi = T", "visc_gamma1 = 0.2", "smooth_bh_tra = T"],
    "fesom-2.5": ["opt_visc = 6", "opt_visc = 8", "Redi = T", "step_per_day = 32"],
    "old-fesom": ["visc_option = 7", "visc_option = 8", "visc_option = 1", "Redi = T"],
    "mpas": ["config_hmix_scaleWithMesh = T", "config_disable_tr_hmix = T", "config_horiz_tracer_adv_order = 4"],
    "old-mpas": ["config_horiz_tracer_adv_order = 2", "config_dt = '00:00:07.5'"],
    "e3sm": ["config_dt = '00:30:00'", "config_disable_vel_hmix = T", "config_flux_limiter = 'none'"],
    "omega": ["TimeStep: 0000_00:10:00", "HorzTracerFluxOrder: 2"],
    "icon": ['modelTimeStep = "PT12M"', "GMRedi_configuration = 1", "BiharmonicViscosity_scaling = 0"],
    "icon-output": ["VelocityDiffusion_order = 21", "BiharmonicVort_weight = 2"],
}
WISHES = {
    "scheme.viscosity": st.floats(1e-4, 0.1),
    "scheme.diffusivity": st.floats(1e-4, 0.1),
    "scheme.harmonic_viscosity": st.floats(1, 1e3),
    "scheme.harmonic_diffusivity": st.floats(1, 1e3),
    "scheme.upwinding": st.floats(0.1, 1),
    "run.dt": st.floats(1, 8000),
}


def check_the_models_rules(name, switches, before, after, lines):
    text, old, new = "\n".join(lines), before.run.dt, after.run.dt
    assert lines and 86400 % new == 0
    if "fesom" in name:
        assert new == round(new) and (3600 % old or 3600 % new == 0)
        assert "K_hor" not in text or not (before.eddies.redi or "Redi = T" in switches)
        assert "AB_order" not in text or name in ("fesom", "fesom-2.6")
        is_checked = "opt_visc = 5" in text and name in ("fesom", "fesom-2.6")
        assert ("check_opt_visc = .false." in text) == is_checked
        is_old_8 = "dynamic" in str(origin("case.toml").left_out) and name != "fesom"
        assert not (is_old_8 and "gamma0 =" in text) or re.search(r"(opt_visc|visc_option) = [57]", text)
    else:
        assert (old / new).is_integer()
    if name == "e3sm":
        assert all(line.startswith("user_nl_mpaso: ") for line in lines)
    if name == "icon-output":
        assert "_output" not in text and (f"dtime = {new}" in text) == ("modelTimeStep" in text) == (new != old)


@pytest.mark.parametrize("examples", [4, pytest.param(60, marks=pytest.mark.slow)])
@pytest.mark.parametrize("name", SWITCHES)
def test_every_remedy_imports_back_and_obeys_the_model(files, monkeypatch, tmp_path, name, examples):
    @settings(max_examples=examples)
    @given(st.data())
    def in_a_new_folder(data):
        monkeypatch.chdir(tempfile.mkdtemp(dir=tmp_path))
        try_remedies(files, name, data)

    in_a_new_folder()


def try_remedies(files, name, data):
    switches = data.draw(st.lists(st.sampled_from(SWITCHES[name]), max_size=3))
    run = files(name).set(*switches)
    before = run.imported(output="case.toml").case
    source = origin("case.toml")
    wishes = data.draw(st.fixed_dictionaries(WISHES))
    option = data.draw(st.sampled_from([changes for _, changes in options(source, before)] or [{}]))
    pair = dict(data.draw(st.lists(st.sampled_from(sorted(wishes.items())), min_size=1, max_size=2)))
    for changes in (option, pair, option | pair):
        if changes and (after := round_trip(run, changes)):
            assert after.run.dt <= changes.get("run.dt", before.run.dt) * (1 + 1e-5)
            check_the_models_rules(name, switches, before, after, namelist_lines(source, before, after))


@pytest.mark.parametrize("model", MODELS)
def test_every_change_makes_the_round_trip_or_is_declined(files, model):
    run = files(model)
    now = run.imported().case.settings()
    for key, value, able in CHANGES:
        if now.get(key) != value:
            after = round_trip(run, {key: value})
            assert (after is not None) == (model in able.split()), (key, value)
            near = pytest.approx(value, rel=0.06 if key == "run.dt" else 5e-3) if isinstance(value, float) else value
            assert after is None or after.settings()[key] == near


@pytest.mark.parametrize(
    ("model", "expected"),
    [
        ("fesom", ["opt_visc 7", "without backscatter", "third-order"]),
        ("old-fesom", ["visc_option 7", "without backscatter"]),
        ("mpas", ["integrator split_explicit", "vertices off", "pressure_and_zmid", "limiter off"]),
        ("old-mpas", ["vertices off", "pressure_and_zmid", "limiter off"]),
        ("omega", ["limiter off"]),
        ("icon", ["twice", "four times", "half"]),
    ],
)
def test_options_can_be_run_as_they_are(files, model, expected):
    run = files(model)
    case = run.imported(output="first.toml").case
    offered = options(origin("first.toml"), case)
    for (words, overrides), part in zip(offered, expected, strict=True):
        assert part in words and round_trip(run, overrides).settings() == case.updated(overrides).settings()


@pytest.mark.parametrize(
    ("settings", "changes", "expected"),
    [
        ("opt_visc = 5", {"viscosity": 0.00134321}, (0.00134321, 0, 0)),
        ("opt_visc = 5", {"viscosity": 0.00134321, "harmonic_viscosity": NU}, (0.00134321, NU, 0)),
        ("opt_visc = 5", {"viscosity": 0.001, "backscatter": 1.0}, None),
        ("opt_visc = 6", {"viscosity": 0.000949795}, (0.000949795, 0, 0)),
        ("opt_visc = 7", {"harmonic_viscosity": NU}, (0.000402963, NU, 0)),
        ("opt_visc = 7", {"harmonic_viscosity": NU, "backscatter": 1.0}, (0, NU, 1)),
        ("opt_visc = 7", {"backscatter": 1.0}, None),
        ("opt_visc = 7", {"viscosity": 0.0}, (0, 0, 0)),
    ],
)
def test_fesom_has_one_friction_at_a_time(files, settings, changes, expected):
    after = round_trip(files("fesom").set(settings), {f"scheme.{key}": value for key, value in changes.items()})
    found = after and (after.scheme.viscosity, after.scheme.harmonic_viscosity, after.scheme.backscatter)
    assert found == (expected and pytest.approx(expected, rel=3e-6))


@pytest.mark.parametrize(
    ("model", "settings", "how"),
    [
        ("mpas", "config_hmix_scaleWithMesh = T", {"finest_spacing": 4100}),
        ("mpas", "config_hmix_scaleWithMesh = T; config_hmix_use_ref_cell_width = T", {}),
        ("icon", "BiharmonicViscosity_background = 1e9; BiharmonicVort_weight = 2", {}),
        ("icon", "BiharmonicViscosity_background = 1e11", {}),
        ("icon", "BiharmonicViscosity_scaling = 0", {}),
    ],
)
def test_scaled_friction_makes_the_round_trip(files, model, settings, how):
    run = files(model).set(*settings.split("; "))
    assert round_trip(run, {"scheme.viscosity": 0.0321}, **how).scheme.viscosity == pytest.approx(0.0321, rel=5e-3)


def test_lines_are_few_and_exact():
    source, case = origin("fesom2"), load_case("fesom2")
    assert expressible(source, case, {"run.dt": 700}).run.dt == 600
    assert namelist_lines(source, case, case) == []
    assert namelist_lines(source, case, case.updated({"run.dt": 700})) is None
    assert namelist_lines(source, case, case.updated({"scheme.viscosity": 0.01})) is None
    assert namelist_lines(source, case, case.updated({"run.dt": 600, "scheme.backscatter": 1.2345})) == [
        "namelist.dyn &dynamics_visc: visc_easybsreturn = 1.2345",
        "namelist.config &timestep: step_per_day = 144",
    ]


def test_the_steps_that_each_model_accepts():
    def steps(name, **keys):
        return accepted_steps(origin(name), load_case(name, keys))[:5]

    assert steps("fesom2") == [3600, 1800, 1200, 900, 720]
    assert steps("e3sm") == steps("e3sm", **{"run.dt": 420}) == [300, 150, 100, 75, 60]
    assert steps("e3sm", **{"run.dt": 1800}) == [1800, 900, 600, 450, 360]
    assert steps("icon-r2b9") == [180, 90, 60, 45, 36]
    assert expressible(origin("e3sm"), load_case("e3sm"), {"run.dt": 600}) is None


def test_notes_say_what_would_undo_a_remedy(files):
    def notes(source, changes):
        case = load_case(source)
        return " ".join(remedy_notes(origin(source), case, expressible(origin(source), case, changes)))

    assert "binary restart" in notes("fesom2", {"scheme.viscosity": 0.001})
    assert "binary restart" in notes("fesom2", {"scheme.upwinding": 0.5})
    assert "coupling interval" in notes("fesom2", {"run.dt": 1800})
    assert "check_opt_visc" in notes("fesom2-eddying", {"scheme.viscosity": 0, "scheme.harmonic_viscosity": 9})
    assert notes("fesom2", {"run.dt": 600}) == notes("e3sm", {"scheme.viscosity": 0.1}) == ""
    files("fesom").set("bin_restart_length_unit = 'off'").imported(output="off.toml")
    files("old-fesom").imported(output="old.toml")
    assert notes("off.toml", {"scheme.viscosity": 0.001}) == notes("old.toml", {"scheme.viscosity": 0.001}) == ""


def test_a_case_of_the_last_release_gets_remedies_that_fesom_accepts():
    shutil.copy(DATA / "released" / "format-2" / "imported.toml", "case.toml")
    source, case = origin("case.toml"), load_case("case.toml")
    assert not source.warnings and expressible(source, case, {"scheme.harmonic_diffusivity": 10}) is None
    after = expressible(source, case, options(source, case)[0][1])
    assert namelist_lines(source, case, after) == ["namelist.dyn &dynamics_visc: opt_visc = 7"]
    assert after.scheme.flow_aware is None
    text = Path("case.toml").read_text().replace('K_hor = "0."', 'K_hor = "3000."')
    Path("case.toml").write_text(text.replace("harmonic_diffusivity = 0.0", "harmonic_diffusivity = 21.2"))
    assert "ignores under Redi" in origin("case.toml").warnings[0]


def test_a_case_keeps_its_origin_and_its_edits(files):
    text = files("fesom").imported({"run.dt": 600}).text.replace('"fdv"', '"avi"').replace("# Assumed", "# Mine")
    Path("case.toml").write_bytes(text.replace("\n", "\r\n").encode("utf-16"))
    source, case = origin("case.toml"), load_case("case.toml")
    assert (source.model, source.version, len(source.left_out)) == ("FESOM2", "2.7 or later", 1)
    after = expressible(source, case, {"run.dt": 1200})
    assert after.scheme.momentum == "avi"
    assert namelist_lines(source, case, after) == ["namelist.config &timestep: step_per_day = 72"]


def test_a_step_that_the_files_lack_still_has_its_line(files):
    run = files("fesom")
    (run.folder / "namelist.config").unlink()
    case = run.imported({"run.dt": 600}, output="case.toml").case
    lines = namelist_lines(origin("case.toml"), case, case.updated({"run.dt": 300}))
    assert lines == ["namelist.config &timestep: step_per_day = 288"]


def test_other_cases_have_no_origin(caplog):
    Path("damaged.toml").write_text('#| model = "FESOM2"\n[run]\ndt = 5')
    assert origin("baroclinic") is origin("absent.toml") is origin("damaged.toml") is None
    assert "damaged" in caplog.text
