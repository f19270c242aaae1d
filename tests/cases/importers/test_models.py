"""Each model's settings give the keys of docs/models.md, and what they switch on besides is named."""

import json
import math
from pathlib import Path

import pytest
from support import DATA, shared

from eady.cases import InputError, import_case, load_case
from eady.cases.importers import origin
from eady.cases.schema import KEYS as KEY_NAMES

A = 7300.0
AREA, DUAL = math.sqrt(3) / 4 * A**2, A / math.sqrt(3)
WIDTH = 2 * math.sqrt(2 * AREA / math.pi)
GM = 1000 * 3**0.25 * A / 1e5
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
    ("fesom-2.6", "K_hor = 300.", {"harmonic_diffusivity": 300 * (WIDTH / 1e5) ** 2, "gm": 0, "redi": 0}),
    ("fesom", "Redi = F; K_hor = 300.", {"harmonic_diffusivity": 300 * (WIDTH / 1e5) ** 2, "gm": GM, "redi": 0}),
    ("fesom", "K_hor = 300.", {"harmonic_diffusivity": 0, "gm": GM, "redi": GM, "bottom_drag": 0.0025}),
    ("fesom", "Redi_Kmax = 400", {"redi": 0.4 * GM, "redi_floor": 100, "critical_slope": 0.002, "deep_share": 0.6}),
    ("fesom", "K_GM_resscalorder = 1; K_GM_cm = 2", {"gm": WIDTH / 100, "mode_number": 2, "least_speed": 0.1}),
    ("fesom", "K_GM_rampmin = 5; K_GM_rampmax = 9", {"gm": GM * (WIDTH / 1000 - 5) / 4}),
    ("fesom", "K_GM_rampmax = 40; K_GM_min = 3", {"gm": 3, "redi": 3}),
    ("fesom", "scaling_resolution = F; scaling_GMzexp = F", {"gm": 1000, "deep_share": 1}),
    ("fesom", "scaling_ODM95 = F", {"critical_slope": None, "redi_floor": None}),
    ("fesom", "Fer_GM = F; K_hor = 300.; K_GM_resscalorder = 1", {"redi": 300 * WIDTH / 1e5, "redi_floor": None}),
    ("fesom", "Fer_GM = F; K_hor = 300.", {"redi": 300 ** (GM / 1000), "harmonic_diffusivity": 0}),
    ("fesom-2.6", "Redi = T; K_hor = 300.", {"redi": 300 * (WIDTH / 1e5) ** 2, "harmonic_diffusivity": 0}),
    (
        "fesom-2.6",
        "Fer_GM = T; Redi = T; K_GM_max = 2000; K_GM_rampmax = -1",
        dict.fromkeys(("gm", "redi"), 2000 * (WIDTH / 1e5) ** 2)
        | {"mode_number": 1, "least_speed": 0.5, "critical_slope": 0.01, "redi_floor": None},
    ),
    ("fesom", "visc_gamma1 = 0.2; visc_gamma2 = 3", {"flow_aware": "fesom-5", "gamma1": 0.2, "gamma2": 3}),
    ("old-fesom", "visc_option = 6; gamma1 = 0.2", {"flow_aware": "fesom-6", "gamma1": 0.2}),
    ("fesom-2.5", "opt_visc = 7", {"flow_aware": "fesom-7", "stepping": "fesom-2.5"}),
    ("fesom", "mix_scheme = 'cvmix_TKE+cvmix_IDEMIX'", {"vertical_viscosity": 0, "vertical_diffusivity": 0}),
    ("fesom", "mix_scheme = 'cvmix_KPP'; A_ver = 1; kpp_Avbckg = 3e-4", {"vertical_viscosity": 3e-4}),
    ("fesom", "mix_scheme = 'KPP+cvmix_TIDAL'; K_ver = 2e-5", {"vertical_diffusivity": 2e-5}),
    ("fesom", "use_ivertvisc = F", {"vertical_viscosity": 0, "bottom_drag": 0}),
    ("fesom", "toy_ocean = T", {"bottom_drag": 0}),
    ("mpas", "config_bottom_drag_mode = 'explicit'; config_explicit_bottom_drag_coeff = 3e-3", {"bottom_drag": 3e-3}),
    ("mpas", "config_implicit_bottom_drag_type = 'loglaw'", {"bottom_drag": 0}),
    ("mpas", "config_disable_vel_vmix = T", {"bottom_drag": 0, "vertical_viscosity": 0}),
    ("mpas", f"{DEL2}; config_disable_vel_hmix = T", {"viscosity": 0, "harmonic_viscosity": 0, "bottom_drag": 1e-3}),
    ("old-mpas", "config_use_implicit_bottom_drag = F", {"bottom_drag": 0}),
    (
        "old-mpas",
        "config_use_implicit_bottom_drag = T; config_implicit_bottom_drag_coeff = 2e-3",
        {"bottom_drag": 2e-3},
    ),
    ("old-mpas", "config_bottom_drag_coeff = 4e-3", {"bottom_drag": 4e-3}),
    ("omega", "BottomDragCoeff: 2e-3", {"bottom_drag": 2e-3}),
    ("icon", "use_Kappa_min = T; KappaM_min = 2e-4", {"vertical_viscosity": 2e-4, "vertical_diffusivity": 1e-5}),
    ("icon", "vert_mix_type = 1; velocity_VerticalDiffusion_background = 3e-4", {"vertical_viscosity": 3e-4}),
    ("icon", "Temperature_HorizontalDiffusion_Reference = 9", {"harmonic_diffusivity": 9, "bottom_drag": 0.0025}),
    ("icon", "Temperature_HorizontalDiffusion_Reference = 9; GMRedi_configuration = 1", {"harmonic_diffusivity": 0}),
    ("icon", "i_bc_veloc_bot = 0", {"bottom_drag": 0}),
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
        key: value if isinstance(value, str | bool | None) else pytest.approx(value, rel=rel)
        for key, value in values.items()
    }


