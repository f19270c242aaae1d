import pytest

from eady.runtime.bisection import bisect


@pytest.mark.parametrize("sign", [1, -1])
def test_the_border_stays_between_a_point_that_passes_and_one_that_fails(sign):
    good, bad = bisect(lambda x: sign * x < 0.37, 0.0, sign * 2.0, lambda a, b: abs(a - b) < 1e-3)
    assert 0.369 < sign * good < 0.37 <= sign * bad < 0.371
