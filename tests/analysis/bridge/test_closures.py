"""A veering flow, bottom drag, GM and Redi: each route against the other."""

from pathlib import Path

import numpy as np
import pytest
from support import (
    EDDIES,
    MIXING,
    ROOT,
    STEP_GRIDS,
    VEERING,
    case_with_closures,
    every_variant,
    make_case,
    stepped_case,
)

from eady.analysis import validate
from eady.analysis.bridge.mode_state import mode_state
from eady.analysis.bridge.problem import grid_of
from eady.analysis.fourier.system import System
from eady.cases.catalogue import VERTICAL_FORMS
from eady.mesh.generate import lattice_mesh
from eady.model import Model, Stepper
from eady.model.stepping.stepper import evolve

SMALL = {"nx": 6, "ny": 4, "spacing": 30000}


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
    assert_a_fourier_mode_is_a_mode_of_the_model(case_with_closures(variant.grid, vertical=form, **keys))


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
    assert_a_fourier_mode_is_a_mode_of_the_model(case_with_closures("tri-b", **keys))


@pytest.mark.parametrize("grid", ["tri-b", "quad-c"])
def test_the_routes_agree_on_a_lattice_whose_rows_are_tilted(grid):
    case = case_with_closures(grid, buoyancy_order=3, upwinding=1)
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
