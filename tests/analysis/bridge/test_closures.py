"""A veering flow, bottom drag, GM and Redi: each route against the other, and against what must hold."""

from pathlib import Path

import numpy as np
import pytest
from support import (
    COLUMN,
    GRIDS,
    MIXING,
    ROOT,
    SPIRAL,
    STEP_GRIDS,
    every_variant,
    in_units,
    make_case,
    stepped_case,
    unit_vector,
)

from eady.analysis import analyze, modes, validate
from eady.analysis.bridge.mode_state import mode_state
from eady.analysis.bridge.problem import grid_of, set_up
from eady.analysis.fourier.system import System
from eady.analysis.variations import refined
from eady.cases.catalogue import VERTICAL_FORMS
from eady.mesh.generate import lattice_mesh
from eady.model import Model, Stepper
from eady.model.stepping.stepper import evolve

VEERING = COLUMN | {"profile": SPIRAL, "bottom_drag": 0.02}
EDDIES = {"gm": 900, "redi": 700, "deep_share": 0.4, "critical_slope": 1.5e-3, "redi_floor": 200}
SMALL = {"nx": 6, "ny": 4, "spacing": 30000}
K = np.array([[1.6e-5, 7e-6], [-4e-5, 9e-5]])


def everything(grid, **keys):
    """With all the terms that the grid can have."""
    return make_case(grid=grid, **VEERING | SMALL | (EDDIES if grid in ("tri-b", "ideal") else {}) | keys)


def assert_a_fourier_mode_is_a_mode_of_the_model(case, mesh=None):
    model = Model(case, mesh)
    k = 2 * np.pi * np.linalg.solve(model.mesh.periods, [2, 1])
    start = mode_state(model, k)
    rate = System(case, grid_of(case), model.mesh.lattice.angle).waves(k[None])[0].eigenvalues()[0].real
    dt = 50 if case.physics.rigid_lid else 2
    gain = sum(model.energies(evolve(Stepper(model, dt), 100, start))) / sum(model.energies(start))
    assert np.log(gain) / (200 * dt) == pytest.approx(rate, abs=1e-6 * case.physics.growth_unit)


@every_variant
def test_the_routes_agree_on_every_variant(variant):
    keys = {"momentum": variant.momentum, "buoyancy_order": variant.buoyancy_order}
    keys |= {"upwinding": 0.7} if variant.buoyancy_order == 3 else {}
    form = VERTICAL_FORMS[len(str(variant)) % len(VERTICAL_FORMS)]
    assert_a_fourier_mode_is_a_mode_of_the_model(everything(variant.grid, vertical=form, **keys))


@pytest.mark.parametrize(
    "keys",
    [
        {"gm": 0},
        {"redi": 0, "least_speed": 5},
        {"redi_floor": None, "veering": False},
        {"critical_slope": None, "gravity": 9.81} | MIXING,
        {"thicknesses": [900, 2000]},
        {"profile": "uniform-flow"},
    ],
    ids=lambda keys: next(iter(keys)),
)
def test_the_routes_agree_on_each_form_of_the_eddy_schemes(keys):
    assert_a_fourier_mode_is_a_mode_of_the_model(everything("tri-b", **keys))


@pytest.mark.parametrize("grid", ["tri-b", "quad-c"])
def test_the_routes_agree_on_a_lattice_whose_rows_are_tilted(grid):
    case = everything(grid, buoyancy_order=3, upwinding=1)
    mesh = lattice_mesh(np.array([[6, 0], [1, 5]]), case.mesh.spacing, case.scheme.corners, 0.37)
    assert_a_fourier_mode_is_a_mode_of_the_model(case, mesh)


def test_a_plugin_has_them_all():
    case = make_case(ROOT / "examples" / "upwind.toml", **VEERING, **EDDIES, **SMALL)
    assert_a_fourier_mode_is_a_mode_of_the_model(case)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("stepping", "jitter"), [*((one, 0) for one in STEP_GRIDS), ("fesom", 0.15), ("mpas-split", 0.15)]
)
def test_each_step_validates(stepping, jitter):
    """The shear is strong, so that something still grows, and soon."""
    Path("strong.csv").write_text("depth,N2,u,v\n0,4e-6,1,0.3\n1000,3e-6,0.3,0.5\n2900,2e-6,-0.2,0")
    keys = VEERING | {"profile": "strong.csv", "nx": 4, "ny": 4, "spacing": 60000, "jitter": jitter, "dt": 1500}
    keys |= EDDIES if STEP_GRIDS[stepping] == "tri-b" else {}
    result = validate(stepped_case(stepping, richardson=None, **keys))
    assert result.attrs["passed"]
    assert result["compared"].any()


@pytest.mark.parametrize("grid", GRIDS)
def test_turning_the_flow_and_the_waves_by_the_lattices_angle_changes_nothing(grid):
    order = {} if grid == "tri-c" else {"buoyancy_order": 3, "upwinding": 0.7}
    case = everything(grid, **order)

    def rates(angle):
        turned = K @ [unit_vector(angle), unit_vector(angle + 90)]
        return in_units(analyze(case.updated({"physics.flow_angle": 23 + angle}), wavevectors=turned))

    angle = 60 if case.scheme.corners == 3 else 90
    assert rates(angle) == pytest.approx(rates(0), abs=1e-10)
    assert abs(rates(angle / 2) - rates(0)).max() > 1e-4


@pytest.mark.parametrize("gravity", [np.inf, 2.7])
@pytest.mark.parametrize("grid", ["tri-b", "tri-c", "hex-c", "quad-a"])
def test_budgets_close_with_a_term_for_each_closure(grid, gravity):
    found = modes(everything(grid, gravity=gravity), wavevectors=K[:1])
    assert in_units(found) > 0.02
    assert np.nanmax(abs(in_units(found, "budget").sum(-1) - in_units(found, "mode_growth_rate"))) < 1e-10
    closures = found["budget"].isel(wavevector=0, mode=0, term=slice(8, None))
    assert list(closures["term"]) == ["bottom_drag", "gm", "redi"][: 3 if grid == "tri-b" else 1]
    assert closures[0] < 0
    assert (abs(closures) > 1e-7 * found.attrs["growth_unit"]).all()


def test_tri_b_tends_to_the_ideal_grid_with_its_eddy_schemes():
    def rate(grid, **keys):
        return in_units(analyze(everything(grid, **keys), wavevectors=K[:1])).item()

    coarse, fine = (abs(rate("tri-b", spacing=spacing) - rate("ideal")) for spacing in (4000, 2000))
    assert coarse / fine == pytest.approx(4, rel=0.05)
    assert (
        fine
        < abs(rate("ideal", gm=0, redi=0, deep_share=None, critical_slope=None, redi_floor=None) - rate("ideal")) / 20
    )


def test_a_system_takes_other_sizes_of_the_closures():
    case = everything("tri-b", buoyancy_order=3, upwinding=1)
    system, k = set_up(case, None, K, 1)
    for other in (refined(case, 0.5), case):
        system = system.with_case(other)
        assert (system.waves(k)[0].matrix()[0] == set_up(other, None, K, 1)[0].waves(k)[0].matrix()[0]).all()
