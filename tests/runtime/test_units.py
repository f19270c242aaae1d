import math

import pytest

from eady.runtime.units import read_duration


@pytest.mark.parametrize(
    ("text", "seconds"),
    [("2e6", 2e6), ("90s", 90), (" 1.5 Hours ", 5400), ("30d", 2_592_000), ("1e1days", 864_000), ("1y", 31_536_000)],
)
def test_durations(text, seconds):
    assert read_duration(text) == seconds


@pytest.mark.parametrize("text", ["", "soon", "d", "3 weeks", "-5d", "1,5d", "inf", "nan"])
def test_what_is_no_duration_is_nan(text):
    assert math.isnan(read_duration(text))
