"""Each model's settings give the keys of docs/models.md, and what they switch on besides is named."""

import json
import math
from pathlib import Path

import pytest
from support import DATA, shared

from eady.cases import InputError, import_case, load_case
from eady.cases.importers import origin

A = 7300.0
AREA, DUAL = math.sqrt(3) / 4 * A**2, A / math.sqrt(3)
WIDTH = 2 * math.sqrt(2 * AREA / math.pi)
ICON_SIZES = {1: 1, 2: AREA**0.5, 3: AREA, 4: AREA**1.5, 7: DUAL**3, 8: A**3, 9: DUAL**1.5, 10: AREA**2}
DEL2 = "config_use_mom_del2 = T; config_mom_del2 = 462"
SCALED = f"{DEL2}; config_hmix_scaleWithMesh = T"

KEYS = [
    ("fesom", "step_per_day = 7", {"dt": 86400 / 7, "stepping": "fesom", "upwinding": 1, "layers": 12}),
    ("fesom", "visc_gamma0 = 0.007", {"harmonic_viscosity": 0.007 * A / 12**0.25, "backscatter": 1.5, "viscosity": 0}),
    ("fesom", "opt_visc = 6", {"viscosity": 0.0949795 * 0.003, "harmonic_viscosity": 0, "backscatter": 0}),
    (
        "fesom",
        "opt_visc = 7; visc_gamma0_h = 1e-3",
        {"viscosity": 0.134321 * 0.003, "harmonic_viscosity": 7.3 / 12**0.25},
    ),
    ("fesom", "opt_visc = 8; visc_gamma0_h = 1e-3", {"viscosity": 0.134321 * 0.003, "harmonic_viscosity": 0}),
    ("fesom", "smooth_bh_tra = .true.", {"diffusivity": 2.417782 * 0.0005}),
    ("fesom", "K_hor = 300.", {"harmonic_diffusivity": 300 * (WIDTH / 1e5) ** 2}),
    ("fesom", "AB_order = 3", {"stepping": "fesom-ab3"}),
    (
        "old-fesom",
        "gamma0 = 0.002",
        {"stepping": "fesom-2.5", "upwinding": 0.25, "harmonic_viscosity": 14.6 / 12**0.25},
    ),
    ("mpas", "config_dt = '0001_01:02:03'", {"dt": 90123, "viscosity": 3.24e9 / A**3, "momentum": "mpas-vertex"}),
    ("mpas", "config_dt = '450'; config_time_integrator = 'RK4'", {"dt": 450, "stepping": "exact"}),
    ("mpas", "config_horiz_tracer_adv_order = 2", {"buoyancy_order": 2, "upwinding": 0}),
    ("mpas", "config_horiz_tracer_adv_order = 4", {"buoyancy_order": 3, "upwinding": 0}),
    ("mpas", "config_flux_limiter = 'none'", {"vertical_limiter": False, "vertical": "mpas-jacobian"}),
    ("mpas", "config_use_cvmix = F; config_mom_del4_div_factor = 3", {"vertical_viscosity": 0, "divergence_factor": 3}),
    ("mpas", "config_use_const_diff = T; config_vert_diff = 2e-5", {"vertical_diffusivity": 2e-5}),
    ("mpas", "config_use_tracer_del4 = T; config_tracer_del4 = 1e9", {"diffusivity": 1e9 / A**3}),
    ("mpas", f"{DEL2}; config_hmix_use_ref_cell_width = T", {"harmonic_viscosity": 462}),
    (
        "mpas",
        f"{SCALED}; config_hmix_use_ref_cell_width = T; config_hmix_ref_cell_width = 9e3",
        {"harmonic_viscosity": 462 * WIDTH / 9e3, "viscosity": 3.24e9 * (WIDTH / 9e3 / A) ** 3},
    ),
    ("old-mpas", "config_monotonic = .false.", {"vertical_limiter": False, "stepping": "mpas-split"}),
    ("omega", "EddyDiff2: 1.0e3; TracerDiffTendencyEnable: true", {"harmonic_diffusivity": 1000, "stepping": "exact"}),
    ("omega", "TimeStep: 00:10:00", {"dt": 600, "viscosity": 1.18e10 / A**3, "vertical_viscosity": 1e-4}),
    ("icon", 'modelTimeStep = "PT1H2M3.5S"; n_zlev = 5', {"dt": 3723.5, "layers": 5, "vertical": "icon"}),
    (
        "icon",
        "BiharmonicVort_weight = 2; BiharmonicDiv_weight = 3",
        {"viscosity": 2 * 0.027 * AREA**1.5 / A**3, "divergence_factor": 1.5},
    ),
    ("icon", "VelocityDiffusion_order = 1; HarmonicViscosity_reference = 7", {"viscosity": 0, "harmonic_viscosity": 7}),
    ("icon", "BiharmonicViscosity_scaling = 0; BiharmonicViscosity_background = 1e9", {"viscosity": 0}),
    *(
        (
            "icon",
            f"VelocityDiffusion_order = 21; HarmonicViscosity_scaling = {scaling}; HarmonicViscosity_background = 2; "
            f"HarmonicViscosity_reference = {5 / size}",
            {"harmonic_viscosity": 7},
        )
        for scaling, size in ICON_SIZES.items()
    ),
]


