"""Any water column and the vertical forms, in both routes."""

from pathlib import Path

import numpy as np
import pytest
from support import COLUMN, GRIDS, MIXING, ROOT, STRETCHED, UNROUND, in_units, make_case, shared

from eady.analysis import analyze, mode_state, modes, validate
from eady.cases.catalogue import VERTICAL_FORMS
from eady.model import Model, Stepper, run
from eady.model.stepping.choice import StepChoice
from eady.model.stepping.stepper import evolve

K = [[3e-5, 1e-5], [-9e-5, 1.4e-4], [2e-4, 0]]
SMALL = {"nx": 6, "ny": 6, "spacing": 30000}


def write_profile(rows):
    Path("profile.csv").write_text("depth,N2,u\n" + "".join(f"{z!r},{n2!r},{u!r}\n" for z, n2, u in rows))
    return "profile.csv"


@pytest.mark.parametrize("gravity", [np.inf, 9.81])
@pytest.mark.parametrize("grid", GRIDS)
def test_a_uniform_profile_is_eadys_background(grid, gravity):
    eady_case = make_case(grid=grid, layers=5, richardson=7, gravity=gravity, dissipation=0.001, **SMALL, **UNROUND)
    physics = eady_case.physics
    depths = [0.0, 170.0, 1300.0, physics.depth]
    table = write_profile((z, physics.buoyancy_frequency**2, physics.shear * (physics.depth / 2 - z)) for z in depths)
    # A profile's shift is counted along its own shear, as Eady's is.
    case = eady_case.updated({"physics.profile": table, "scheme.thicknesses": [physics.depth / 5] * 5})
    assert in_units(analyze(case, wavevectors=K)) == pytest.approx(
        in_units(analyze(eady_case, wavevectors=K)), abs=1e-10
    )
    ours, released = (
        evolve(Stepper(model, 500), 40, model.noise(0)).columns for model in map(Model, (case, eady_case))
    )
    assert abs(ours - released).max() < 1e-10 * abs(released).max()


@pytest.mark.parametrize("form", VERTICAL_FORMS)
def test_on_equal_layers_of_eadys_background_all_vertical_forms_are_one(form):
    case = make_case(grid="hex-c", layers=7, richardson=3, **UNROUND)
    rates = [in_units(analyze(one, wavevectors=K)) for one in (case, case.updated({"scheme.vertical": form}))]
    assert rates[1] == pytest.approx(rates[0], abs=1e-10)


@pytest.mark.parametrize("gravity", [np.inf, 9.81])
@pytest.mark.parametrize("grid", GRIDS)
def test_without_shear_nothing_grows_on_any_column(grid, gravity):
    table = write_profile([(0.0, 3e-6, 0.0), (90.0, 1.4e-4, 0.0), (700.0, 8e-6, 0.0), (3000.0, 2e-7, 0.0)])
    case = make_case(grid=grid, gravity=gravity, **SMALL, **COLUMN | {"profile": table})
    assert case.physics.growth_unit > 0
    assert analyze(case)["growth_rate"].max() < 1e-6 * abs(case.physics.coriolis)
    model = Model(case)
    start = model.noise(0)
    assert sum(model.energies(evolve(Stepper(model, 300), 2000, start))) < 2 * sum(model.energies(start))


@pytest.mark.parametrize("gravity", [np.inf, 2.7])
@pytest.mark.parametrize(("grid", "form"), list(zip(GRIDS, 2 * VERTICAL_FORMS, strict=False)))
def test_budgets_close_on_any_column(grid, form, gravity):
    keys = {"vertical": form, "vertical_limiter": True, "gravity": gravity, "spacing": 40000}
    found = modes(
        make_case(grid=grid, **keys, **COLUMN, **{key: value / 10 for key, value in MIXING.items()}),
        wavevectors=[[1.6e-5, 7e-6]],
    )
    assert in_units(found) > 0.05
    assert np.nanmax(abs(in_units(found, "budget").sum(-1) - in_units(found, "mode_growth_rate"))) < 1e-10


@pytest.mark.parametrize("limiter", [False, True])
@pytest.mark.parametrize("form", VERTICAL_FORMS)
@pytest.mark.parametrize(("grid", "gravity"), [("tri-b", np.inf), ("tri-c", 9.81)])
def test_a_fourier_mode_is_a_mode_of_the_model(grid, gravity, form, limiter):
    """Each route has its own vertical forms. A wrong weight in either would bend the mode within a few steps."""
    case = make_case(grid=grid, gravity=gravity, vertical=form, vertical_limiter=limiter, **COLUMN, **MIXING, **SMALL)
    model = Model(case)
    k = 2 * np.pi * np.linalg.solve(model.mesh.periods, [1, 0])
    start, rate = mode_state(model, k), float(analyze(case, wavevectors=k)["growth_rate"][0])
    dt = 100 if gravity == np.inf else 2
    gain = sum(model.energies(evolve(Stepper(model, dt), 100, start))) / sum(model.energies(start))
    assert np.log(gain) / (200 * dt) == pytest.approx(rate, abs=1e-6 * case.physics.growth_unit)


def test_vertical_mixing_does_not_shorten_the_step_and_is_measured_rightly():
    plain = make_case(thicknesses=[2, 3, 20, 200, 1500, 2000], richardson=5, nx=6, ny=4, spacing=30000)
    mixing = plain.updated({"scheme.vertical_viscosity": 0.5, "scheme.vertical_diffusivity": 0.1})
    assert StepChoice(Model(mixing)).dt == StepChoice(Model(plain)).dt > 1000 * 2**2 / 0.5 / 100
    result = validate(mixing)
    assert result.attrs["passed"]
    assert result["compared"].any()


def test_a_plugin_runs_on_any_column():
    keys = {"thicknesses": STRETCHED, "richardson": 5, "flow_shift": 0.2} | MIXING | SMALL
    result = validate(make_case(ROOT / "examples" / "upwind.toml", **keys))
    assert result.attrs["passed"]
    assert result["compared"].any()


def test_the_runs_w_carries_the_volume_that_the_layers_below_lose():
    with run(make_case(grid="quad-c", duration=1, **COLUMN, **SMALL), "run.nc") as result:
        first = result.isel(time=0)
        model = Model(make_case(grid="quad-c", **COLUMN, **SMALL))
        divergence = model.scheme.matrix(model.scheme.divergence(model.scheme.velocity), True)
        loss = (divergence @ first["normal_velocity"].values.T * first["thickness"].values).T
        assert first["w"].values == pytest.approx(loss / 2 - np.cumsum(loss, 0), abs=1e-12 * abs(loss).max())


@pytest.mark.slow
@pytest.mark.parametrize("grid", ["tri-b", "tri-c", "hex-c"])
def test_the_gulf_stream_on_e3sms_layers(grid):
    layers = {"thicknesses": shared("namelists/levels/80layerE3SMv1.json"), "cut_depth": 5039.25}
    water = {"profile": shared("profiles/gulf_stream.csv"), "coriolis": 9.277e-5, "vertical_viscosity": 1e-4}
    result = validate(make_case(grid=grid, **layers, **water), axis="baroclinic", samples=12)
    assert result.attrs["passed"]
    assert result["compared"].sum() > 5
