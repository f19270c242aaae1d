"""The real models' time steps and schemes, in both routes."""

from pathlib import Path

import numpy as np
import pytest
from support import eady, every_step, in_units, make_case, stepped_case

from eady.analysis import analyze, eigenmodes, mode_state, modes, simulate, validate
from eady.analysis.fourier.steps import STEPS, Step
from eady.analysis.simulation.assembled import AssembledStepper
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


@every_step
def test_a_step_on_an_irregular_mesh_is_its_plain_formulas(stepping):
    model = Model(stepped_case(stepping, **({} if stepping == "fesom-2.5" else {"jitter": 0.15})))
    plain = start = evolve(Stepper(model, 500), 0, model.noise(0))
    reference = AssembledStepper(model, 500)
    for _ in range(5):
        plain = reference.step(plain)
    ours = evolve(Stepper(model, 500), 5, start)
    assert abs(ours.columns - plain.columns).max() < 1e-11 * abs(plain.columns).max()


@pytest.mark.parametrize(
    "stepping", ["fesom", *(pytest.param(name, marks=pytest.mark.slow) for name in ("mpas-ab2", "icon"))]
)
def test_an_irregular_mesh_validates(stepping):
    result = validate(stepped_case(stepping, jitter=0.15, nx=5, ny=4, richardson=2, dt=900))
    assert result.attrs["passed"]
    assert result["compared"].any()


@every_step
def test_a_resumed_run_is_the_unbroken_one_to_the_byte(stepping):
    run(stepped_case(stepping, duration=3.1e5), "whole.nc").close()
    for duration in (1, 1.23456e5, 3.1e5):  # After one step, the history of the steps is not yet complete.
        run(stepped_case(stepping, duration=duration), "pieces.nc", resume=True).close()
    assert Path("whole.nc").read_bytes() == Path("pieces.nc").read_bytes()


def test_a_run_can_start_from_the_steps_mode():
    case = stepped_case("icon", duration=5e4)
    with run(case, "mode.nc", initial=mode_state) as result:
        rate = np.diff(result["log_energy"])[-1] / (2 * np.diff(result["time"])[-1])
    assert rate == pytest.approx(float(analyze(case)["growth_rate"].max()), rel=1e-3)


def test_a_forward_step_grows_what_it_advects_and_the_budget_says_so():
    """In a uniform flow, a wave of buoyancy and balanced flow grows at a share of (U·k)² Δt/2."""
    case = make_case("hollingsworth", grid="ideal", stepping="icon", dt=200, layers=4)
    found = modes(case, wavevectors=1e-4 * case.physics.direction).isel(wavevector=0, mode=0)
    assert 0.5 < found["mode_growth_rate"] / ((0.5 * 1e-4) ** 2 * 200 / 2) < 1.01
    assert found["budget"].sel(term="time_step") == pytest.approx(float(found["mode_growth_rate"]), rel=1e-6)
    assert found["mode_label"] == "spurious"
    assert eigenmodes(case, [1e-4, 0])["matrix"].attrs["units"] == "1"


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


def test_validate_fails_when_one_weight_of_the_fourier_step_is_wrong(monkeypatch):
    right = STEPS["icon"]

    def wrong(terms, dt, u, b, last_r, last_transport):
        return right.advance(terms, dt, u, b, 1.05 * last_r, last_transport)

    monkeypatch.setitem(STEPS, "icon", Step(wrong, "uu"))
    assert not validate(stepped_case("icon", nx=4, ny=4)).attrs["passed"]


def test_een_has_hollingsworths_instability_and_its_correction_does_not():
    case = load_case("hollingsworth", {"mesh.nx": 8, "mesh.ny": 8})
    assert (case.flow == 0.5).all()
    assert (case.scheme.layers, case.mesh.spacing, case.physics.coriolis) == (16, 25000, 1e-4)
    assert case.column.stratification == pytest.approx(1e-6)
    assert analyze(case)["growth_rate"].max() >= 1e-5
    assert analyze(case.updated({"scheme.momentum": "een-corrected"}))["growth_rate"].max() < 1e-10
    assert validate(case.updated({"mesh.nx": 4, "mesh.ny": 4, "scheme.layers": 8})).attrs["passed"]
