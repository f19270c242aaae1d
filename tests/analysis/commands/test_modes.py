import numpy as np
import pytest
from support import UNROUND, eady, every_variant, in_units, make_case, unit_vector

from eady.analysis import calibrate, modes
from eady.analysis.datasets.sampling import cutoff


@every_variant
@pytest.mark.parametrize("gravity", [np.inf, 2.7])
def test_budgets_close(variant, gravity):
    case = make_case(variant=variant, richardson=0.6, layers=7, dissipation=0.001, gravity=gravity, **UNROUND)
    found = modes(case, wavevectors=[[1e-5, 3e-6], [-4e-5, 9e-5], [2e-4, -1e-4]])
    assert np.isfinite(found["mode_growth_rate"]).any()
    assert np.nanmax(abs(in_units(found, "budget").sum(-1) - in_units(found, "mode_growth_rate"))) < 1e-10
    assert found["budget"].sel(term=["viscosity", "diffusion"]).max() <= 0


@every_variant
@pytest.mark.parametrize("spacing", [6250, 12500, 25000])
def test_eadys_mode_is_physical(variant, spacing):
    found = modes(make_case("bc1", variant, layers=16, spacing=spacing), wavevectors=[4e-5, 0])
    assert found["label"].item() == "physical"
    assert in_units(found.sel(term="buoyancy_conversion"), "budget")[0, 0] > 0.2


def test_the_exact_equations_have_no_numerical_terms():
    found = modes(
        make_case("symmetric", grid="ideal", dissipation=0, flow_shift=0.3), wavevectors=2e-4 * unit_vector(85)
    )
    assert np.nanmax(abs(found["numerical_share"])) < 1e-10
    assert np.nanmax(found["geometric_share"]) < 1e-12
    assert found["overlap"][0, 0] == pytest.approx(1)
    assert in_units(found.sel(term="shear_production"), "budget")[0, 0] > in_units(found)[0] / 2


@pytest.mark.parametrize("layers", [16, pytest.param(64, marks=pytest.mark.slow)])
@pytest.mark.parametrize(
    ("name", "keys", "where", "label"),
    [
        ("bc1", {"grid": "hex-c"}, [[0.44, 0], [0.5, 0], [0.52, 0]], "spurious"),
        ("sy1", {"momentum": "avi"}, [[0, 0.84], [0, 0.98]], "spurious"),
        ("sy1", {"momentum": "avi"}, [[0, 0.28]], "physical"),
    ],
)
def test_known_branches(name, keys, where, label, layers):
    case = make_case(name, layers=layers, **keys)
    assert (modes(case, wavevectors=np.array(where) * cutoff(case))["label"] == label).all()


def test_the_instability_of_lorenz_layers_is_not_physical():
    found = modes(make_case(grid="ideal"), wavevectors=[6e-4, 0])
    assert in_units(found) > 0.25
    assert found["label"].item() == "spurious"


@pytest.mark.parametrize(
    "options", ["--axis baroclinic --samples 20", "--set mesh.nx=6 --set mesh.ny=6", "--wavevector 0,1e-4"]
)
def test_modes_are_saved_and_drawn(options):
    assert "modes.png" in eady(f"modes mpas --set scheme.layers=6 {options} -o modes.nc")
    assert "mode_label" in eady("inspect modes.nc")


@pytest.mark.parametrize("layers", [16, pytest.param(32, marks=pytest.mark.slow)])
@pytest.mark.parametrize(("spacing", "least", "most"), [(12500, 0.003, 0.006), (25000, 0.006, 0.01)])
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
    assert "No V up to 1 m/s" in eady(f"calibrate sy1 {settings} --kind diffusivity -o no.nc --plot no.png")
    assert "V = 0 m/s (0 m⁴/s)" in eady(f"calibrate baroclinic {settings}")
