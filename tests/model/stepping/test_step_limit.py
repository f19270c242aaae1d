"""The limit of a model's own step, on growth that is known in closed form."""

import math

import numpy as np
import pytest
from support import make_case, stepped_case

from eady.analysis import analyze
from eady.model.stepping.step_limit import is_beyond_limit, limit_message, round_down, step_limit


def test_a_step_may_amplify_by_a_tenth_on_top_of_true_growth():
    case = stepped_case("fesom")
    allowed = case.physics.growth_unit + math.log(1.1) / case.run.dt
    assert not is_beyond_limit(case, 0.99 * allowed)
    assert all(is_beyond_limit(case, rate) for rate in (1.01 * allowed, math.inf, math.nan))
    assert not is_beyond_limit(make_case(dt=500), 1)


@pytest.mark.parametrize("limit", [0.37, 123, 499])
def test_the_limit_is_found_from_below(limit):
    found = step_limit(stepped_case("fesom"), lambda trial: 1000.0 * (trial.run.dt > limit))
    assert round_down(limit / 1.02) <= found <= limit


def test_the_limit_is_that_of_all_waves_and_not_only_of_those_asked_for():
    case = stepped_case("fesom-2.5", dt=5000, dissipation=20, thicknesses=[1000, 1900], nx=4, ny=4)
    limits = [analyze(case, wavevectors=k).attrs["step_limit"] for k in ([6e-5, 2e-5], [4e-5, 1e-5])]
    assert limits[0] == pytest.approx(limits[1], rel=0.1)
    whole_zone = analyze(case.updated({"run.dt": 0.8 * np.min(limits)}))
    assert "step_limit" not in whole_zone.attrs


def test_rounding_and_wording():
    assert [round_down(seconds) for seconds in (1999, 0.04567, 10)] == [1900, 0.045, 10]
    assert "run.dt = 900 s is beyond" in limit_message("icon", 900, 410)
    assert "about 410 s" in limit_message("icon", 900, 410)


def test_the_step_that_is_given_grows_no_more_than_a_shorter_one_would():
    """The error of a forward step, and from 400 s on a wave that takes until 500 s to grow by a tenth in a step."""
    found = step_limit(
        stepped_case("fesom", dt=900), lambda trial: 1e-8 * trial.run.dt + 2.5e-6 * max(trial.run.dt - 400, 0)
    )
    assert 390 <= found <= 400
