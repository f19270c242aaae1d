"""A case at another spacing is what an import at that spacing gives."""

import pytest
from support import DATA, eady

from eady.cases import load_case
from eady.cases.importers import Scaling, at_spacing, origin

SCALED = "config_hmix_scaleWithMesh = T; config_use_mom_del2 = T; config_mom_del2 = 90"


@pytest.mark.parametrize("spacing", [4100, 33000])
@pytest.mark.parametrize(
    ("model", "settings", "how"),
    [
        ("fesom", "opt_visc = 5", {}),
        ("fesom", "opt_visc = 7; visc_gamma0_h = 1e-3; K_GM_rampmax = 40; smooth_bh_tra = T", {}),
        ("old-fesom", "K_hor = 300", {}),
        ("mpas", "config_use_tracer_del4 = T; config_tracer_del4 = 1e9", {}),
        ("mpas", SCALED, {"finest_spacing": 3000}),
        ("mpas", f"{SCALED}; config_hmix_use_ref_cell_width = T", {}),
        ("omega", "TracerDiffTendencyEnable: true", {}),
        ("icon", "BiharmonicViscosity_background = 1e9; Temperature_HorizontalDiffusion_Reference = 5", {}),
        ("icon", "VelocityDiffusion_order = 21; HarmonicViscosity_scaling = 9; HarmonicViscosity_reference = 1e-4", {}),
    ],
)
def test_moving_is_importing_again(files, model, settings, how, spacing):
    run = files(model).set(*settings.split("; "))
    case = run.imported(output="case.toml", **how).case
    again = run.imported({"mesh.spacing": spacing}, **how).case
    moved = at_spacing(origin("case.toml"), case, spacing).settings()
    assert moved == {
        key: pytest.approx(value, rel=2e-6) if isinstance(value, float) else value
        for key, value in again.settings().items()
    }


@pytest.mark.parametrize(
    ("source", "keys", "factors"),
    [
        ("fesom2", {}, {"scheme.harmonic_viscosity": 2}),
        ("fesom2", {"eddies.gm": 50, "scheme.harmonic_viscosity": 0}, {"eddies.gm": 2}),
        ("fesom2-eddying", {}, {"eddies.gm": 2, "eddies.redi": 2}),
        ("e3sm", {"scheme.harmonic_viscosity": 100}, {"scheme.harmonic_viscosity": 2}),
        ("icon-r2b9", {}, {}),
        ("baroclinic", {"scheme.harmonic_viscosity": 100}, {}),
        (DATA / "released/format-2/imported.toml", {}, {"scheme.harmonic_viscosity": 2}),
    ],
)
def test_twice_the_spacing_in_shipped_and_released_cases(source, keys, factors):
    case = load_case(source, keys)
    expected = {key: case.settings()[key] * factor for key, factor in (factors | {"mesh.spacing": 2}).items()}
    assert Scaling(origin(source), case).overrides(2 * case.mesh.spacing) == pytest.approx(expected)


def test_an_override_keeps_the_coefficients_and_says_so(caplog):
    case = load_case("fesom2", {"mesh.spacing": 24000})
    assert (case.scheme.harmonic_viscosity, case.run.dt) == (9.671129, 1200)
    assert "harmonic_viscosity = 9.671, where FESOM2 would have 38.68" in caplog.text
    assert "run.dt = 1200, where a step in proportion to the spacing would be 4800" in caplog.text
    assert "keep their values for 6 km" in eady("inspect fesom2-eddying --set mesh.spacing=12000")


def test_a_sweep_of_the_spacing_says_so_too(jobs_in_this_process):
    options = "--set scheme.layers=2 --axis baroclinic --samples 2 --workers 1"
    assert "would have 38.68" in eady(f"sweep fesom2 --vary mesh.spacing=5000,24000 {options}")


@pytest.mark.parametrize(
    ("source", "keys"),
    [
        ("fesom2", {"mesh.spacing": 6000}),
        ("fesom2", {"mesh.spacing": 24000, "scheme.harmonic_viscosity": 30, "run.dt": 2400}),
        ("icon-r2b9", {"mesh.spacing": 15000, "run.dt": 360}),
        ("baroclinic", {"mesh.spacing": 24000}),
    ],
)
def test_nothing_is_said_where_nothing_is_left_behind(source, keys, caplog):
    load_case(source, keys)
    assert not caplog.records
