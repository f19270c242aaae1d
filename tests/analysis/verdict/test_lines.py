"""Each line of a verdict, against another way to its figure."""

import numpy as np
import pytest
from support import DATA, STRETCHED, make_case, reference_cases

from eady.analysis import analyze, check
from eady.analysis.datasets.verdict import branches, trials
from eady.analysis.verdict.branches import may_be_round_off
from eady.analysis.verdict.causes import cause
from eady.analysis.verdict.flows import usual_shifts
from eady.analysis.verdict.onset import slowed
from eady.analysis.verdict.problem import FALSE, Flow
from eady.analysis.verdict.saturation import saturation_velocity
from eady.analysis.verdict.search import Search
from eady.analysis.verdict.thresholds import threshold_rate
from eady.cases import InputError
from eady.runtime.units import DAY

slow = pytest.mark.slow
COLUMN = make_case("fesom2", profile="gulf-stream-mean", thicknesses=[100, 400, 1200], dt=300, flow_angle=27)


def verdict(case, threshold=None, **wanted):
    options = dict.fromkeys(("cause", "onset", "remedies", "confirm"), False) | wanted
    flow = {"angles": [case.physics.flow_angle], "shifts": [case.physics.flow_shift]}
    return check(case, threshold=threshold, **flow, **options)


def one_quick(lines, index):
    return [pytest.param(line, marks=[slow] * (i != index), id=str(i)) for i, line in enumerate(lines)]


@pytest.mark.parametrize("line", one_quick(reference_cases("ocean_verdicts"), 0))
def test_the_verdicts_on_real_columns(line):
    found = verdict(line["case"])
    assert found.attrs["verdict"] == "false growth"
    assert found["spurious_growth_rate"].item() == pytest.approx(line["spurious"], rel=0.03)
    assert found["resolved_peak"].item() == pytest.approx(line["peak"], rel=0.05)
    assert found["resolved_peak"].item() == pytest.approx(found["resolved_true_peak"].item(), rel=0.15)


@pytest.mark.parametrize("line", one_quick(reference_cases("fesom_saturation"), 9))
def test_the_size_is_that_measured_in_fesom(line):
    search = Search()
    mode = search.fastest(line["case"], FALSE, 1e-7).fastest
    assert saturation_velocity(search, mode) == pytest.approx(line["velocity"], rel=0.2)


def test_a_profile_has_a_threshold_in_days_and_is_not_shifted():
    eady = make_case(richardson=7)
    assert threshold_rate(eady, None) == threshold_rate(eady, "0.01") == 0.01 * eady.physics.growth_unit
    assert threshold_rate(COLUMN, None) == threshold_rate(COLUMN, "100 days") == 1 / (100 * DAY)
    assert threshold_rate(COLUMN, 0.01) == 0.01 * COLUMN.physics.growth_unit
    assert threshold_rate(eady, "12h") == 2 / DAY
    assert (set(usual_shifts(eady)), usual_shifts(COLUMN)) == ({0, 0.25, 0.5}, [0])
    for wrong in ("0d", "-3d", "d", "nan", "inf", "1e9d", ""):
        with pytest.raises(InputError, match="threshold"):
            threshold_rate(COLUMN, wrong)


@pytest.mark.parametrize("case", [COLUMN, pytest.param(make_case("e3sm", layers=6, flow_shift=0.5), marks=slow)])
def test_a_flow_a_quarter_slower_than_the_onset_is_clean_and_one_a_quarter_faster_is_not(case):
    found = verdict(case, "10d" if case.physics.profile else "30d", onset=True)
    share, threshold = (found["onset_speed"] / found["top_speed"]).item(), found.attrs["threshold"]
    for factor in (0.75, 1.25):
        scaled = case.updated(slowed(case, factor * share))
        assert scaled.column.speed.max() == pytest.approx(factor * found["onset_speed"].item())
        assert bool(Search().fastest(scaled, FALSE, threshold).rate) == (factor > 1)


def test_the_group_speed_is_the_slope_of_the_frequency():
    found = verdict(COLUMN)
    k = np.array([found["spurious_kx"], found["spurious_ky"]]) + 1e-7 * np.vstack([np.eye(2), -np.eye(2)])
    ahead, behind = analyze(COLUMN, wavevectors=k)["frequency"].values.reshape(2, 2)
    assert found["spurious_group_speed"].item() == pytest.approx(np.hypot(*(ahead - behind)) / 2e-7, rel=0.01)


@slow
def test_beside_a_mode_that_travels_stands_one_that_stays():
    found = verdict(reference_cases("fesom_saturation")[5]["case"].updated({"eddies.gm": 0, "eddies.redi": 0}))
    fastest, staying = branches(found, "fastest", "staying")
    assert fastest["group_speed"] == pytest.approx(1.3, rel=0.15)
    assert staying["group_speed"] < 0.1