def nearly(values, rel=2e-6):
    return {
        key: value if isinstance(value, str | bool) else pytest.approx(value, rel=rel) for key, value in values.items()
    }


@pytest.mark.parametrize(("model", "settings", "expected"), KEYS)
def test_settings_become_keys(files, model, settings, expected):
    case = files(model).set(*settings.split("; ")).imported().case
    found = dict(case.scheme) | {"dt": case.run.dt}
    assert {key: found[key] for key in expected} == nearly(expected)


@pytest.mark.parametrize(
    ("model", "setting", "words"),
    [
        ("fesom", "use_ssh_se_subcycl = .true.", "split-explicit"),
        ("fesom", "opt_visc = 8", "dynamic backscatter"),
        ("old-fesom", "visc_option = 1", "Leith"),
        ("old-fesom", "tra_adv_hor = 'UPW1'", "first-order upwinding"),
        ("old-fesom", "tra_adv_ver = 'PPM'", "vertical tracer scheme"),
        ("old-fesom", "tra_adv_pv = 0.5", "upwind share"),
        ("mpas", "config_use_GM = .true.", "GM"),
        ("mpas", "config_submesoscale_enable = .true.", "submesoscale"),
        ("mpas", "config_apvm_scale_factor = 0.5", "anticipated"),
        ("mpas", "config_time_integrator = 'split_implicit'", "time scheme"),
        ("mpas", "config_vert_tracer_adv_flux_order = 2", "vertical tracer scheme"),
        ("mpas", "config_pressure_gradient_type = 'ssh_gradient'", "pressure gradient"),
        ("icon", "ab_beta = 0.7", "time step"),
        ("icon", "GMRedi_configuration = 1", "GM"),
        ("icon", "Salinity_HorizontalDiffusion_Reference = 5.", "salinity"),
        ("icon", "Salinity_VerticalDiffusion_background = 1e-5", "salinity"),
    ],
)
def test_what_is_left_out_is_named_with_its_setting(files, model, setting, words):
    run = files(model)
    before = run.imported().left_out
    after = run.set(setting).imported()
    (new,) = set(after.left_out) - set(before)
    assert words in new and setting in new and new in after.text


def test_fesom_tells_tracers_from_momentum_and_salinity_from_temperature(files):
    run = files("fesom").replace("0.0005\nAB_order = 2", "0.0005\nAB_order = 3")
    imported = run.replace("1, 'MFCT', 'QR4C', 'FCT', 0.,", "1, 'MFCT', 'QR4C', 'FCT', 0.4,").imported()
    assert (imported.case.scheme.stepping, imported.case.scheme.upwinding) == ("fesom", 0.6)
    assert "tracer_general.AB_order = 3" in str(imported.left_out) and "salinity" in str(imported.left_out)


