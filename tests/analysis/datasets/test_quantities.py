from eady.analysis.datasets.quantities import e_folding, percent
from eady.runtime.units import DAY


def test_times_are_given_in_a_unit_that_suits_them():
    times = [e_folding(1 / seconds) for seconds in (1234.5 * DAY, DAY, 5400, 90)]
    assert times == ["1230 days", "1 day", "1.5 hours", "1.5 minutes"]


def test_a_small_share_does_not_read_as_none():
    assert [percent(share) for share in (0, 0.00063, 0.0714, 0.994, 1)] == ["0%", "0.063%", "7.1%", "99%", "100%"]
