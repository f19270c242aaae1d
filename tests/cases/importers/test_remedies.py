"""The lines for a change, typed into the model's files, import to the changed case."""

import re
from pathlib import Path

import pytest

from eady.cases import load_case
from eady.cases.importers import expressible, namelist_lines, options, origin

MODELS = ("fesom", "old-fesom", "mpas", "old-mpas", "omega", "icon")
FESOMS, MPASES = "fesom old-fesom", "mpas old-mpas"
NU = 0.001 * 7300 / 12**0.25
# Each change, with the models that have settings for it.
CHANGES = [
    ("scheme.viscosity", 0.0123456, " ".join(MODELS)),
    ("scheme.harmonic_viscosity", 45.6789, " ".join(MODELS)),
    ("scheme.harmonic_diffusivity", 7.65432, " ".join(MODELS)),
    ("run.dt", 171.3, " ".join(MODELS)),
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


def type_into(folder, line):
    """As a user would: at the end of the group that the line names, or over the old line in YAML."""
    file, group, assignment = re.fullmatch(r"(\S+) &?(\S+): (.*)", line).groups()
    text = (folder / file).read_text()
    if file.endswith(".yml"):
        text, count = re.subn(rf"\b{assignment.partition(':')[0]}:.*", assignment, text)
    else:
        text, count = re.subn(rf"(&{group}\b[^/]*)/", rf"\1\n{assignment}\n/", text)
    assert count == 1
    (folder / file).write_text(text)


def round_trip(run, changes, **how):
    """The nearest case, after checking that its lines lead to it. The files are left as they were."""
    before = run.imported(output="case.toml", force=True, **how).case
    source = origin("case.toml")
    if (after := expressible(source, before, changes)) is None:
        return None
    saved = {path: path.read_text() for path in run.folder.iterdir()}
    for line in namelist_lines(source, before, after):
        type_into(run.folder, line)
    assert run.imported(**how).case.settings() == after.settings()
    for path, text in saved.items():
        path.write_text(text)
    return after


@pytest.mark.parametrize("model", MODELS)
def test_every_change_makes_the_round_trip_or_is_declined(files, model):
    run = files(model)
    now = run.imported().case.settings()
    for key, value, able in CHANGES:
        if now[key] != value:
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
    assert found == (expected and pytest.approx(expected, rel=1e-6))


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
    assert expressible(source, case, {"run.dt": 700}).run.dt == 720
    assert namelist_lines(source, case, case) == []
    assert namelist_lines(source, case, case.updated({"run.dt": 700})) is None
    assert namelist_lines(source, case, case.updated({"scheme.viscosity": 0.01})) is None
    assert namelist_lines(source, case, case.updated({"run.dt": 600, "scheme.backscatter": 1.2345})) == [
        "namelist.dyn &dynamics_visc: visc_easybsreturn = 1.2345",
        "namelist.config &timestep: step_per_day = 144",
    ]


def test_a_case_keeps_its_origin_and_its_edits(files):
    text = files("fesom").imported({"run.dt": 600}).text.replace('"fdv"', '"avi"').replace("# Assumed", "# Mine")
    Path("case.toml").write_bytes(text.replace("\n", "\r\n").encode("utf-16"))
    source, case = origin("case.toml"), load_case("case.toml")
    assert (source.model, source.version, len(source.left_out)) == ("FESOM2", "2.6 or later", 4)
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
