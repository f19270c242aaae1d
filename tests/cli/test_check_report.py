"""A verdict's words and its picture show what its file holds."""

import json
import re

import numpy as np
import pytest
import xarray as xr
from support import DATA, make_case

from eady.analysis import check, plot
from eady.analysis.datasets.verdict import e_folding, summary
from eady.cli.reports import report

DAY = 86400


@pytest.fixture(scope="module")
def data():
    """A real false mode in the top layer, with invented figures for the lines that are dear."""
    case = make_case("fesom2", layers=4, flow_angle=45, flow_shift=0.5)
    found = check(case, angles=[45], shifts=[0.5], cause=False, onset=False, remedies=False, confirm=False)
    return found.assign(
        onset_speed=0.14,
        removed=("trial", ["time step", "grid", "layers"]),
        trial_keys=("trial", ["{}", '{"scheme.backscatter": 0}', '{"scheme.layers": 16}']),
        growth_without=("trial", [1 / (2.5 * DAY), 0, 2 / DAY]),
        remedy_name=("remedy", ["more upwinding", "a shorter step"]),
        remedy_keys=("remedy", ['{"scheme.upwinding": 0.5}', '{"run.dt": 300.0}']),
        remedy_lines=("remedy", ["", ""]),
        remedy_cost=("remedy", [0.123, 0.004]),
        remedy_shorter_cost=("remedy", [0.456, np.nan]),
        remedy_spurious=("remedy", [1 / (300 * DAY), 1 / (40 * DAY)]),
    ).assign_attrs(cause="grid", operator="momentum_advection", remedies=2, remedies_exhausted=0)


def text_of(data, capsys):
    report(data)
    return " ".join(capsys.readouterr().out.split())


def test_the_false_mode_is_given_in_days_km_and_metres(data, capsys):
    text, rate = text_of(data, capsys), data["spurious_growth_rate"].item()
    km, speed = (
        2 * np.pi / np.hypot(data["spurious_kx"], data["spurious_ky"]).item() / 1000,
        data["spurious_group_speed"].item(),
    )
    assert f"e-folds in {1 / rate / DAY:.3g} days, {rate / data['resolved_peak'].item():.0%} as fast" in text
    assert f"({rate / 1e-5:.3f} M²/N), on waves of {km:.3g} km ({km / 6:.1f} spacings)" in text
    assert "strongest at a depth of 500 m, and is fed by momentum advection" in text
    assert data["mode_depth"] == 500
    assert "a current of up to 0.35 m/s" in text
    assert "below 0.14 m/s, 40% of this one" in text
    assert f"stops it at about {data['saturation_velocity'].item():.2g} m/s" in text
    assert f"group speed is {speed:.2g} m/s, or {speed / rate / 1000:.2g} km" in text
    assert "Doubtful" not in text
    marked = data.assign(
        branch_raised=data["branch_role"] == "fastest", branch_round_off=data["branch_role"] == "resolved"
    )
    assert re.search("round-off may have made it.*False growth.*N² was raised", text_of(marked, capsys))


def test_the_cause_and_the_remedies(data, capsys):
    text = text_of(data, capsys)
    assert "The grid, through its momentum advection" in text
    assert "With an exact step in 2.5 days (0.463 M²/N) With exact horizontal operators never" in text
    assert "With 16 layers in 12 hours (2.315 M²/N) Exact operators have no backscatter." in text
    assert "e-folds in 300 days. It costs 12.3% of the true peak, and 45.6% of the shorter true waves." in text
    assert re.search(
        r"upwinding=0.5 .*misses that.* 2\. A shorter step.* 40 days. It costs 0.4% of the true peak\.", text
    )
    assert "No single cause" in text_of(data.assign_attrs(cause="no single cause", operator=""), capsys)


def test_the_json_is_valid_and_in_si_units(data):
    found = json.loads(json.dumps(summary(data), allow_nan=False))
    assert (found["verdict"], found["onset_speed"], found["unresolved_peak"]) == ("false growth", 0.14, None)
    remedies = [(one["cost"], one["spurious_growth_rate"], one["suffices"]) for one in found["remedies"]]
    assert remedies == [(0.123, 1 / (300 * DAY), True), (0.004, 1 / (40 * DAY), False)]


def test_times_are_given_in_a_unit_that_suits_them():
    times = [e_folding(1 / seconds) for seconds in (1234.5 * DAY, DAY, 5400, 90)]
    assert times == ["1230 days", "1 day", "1.5 hours", "1.5 minutes"]


def test_the_picture_is_red_at_the_false_peak_and_blue_at_the_true_one(data):
    zone, _, _, _, depth, bars = plot(data).axes
    pixels, reach = zone.images[0].get_array(), zone.images[0].get_extent()[1]

    def colour(name):
        place = np.array([data[f"{name}_ky"], data[f"{name}_kx"]]) * 1000 / (2 * np.pi)
        return pixels[tuple(np.rint((place / reach + 1) / 2 * (len(pixels) - 1)).astype(int))]

    (red, _, blue), (other_red, _, other_blue) = colour("spurious"), colour("resolved")
    assert red > blue + 0.4
    assert other_blue > other_red + 0.4
    assert abs(np.diff(pixels[..., 1])).max() < 0.25
    assert "12 km" in [label.get_text() for label in zone.texts]

    energy, below = depth.lines[0].get_data()
    assert below[np.argmax(energy)] == 500
    assert depth.yaxis_inverted()
    true, false = ([bar.get_width() for bar in group] for group in bars.containers)
    assert true == pytest.approx(DAY * data["resolved_peak"].item() * np.array([1, 0.877, 0.996]))
    assert false == pytest.approx([DAY * data["spurious_growth_rate"].item(), 1 / 300, 1 / 40])


def test_a_released_verdict_is_still_told(capsys):
    text = text_of(xr.load_dataset(DATA / "released" / "format-2" / "check.nc"), capsys)
    for words in ("e-folds in 2.15 days, 176% as fast", "98.8%", "depth of 333 m", "The grid.", "opt_visc = 7"):
        assert words in text
