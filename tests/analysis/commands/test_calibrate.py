import pytest
from support import eady, in_units, make_case

from eady.analysis import calibrate, check, modes


@pytest.mark.parametrize("layers", [16, pytest.param(32, marks=pytest.mark.slow)])
@pytest.mark.parametrize(
    ("spacing", "least", "most"), [pytest.param(12500, 0.003, 0.006, marks=pytest.mark.slow), (25000, 0.006, 0.01)]
)
def test_quad_c_needs_the_papers_dissipation(spacing, least, most, layers):
    case = make_case(grid="quad-c", buoyancy_order=4, spacing=spacing, layers=layers)
    found = calibrate(case, axis="baroclinic")
    speed = float(found["dissipation"])
    assert least < speed < most
    assert found["coefficient"] == pytest.approx(speed * spacing**3)
    assert 0 < found["cost"] < 0.1
    assert found.attrs["confirmed"]
    for share, grows in ((1, False), (0.95, True)):
        left = modes(
            case.updated({"scheme.viscosity": share * speed, "scheme.diffusivity": share * speed}), axis="baroclinic"
        )
        assert (in_units(left, "mode_growth_rate")[left["mode_label"] == "spurious"].max(initial=0) > 0.01) == grows


def test_the_worst_flow_decides():
    case, options = make_case(grid="hex-c", layers=6), {"axis": "baroclinic", "samples": 16, "confirm": False}
    each = [float(calibrate(case, shifts=[shift], **options)["dissipation"]) for shift in (0, 0.5)]
    assert each[0] != pytest.approx(each[1], rel=0.1)
    assert calibrate(case, shifts=[0, 0.5], **options)["dissipation"] == pytest.approx(max(each), rel=0.03)


def test_calibrate_says_when_nothing_or_no_dissipation_will_do():
    settings = "--set scheme.layers=6 --set scheme.momentum=avi --axis symmetric --samples 8"
    assert "No biharmonic diffusivity alone up to 1 m/s" in eady(
        f"calibrate sy1 {settings} --kind diffusivity -o no.nc --plot no.png"
    )
    assert "of 0 m/s (0 m⁴/s)" in eady(f"calibrate baroclinic {settings}")


@pytest.mark.parametrize(
    ("name", "kind", "key", "keys"),
    [
        (
            "baroclinic",
            "harmonic",
            "scheme.harmonic_viscosity",
            {"grid": "tri-a", "flow_shift": 0.5, "diffusivity": 0.01},
        ),
        ("baroclinic", "upwinding", "scheme.upwinding", {"grid": "hex-c", "buoyancy_order": 3, "viscosity": 0.005}),
        (
            "hollingsworth",
            "step",
            "run.dt",
            {"momentum": "een-corrected", "stepping": "icon", "dt": 1200, "dissipation": 0.001},
        ),
    ],
)
def test_the_other_kinds_are_the_weakest_that_will_do(name, kind, key, keys):
    case = make_case(name, layers=8, **keys)
    value = float(calibrate(case, axis="baroclinic", kind=kind, samples=24, confirm=False)["dissipation"])
    for share, grows in ((1, False), (1.1 if kind == "step" else 0.9, True)):
        left = modes(case.updated({key: share * value}), axis="baroclinic", samples=60)
        assert (in_units(left, "mode_growth_rate")[left["mode_label"] == "spurious"].max(initial=0) > 0.01) == grows


def test_a_kind_that_the_case_lacks_is_refused():
    assert "no buoyancy_order 3" in eady("calibrate icon-o --kind upwinding", status=2)
    assert "stepping is exact" in eady("calibrate mpas --kind step", status=2)


@pytest.mark.slow
def test_for_all_waves_the_answer_passes_a_check():
    case = make_case(buoyancy_order=4, layers=12)
    found = calibrate(case, angles=[0, 30], shifts=[0.5], confirm=False)
    for share, grows in ((1, False), (0.9, True)):
        speed = share * float(found["dissipation"])
        trial = case.updated({"scheme.viscosity": speed, "scheme.diffusivity": speed})
        left = check(trial, angles=[0, 30], shifts=[0.5], remedies=False, confirm=False)
        assert (in_units(left, "spurious_growth_rate") > 0.01) == grows


@pytest.mark.parametrize("momentum", ["icon", pytest.param("icon-filtered", marks=pytest.mark.slow)])
@pytest.mark.parametrize("spacing", [6250, *(pytest.param(a, marks=pytest.mark.slow) for a in (12500, 25000))])
def test_dissipation_does_not_seem_to_help_tri_cs_peak(momentum, spacing):
    case = make_case("symmetric", grid="tri-c", momentum=momentum, spacing=spacing)
    assert calibrate(case, axis="symmetric", samples=24, confirm=False)["cost"] > -0.05