@slow
def test_icons_slower_mode_with_another_source_is_named():
    found = verdict(make_case("icon-r2b9", dt=600, flow_shift=0.5))
    assert branches(found, "fastest")[0]["source"] == "time_step"
    (other,) = (one for one in branches(found, "rival") if one["source"] != "time_step")
    assert 3 < 2 * np.pi / np.hypot(other["kx"], other["ky"]) / 7490 < 4
    assert other["depth"] in (125, 3875)


def test_a_cause_takes_away_half_of_the_growth():
    assert cause({"time step": 0.48, "grid": 0.1}, 1.0) == "time step"
    assert cause({"time step": 0.52, "grid": 0.3, "layers": 0.1}, 1.0) == "layers"
    assert cause({"time step": 0.52, "grid": 0.9}, 1.0) == "no single cause"


@pytest.mark.parametrize(
    "case",
    [
        make_case("fesom2", layers=2, flow_shift=1, flow_angle=15, vertical_limiter=True),
        pytest.param(make_case("symmetric", grid="quad-c", layers=4), marks=slow),
        pytest.param(make_case("icon-r2b9", profile="kuroshio-section", thicknesses=STRETCHED), marks=slow),
    ],
)
def test_each_trial_changes_one_thing_and_leaves_what_a_search_of_it_finds(case):
    own_keys = {"time step": {"scheme.stepping"}, "limiter": {"scheme.vertical_limiter"}}
    own_keys["layers"] = {"scheme.thicknesses" if case.scheme.thicknesses else "scheme.layers"}
    for trial in trials(verdict(case, cause=True)):
        assert trial["keys"].keys() == own_keys.get(trial["removed"], trial["keys"].keys())
        changed = case.updated(trial["keys"])
        again = Search().fastest(changed, FALSE, 1e-3 * case.physics.growth_unit)
        assert trial["spurious_growth_rate"] == pytest.approx(again.rate, rel=0.05)


@slow
def test_the_floor_of_a_thin_mixed_layer_hardly_changes_the_verdict():
    keys = {"profile": DATA / "faults/columns/thin_mixed_layer.csv", "thicknesses": "2*5,4*10,3*50,3*100,3*500"}
    keys |= {"coriolis": 1.36e-4, "spacing": 4500, "dt": 240, "flow_angle": 30}
    low, high = (verdict(make_case("fesom2", stratification_floor=floor, **keys)) for floor in (1e-8, 1e-6))
    assert low.attrs["verdict"] == high.attrs["verdict"] == "false growth"
    for name in ("spurious_growth_rate", "resolved_peak", "unresolved_peak", "saturation_velocity"):
        assert low[name].item() == pytest.approx(high[name].item(), rel=0.03)
    assert 2 * np.pi / np.hypot(low["resolved_kx"], low["resolved_ky"]) == pytest.approx(65e3, rel=0.1)


def test_a_winter_sea_is_unstable_at_the_grid_scale_in_layers_that_were_raised():
    found = verdict(make_case("e3sm", profile="barents-winter", depth=250, layers=4))
    assert found.attrs["verdict"] == "unresolved growth"
    assert found["unresolved_true_peak"] == found["true_peak"] > 3 * found["resolved_true_peak"]
    assert branches(found, "resolved")[0]["raised"]


@slow
@pytest.mark.parametrize("name", ["fesom2", "e3sm", "icon-r2b9"])
def test_the_pacific_gyre_is_clean(name):
    layers = reference_cases("ocean_verdicts")[0]["case"].scheme.thicknesses
    assert verdict(make_case(name, profile="pacific-gyre", thicknesses=layers, dt=180)).attrs["verdict"] == "clean"


def test_a_mode_that_round_off_can_move_is_marked():
    """Without friction, many layers have eigenvalues that are extremely sensitive."""
    touchy = make_case("bc1", momentum="fdv", layers=64)
    problem = Search().problem(touchy, Flow(0, 0))
    assert may_be_round_off(problem.leader(np.array([1.74e-4, 0])))
    assert not may_be_round_off(problem.leader(np.array([4e-5, 0])))


@slow
def test_the_step_that_is_advised_works_and_the_model_accepts_it():
    case = make_case("e3sm", layers=12, dt=1800, flow_angle=15, flow_shift=0.5)
    step = verdict(case).attrs["step_limit"]
    assert 650 <= step <= 695
    assert verdict(case.updated({"run.dt": step}))["spurious_growth_rate"] < 1 / (5 * DAY)
    assert verdict(case, source="e3sm").attrs["step_limit"] in (600, 300)
