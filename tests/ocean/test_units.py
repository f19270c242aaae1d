from pathlib import Path

import pytest
from support import make_case


@pytest.mark.parametrize(("unit", "speed"), [("knots", 1852 / 3600), ("km/h", 1 / 3.6), ("cm/s", 0.01)])
def test_a_speed_is_turned_into_metres_a_second(unit, speed):
    Path("cast.csv").write_text(f"depth,N2,u ({unit})\n0,1e-5,1\n4000,1e-5,1\n")
    assert make_case(profile="cast.csv", layers=2).flow == pytest.approx(speed)