def test_fesom_says_which_version_it_assumes(files):
    run = files("fesom")
    assert "FESOM is 2.6 or later" in run.imported().text
    assert "2.6" not in run.imported({"scheme.stepping": "fesom-2.5"}, output="case.toml").text
    assert origin("case.toml").version == "2.5"


def test_mixing_that_scales_with_density_needs_the_finest_spacing(files):
    run = files("mpas")
    with pytest.raises(InputError, match="no effect"):
        run.imported(finest_spacing=3000)
    assert "--finest-spacing" in run.set(*SCALED.split("; ")).imported().text
    scheme = run.imported(finest_spacing=3000).case.scheme
    assert (scheme.harmonic_viscosity, scheme.viscosity) == pytest.approx((462 * A / 3000, 3.24e9 / 3000**3))


@pytest.mark.parametrize(
    ("name", "folder", "line"), [("fesom2", "fesom", 0), ("e3sm", "mpas", 3), ("icon-r2b9", "icon", 4)]
)
def test_the_production_cases_are_the_reference_set_ups_and_the_examples(files, name, folder, line):
    case = load_case(name)
    reference = json.loads((DATA / "verdicts.jsonl").read_text().split("\n")[line])["settings"]
    assert case.updated(reference | {"physics.flow_angle": 0, "physics.flow_shift": 0}).settings() == case.settings()
    imported = files(folder).imported({"mesh.spacing": case.mesh.spacing, "scheme.layers": 16}, output="case.toml")
    assert imported.case.settings() == nearly(case.settings(), rel=1e-3)
    assert origin(name) == origin("case.toml")


@pytest.mark.parametrize(
    ("names", "overrides", "expected", "left_out"),
    [
        ("fesom-main levels", {}, {"dt": 2400, "layers": 47, "backscatter": 1.5}, "Fer_GM"),
        ("fesom-soufflet", {}, {"dt": 1200, "stepping": "fesom"}, "Kv0_const"),
        ("fesom-2.1", {}, {"stepping": "fesom-2.5", "upwinding": 0}, "use_momix"),
        ("fesom-dars", {"run.dt": 240}, {"stepping": "fesom-ab3", "viscosity": 0.134321 * 0.003}, "cvmix_TKE"),
        ("fesom-so3", {}, {"dt": 40, "diffusivity": 2.417782 * 0.009}, "Redi"),
        ("e3sm-qu240", {}, {"dt": 3600, "viscosity": 2e14 / 3e4**3, "vertical": "mpas-jacobian"}, "standardgm"),
        ("mpas-2019 levels", {}, {"stepping": "mpas-split", "layers": 80, "vertical_viscosity": 0}, "bottom drag"),
        ("e3sm-qu240 e3sm-upwind", {}, {"stepping": "mpas-split"}, "config_thickness_flux_type"),
        ("omega", {}, {"dt": 600, "harmonic_viscosity": 1000, "buoyancy_order": 2}, "Forward-Backward"),
        ("icon-r2b8", {}, {"dt": 240, "layers": 128, "viscosity": 2e10 / 3e4**3}, "vert_mix_type"),
    ],
)
def test_real_files_import(names, overrides, expected, left_out):
    paths = [shared(f"namelists/{name}") for name in names.split()]
    imported = import_case(paths, {"mesh.spacing": 3e4} | overrides, "case.toml")
    case = load_case("case.toml")
    found = dict(case.scheme) | {"dt": case.run.dt}
    assert {key: found[key] for key in expected} == nearly(expected)
    assert case.settings() == imported.case.settings() and left_out in Path("case.toml").read_text()


@pytest.mark.parametrize(("name", "missing"), [("fesom-dars", "step_per_day.*run.dt"), ("e3sm-upwind", "mpaso_in")])
def test_real_files_that_are_incomplete_are_refused(name, missing):
    with pytest.raises(InputError, match=missing):
        import_case(shared(f"namelists/{name}"), {"mesh.spacing": 3e4})
