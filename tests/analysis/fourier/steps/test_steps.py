"""The real models' time steps in the Fourier route."""

import pytest
from support import make_case, stepped_case

from eady.analysis import eigenmodes, modes, validate
from eady.analysis.fourier.steps import STEPS, Step


def test_a_forward_step_grows_what_it_advects_and_the_budget_says_so():
    """In a uniform flow, a wave of buoyancy and balanced flow grows at a share of (U·k)² Δt/2."""
    case = make_case("hollingsworth", grid="ideal", stepping="icon", dt=200, layers=4)
    found = modes(case, wavevectors=1e-4 * case.physics.direction).isel(wavevector=0, mode=0)
    assert 0.5 < found["mode_growth_rate"] / ((0.5 * 1e-4) ** 2 * 200 / 2) < 1.01
    assert found["budget"].sel(term="time_step") == pytest.approx(float(found["mode_growth_rate"]), rel=1e-6)
    assert found["mode_label"] == "spurious"
    assert eigenmodes(case, [1e-4, 0])["matrix"].attrs["units"] == "1"


def test_validate_fails_when_one_weight_of_the_fourier_step_is_wrong(monkeypatch):
    right = STEPS["icon"]

    def wrong(terms, dt, u, b, last_r, last_transport):
        return right.advance(terms, dt, u, b, 1.05 * last_r, last_transport)

    monkeypatch.setitem(STEPS, "icon", Step(wrong, "uu"))
    assert not validate(stepped_case("icon", nx=4, ny=4)).attrs["passed"]
