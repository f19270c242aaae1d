"""A verdict's report says what its file holds."""

import re

import numpy as np
import pytest
import xarray as xr
from sample_verdict import sample_verdict
from support import DATA

from eady.cli.reports import report
from eady.runtime.units import DAY


@pytest.fixture
def data():
    return sample_verdict()


def text_of(data, capsys):
    report(data)
    return " ".join(capsys.readouterr().out.split())


def test_the_false_mode_is_given_in_days_km_and_metres(data, capsys):
    text, rate = text_of(data, capsys), data["spurious_growth_rate"].item()
    km, speed = (
        2 * np.pi / np.hypot(data["spurious_kx"], data["spurious_ky"]).item() / 1000,
        data["spurious_group_speed"].item(),
    )
    assert text.startswith(f"FALSE GROWTH: a false mode e-folds in {1 / rate / DAY:.3g} days, ")
    assert f"({rate / 1e-5:.3f} M²/N), on waves of {km:.3g} km ({km / 6:.1f} spacings)" in text
    assert "strongest at a depth of 500 m, and takes its energy from errors in momentum advection" in text
    assert data["mode_depth"] == 500
    assert "a current of up to 0.35 m/s at 45° to the mesh's rows, at rest on the bottom" in text
    assert "reaches 0.14 m/s, which is 40% of its speed" in text
    assert f"stops this mode at about {data['saturation_velocity'].item():.2g} m/s" in text
    assert f"group speed is {speed:.2g} m/s, or {speed / rate / 1000:.2g} km" in text
    assert "Doubtful" not in text
    marked = data.assign(
        branch_raised=data["branch_role"] == "fastest", branch_round_off=data["branch_role"] == "resolved"
    )
    assert re.search("round-off may have made it.*False growth.*N² was raised", text_of(marked, capsys))


def test_the_cause_and_the_remedies(data, capsys):
    text = text_of(data, capsys)
    assert "The grid, through its momentum advection" in text
    assert "With an exact time step in 2.5 days (0.463 M²/N) With exact horizontal operators never" in text
    assert "With 16 layers in 12 hours (2.315 M²/N) Exact operators have no backscatter." in text
    assert "300 days. It changes the scheme's peak by -12.3%, and the growth of shorter true waves by -45.6%." in text
    assert re.search(
        r"upwinding=0.5 .*falls short.* 2\. A shorter step.* 40 days. It changes the scheme's peak by -0.4%\.", text
    )
    assert "No single cause" in text_of(data.assign_attrs(cause="no single cause", operator=""), capsys)


def test_a_released_verdict_is_still_told(capsys):
    text = text_of(xr.load_dataset(DATA / "released" / "format-2" / "check.nc"), capsys)
    for words in ("e-folds in 2.15 days, 176% as fast", "98.8%", "depth of 333 m", "The grid.", "opt_visc = 7"):
        assert words in text
