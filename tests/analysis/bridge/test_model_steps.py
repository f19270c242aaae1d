"""The real models' time steps and schemes, in both routes."""

import numpy as np
import pytest
from support import eady, every_step, in_units, stepped_case

from eady.analysis import analyze, mode_state, simulate, validate
from eady.cases import InputError, load_case
from eady.model import Model, Stepper, run
from eady.model.stepping import models
from eady.model.stepping.stepper import evolve

K = [[3e-5, 1e-5], [-6e-5, 7e-5]]


@every_step
def test_noise_grows_at_the_rates_of_the_steps_eigenvalues(stepping):
    result = validate(stepped_case(stepping))
    assert result.attrs["passed"]
    assert result["compared"].sum() > 1
    assert abs(in_units(result, "growth_rate_simulated").max() - in_units(result, "growth_rate_fourier").max()) < 1e-8


@every_step
def test_a_shrinking_step_tends_to_the_equations(stepping):
    case = stepped_case(stepping)
    exact = case.updated({"scheme.stepping": "exact"})
    rates = in_units(analyze(exact, wavevectors=K))
    errors = [abs(in_units(analyze(case.updated({"run.dt": dt}), wavevectors=K)) - rates).max() for dt in (100, 10, 1)]
    assert errors[2] < errors[1] / 8 < errors[0] / 64

    model, truth = Model(case), Model(exact)
    start = truth.noise(0)
    # MPAS's steps leave out the inertial turning of a flow that is the same everywhere, so start without one.
    start.columns[: -model.scalars] -= (start.columns[: -model.scalars] @ model.shares / model.layers)[:, None]
    wanted = evolve(Stepper(truth, 100), 40, start).columns
    errors = [abs(evolve(Stepper(model, dt), 4000 // dt, start).columns - wanted).max() for dt in (100, 10, 1)]
    assert errors[2] < errors[1] / 8 < errors[0] / 64


@pytest.mark.parametrize(
    "stepping", ["fesom", *(pytest.param(name, marks=pytest.mark.slow) for name in ("mpas-ab2", "icon"))]
)
def test_an_irregular_mesh_validates(stepping):
    result = validate(stepped_case(stepping, jitter=0.15, nx=5, ny=4, richardson=2, dt=900))
    assert result.attrs["passed"]
    assert result["compared"].any()


def test_a_run_can_start_from_the_steps_mode():
    case = stepped_case("icon", duration=5e4)
    with run(case, "mode.nc", initial=mode_state) as result:
        rate = np.diff(result["log_energy"])[-1] / (2 * np.diff(result["time"])[-1])
    assert rate == pytest.approx(float(analyze(case)["growth_rate"].max()), rel=1e-3)


def test_a_step_beyond_its_limit_is_reported_with_the_limit():
    case = stepped_case("fesom", dt=9000)
    with pytest.raises(InputError, match=r"beyond the stability limit.*about (\d+) s") as refusal:
        simulate(case)
    limit = float(str(refusal.value).split("about ")[1].split()[0])
    assert analyze(case).attrs["step_limit"] == pytest.approx(limit, rel=0.2)
    assert "step_limit" not in analyze(case.updated({"run.dt": limit})).attrs
    assert "step_limit" in analyze(case.updated({"run.dt": 1.6 * limit})).attrs
    assert "beyond the stability limit" in eady(
        "analyze fesom2 --set run.dt=9000 --set scheme.layers=4 --axis baroclinic --samples 8"
    )


@pytest.mark.parametrize(
    ("stepping", "module", "name", "value"),
    [
        ("fesom", models.fesom, "AB2", (1.6, -0.63)),
        ("icon", models.icon, "IMPLICIT", 0.63),
        ("mpas-ab2", models.mpas, "AB2", (1.575, -0.5)),
        ("mpas-split", models.mpas, "HALF", 0.525),
    ],
)
def test_validate_fails_when_one_weight_of_the_models_step_is_wrong(monkeypatch, stepping, module, name, value):
    monkeypatch.setattr(module, name, value)
    assert not validate(stepped_case(stepping, nx=4, ny=4)).attrs["passed"]


def test_een_has_hollingsworths_instability_and_its_correction_does_not():
    case = load_case("hollingsworth", {"mesh.nx": 8, "mesh.ny": 8})
    assert (case.flow == 0.5).all()
    assert (case.scheme.layers, case.mesh.spacing, case.physics.coriolis) == (16, 25000, 1e-4)
    assert case.column.stratification == pytest.approx(1e-6)
    assert analyze(case)["growth_rate"].max() >= 1e-5
    assert analyze(case.updated({"scheme.momentum": "een-corrected"}))["growth_rate"].max() < 1e-10
    assert validate(case.updated({"mesh.nx": 4, "mesh.ny": 4, "scheme.layers": 8})).attrs["passed"]