@pytest.mark.parametrize(("model", "settings", "expected"), KEYS)
def test_settings_become_keys(files, model, settings, expected):
    case = files(model).set(*settings.split("; ")).imported().case
    found = dict(case.scheme) | dict(case.eddies) | {"dt": case.run.dt}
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
        ("icon", "type_3dimRelax_Temp = 2", "3-D relaxation"),
        ("icon", "LeithClosure_order = 2", "Leith"),
        ("mpas", "config_use_topographic_wave_drag = .true.", "wave drag"),
        ("mpas", "config_use_implicit_top_drag = .true.", "top drag"),
        ("mpas", "config_use_activeTracers_interior_restoring = .true.", "3-D relaxation"),
        ("mpas", "config_implicit_bottom_drag_type = 'mannings'", "drag that varies"),
        ("mpas", "config_implicit_bottom_drag_type = 'constant_and_rayleigh'", "Rayleigh"),
        ("fesom", "clim_relax = 1e-6", "3-D relaxation"),
        ("fesom", "scaling_Rossby = .true.", "Rossby radius"),
        ("fesom", "scaling_Ferreira = .true.", "with N²"),
        ("fesom", "K_GM_Ktaper = .true.", "taper of GM"),
        ("fesom", "scaling_LDD97 = .true.", "near the surface"),
    ],
)
def test_what_is_left_out_is_named_with_its_setting(files, model, setting, words):
    run = files(model)
    before = run.imported().left_out
    after = run.set(setting).imported()
    (new,) = set(after.left_out) - set(before)
    assert words in new and setting in new and new in after.text


@pytest.mark.parametrize(
    ("model", "settings"),
    [
        ("icon", "i_bc_veloc_bot = 0; vert_mix_type = 1; PPscheme_type = 0; HarmonicDiv_weight = 2"),
        ("icon", "vert_mix_type = 1; PPscheme_type = 0; no_tracer = 1; Salinity_VerticalDiffusion_background = 1"),
        ("mpas", "config_use_cvmix = F; config_cvmix_background_scheme = 'BryanLewis'"),
        ("mpas", "config_use_cvmix = F; config_time_integrator = 'RK4'; config_n_ts_iter = 3"),
        ("fesom", "mix_scheme = 'TOY'; Fer_GM = F; Redi = F; scaling_Ferreira = T; scaling_LDD97 = T"),
    ],
)
def test_what_is_off_is_not_named(files, model, settings):
    assert files(model).set(*settings.split("; ")).imported().left_out == ()


