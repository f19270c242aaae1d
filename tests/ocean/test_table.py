"""Tables that would silently give wrong numbers if their columns were taken as they are named."""

import pytest
from numpy.testing import assert_allclose, assert_array_equal
from support import case_with_table, column_in


def test_flagged_samples_are_left_out():
    found = column_in("float_flagged.nc", 7, **{"physics.coriolis": -1e-4})
    assert float(found["deformation_radius"]) == pytest.approx(16.4e3, rel=0.005)
    assert "PSAL that are flagged bad are left out: 1" in found["stratification"].attrs["comment"]


def test_zeros_under_the_floor_are_no_water():
    assert float(column_in("zeros_below_bottom.csv")["thickness"].sum()) == pytest.approx(1670)
    table = "depth,N2,u\n0,2e-5,0.3\n500,4e-6,0.1\n900,0,0\n1300,0,0"
    assert case_with_table(table).column.profile.depth[-1] == 500


def test_heights_count_from_the_bottom():
    top = column_in("positive_up.nc").isel(z=0)
    assert (float(top["stratification"]), float(top["flow"])) == pytest.approx((1.8e-5, 0.198), rel=0.01)
    table = case_with_table("height,N2,u\n0,1e-6,0\n300,5e-6,0.1\n1000,2e-5,0.3").column.profile
    assert_array_equal([table.depth, table.stratification], [[0, 700, 1000], [2e-5, 5e-6, 1e-6]])


def test_a_density_near_one_is_in_grams():
    found = case_with_table("depth,density,u\n0,1.025,0.3\n500,1.026,0.1\n1000,1.027,0", depth=1000).column
    assert_allclose(found.stratification, 9.81 / 1026 / 500, rtol=1e-3)


@pytest.mark.parametrize(
    ("name", "words"),
    [("fesom_column.nc", "temp as potential"), ("mpas_monthly.nc", "activeTracers_temperature as potential")],
)
def test_a_models_temperature_is_potential(name, words):
    found = column_in(name)
    assert words in found["stratification"].attrs["comment"]
    assert float(found["flow"][0]) == pytest.approx(0.22, abs=0.01)
