import numpy as np
import pytest

from eady.ocean.sphere import read_degrees


@pytest.mark.parametrize(
    ("text", "degrees"),
    [
        ("-52.5", -52.5),
        ("71.5W", -71.5),
        ("12 30.00 N", 12.5),
        ("12°S 30.0'", -12.5),
        ("3 30 36 east", 3.51),
        ("−52,125", -52.125),
        ("12 30,6 N", 12.51),
        ("x", np.nan),
    ],
)
def test_coordinates_as_people_write_them(text, degrees):
    assert read_degrees(text) == pytest.approx(degrees, nan_ok=True)