@pytest.mark.parametrize(
    ("model", "settings", "spacing", "words"),
    [
        ("fesom", "opt_visc = 5", 6000, "stops on opt_visc = 5, and advises 7"),
        ("fesom", "opt_visc = 5", 50000, None),
        ("fesom", "check_opt_visc = F", 6000, None),
        ("fesom-2.5", "opt_visc = 5", 6000, None),
        ("fesom", "opt_visc = 7", 300, None),
        ("fesom", "opt_visc = 3", 6000, "only the options 5 to 8"),
        ("fesom", "opt_visc = 7; step_per_day = 7", 6000, "must divide the day"),
        ("fesom", "opt_visc = 7; scaling_Ferreira = T", 6000, "Switch one off"),
        ("e3sm", "config_dt = '00:07:00'", 6000, "E3SM stops on a step of 420 s"),
        ("mpas", "config_mom_del4 = 0", 6000, "stops on config_mom_del4 = 0"),
        ("icon", "vert_mix_type = 0", 6000, "stops on vert_mix_type = 0"),
        ("icon", "dtime = 600", 6000, "must agree"),
        ("icon", 'modelTimeStep = "PT1500S"', 6000, "no restart file"),
        ("mpas", "config_mom_del4 = 1.2e11", 30000, None),
        (
            "mpas",
            "config_mom_del4 = 1.2e11",
            6000,
            "0.556 m/s, where models use about 0.01. Are these files meant for a coa",
        ),
        ("mpas", "config_mom_del4 = 3.24e9", 60000, "meant for a finer mesh?"),
        ("omega", "ViscDel4: 0; ViscDel2: 1e4", 1000, "harmonic viscosity amounts to 10 m/s"),
    ],
)
def test_a_set_up_that_would_not_run_gets_a_warning(files, model, settings, spacing, words, caplog):
    files(model).set(*settings.split("; ")).imported({"mesh.spacing": spacing}, output="case.toml")
    warnings = origin("case.toml").warnings
    assert [words in warning and warning in caplog.text for warning in warnings] == [True] * bool(words)


def test_a_viscosity_beyond_all_bounds_is_refused_with_the_question(files):
    with pytest.raises(InputError, match="meant for a coarser mesh"):
        files("mpas").imported({"mesh.spacing": 6})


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
    lacking = {key: case.settings().get(key) for key in KEY_NAMES if key.startswith(("eddies.", "scheme.bottom_drag"))}
    assert imported.case.updated(lacking).settings() == nearly(case.settings(), rel=1e-3)
    assert set(origin("case.toml").left_out) < set(origin(name).left_out) and "bottom drag" in str(
        origin(name).left_out
    )


def test_the_eddying_case_is_fesoms_defaults_with_its_friction_and_step(files):
    run = files("fesom").set("opt_visc = 7", "step_per_day = 288")
    imported = run.imported({"mesh.spacing": 6000, "scheme.layers": 16})
    assert imported.case.settings() == load_case("fesom2-eddying").settings()
    assert origin("fesom2-eddying").left_out == imported.left_out
    assert not origin("fesom2-eddying").warnings and "advises 7" in origin("fesom2").warnings[0]


@pytest.mark.parametrize(
    ("names", "overrides", "expected", "left_out"),
    [
        ("fesom-main levels", {}, {"dt": 2400, "layers": 47, "backscatter": 1.5, "bottom_drag": 0.0025}, "mix_scheme"),
        ("fesom-soufflet", {}, {"dt": 1200, "stepping": "fesom"}, "Kv0_const"),
        ("fesom-2.1", {}, {"stepping": "fesom-2.5", "upwinding": 0}, "use_momix"),
        ("fesom-dars", {"run.dt": 240}, {"stepping": "fesom-ab3", "viscosity": 0.134321 * 0.003}, "cvmix_TKE"),
        ("fesom-so3", {}, {"dt": 40, "diffusivity": 2.417782 * 0.009, "stepping": "fesom-2.5"}, "use_momix"),
        ("e3sm-qu240", {}, {"dt": 3600, "viscosity": 2e14 / 3e4**3, "vertical": "mpas-jacobian"}, "standardgm"),
        ("mpas-2019 levels", {}, {"stepping": "mpas-split", "layers": 80, "bottom_drag": 1e-3}, "left_out = []"),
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


def test_biharmonic_leith_is_named(files):
    left_out = files("mpas").set("config_use_Leith_del4 = .true.").imported().left_out
    assert "biharmonic Leith friction (config_use_Leith_del4 = .true.)" in left_out
