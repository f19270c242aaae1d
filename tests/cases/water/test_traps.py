"""Tables that give wrong numbers in silence, unless the reader takes care."""

from pathlib import Path

import gsw
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from support import DATA, eady, make_case

from eady.analysis import inspect
from eady.cases import InputError, load_case
from eady.cases.water.profile import real_profiles

COLUMNS = DATA / "faults" / "columns"


def column(name, layers=4, **settings):
    """Top first."""
    layering = {"scheme.layers": layers} if layers else {}
    return inspect(COLUMNS / name, layering | settings).isel(z=slice(None, None, -1))


def rotation(latitude):
    return float(gsw.f(latitude))


def from_text(text, **keys):
    Path("p.csv").write_text(text)
    return make_case(profile="p.csv", **keys)


@pytest.mark.parametrize("floor", [None, 1e-8])
def test_noise_is_averaged_before_it_is_judged(floor):
    noisy = column("noisy_ctd.csv", **{"physics.stratification_floor": floor})
    assert (noisy["profile_stratification"] < 0).mean() > 0.2
    assert_allclose(column("clean_ctd.csv")["stratification"], [1.51e-6, 0.92e-6, 0.58e-6, 0.37e-6], rtol=0.01)
    assert_allclose(noisy["stratification"], column("clean_ctd.csv")["stratification"], rtol=0.03)
    assert "raised" not in noisy["stratification"].attrs["comment"]


def test_the_curves_of_a_noisy_cast_are_smooth_and_have_the_layers_means():
    found = make_case(profile=COLUMNS / "noisy_ctd.csv", thicknesses=[100, 400, 700, 1300]).column
    _, squared = found.curves()
    assert len(squared.x) == 9
    assert squared(np.linspace(-2500, 0, 999)).min() > 0
    assert_allclose(np.diff(squared.antiderivative()(found.interfaces)) / found.thickness, found.stratification, 1e-5)
    assert 3e-7 < found.stratification[0] < 4e-7  # It reaches below the data, whose last row is only noise.


def test_an_unstable_layer_is_named_and_never_raised_in_silence():
    text = "depth,N2,u\n0,2e-5,0.3\n100,2e-5,0.2\n101,-1e-7,0.2\n300,-1e-7,0.1\n301,4e-6,0.1\n600,4e-6,0"
    layers = [101, 99, 100, 300]
    with pytest.raises(InputError, match=r"layers at 101 to 300 m.*physics\.stratification_floor"):
        from_text(text, thicknesses=layers)
    found = from_text(text, thicknesses=layers, stratification_floor=1e-8).column
    assert_allclose(found.stratification, [4e-6, 1e-8, 1e-8, 2e-5], rtol=0.01)
    assert_array_equal(found.raised, [False, True, True, False])
    assert "to 1e-08 1/s² in the layers at 101 to 300 m, 33.2% of the depth" in found.notes[0]


def test_a_current_that_ends_early_stays_near_its_data():
    found = column("adcp_ends_early.csv")
    assert 0.04 < found["flow"].min() < found["flow"].max() < 0.3
    assert "reach from 0 to 600 m" in found["stratification"].attrs["comment"]
    deep = column("short_cast.csv", None, **{"scheme.thicknesses": "6*1000"})
    assert abs(deep["flow"][2:]).max() < 0.1
    assert "ends at 2000 m" in deep["stratification"].attrs["comment"]


def test_the_slope_between_two_noisy_rows_is_not_carried_on():
    depth = np.arange(0, 2001, 2)
    flow = 0.3 * np.exp(-depth / 700) + 0.03 * (-1) ** np.arange(len(depth))
    rows = "\n".join(f"{z},1e-5,{u}" for z, u in zip(depth, flow, strict=True))
    assert abs(from_text(f"depth,N2,u\n{rows}", thicknesses=[2000, 500, 500]).flow[0]) < 0.15


def test_flagged_samples_are_left_out():
    found = column("float_flagged.nc", 7, **{"physics.coriolis": -1e-4})
    assert float(found["deformation_radius"]) == pytest.approx(16.4e3, rel=0.005)
    assert "PSAL that are flagged bad are left out: 1" in found["stratification"].attrs["comment"]


def test_zeros_under_the_floor_are_no_water():
    assert float(column("zeros_below_bottom.csv")["thickness"].sum()) == pytest.approx(1670)
    table = "depth,N2,u\n0,2e-5,0.3\n500,4e-6,0.1\n900,0,0\n1300,0,0"
    assert from_text(table).column.profile.depth[-1] == 500


def test_heights_count_from_the_bottom():
    top = column("positive_up.nc").isel(z=0)
    assert (float(top["stratification"]), float(top["flow"])) == pytest.approx((1.8e-5, 0.198), rel=0.01)
    table = from_text("height,N2,u\n0,1e-6,0\n300,5e-6,0.1\n1000,2e-5,0.3").column.profile
    assert_array_equal([table.depth, table.stratification], [[0, 700, 1000], [2e-5, 5e-6, 1e-6]])


def test_a_density_near_one_is_in_grams():
    found = from_text("depth,density,u\n0,1.025,0.3\n500,1.026,0.1\n1000,1.027,0", depth=1000).column
    assert_allclose(found.stratification, 9.81 / 1026 / 500, rtol=1e-3)


@pytest.mark.parametrize(
    ("name", "words"),
    [("fesom_column.nc", "temp as potential"), ("mpas_monthly.nc", "activeTracers_temperature as potential")],
)
def test_a_models_temperature_is_potential(name, words):
    found = column(name)
    assert words in found["stratification"].attrs["comment"]
    assert float(found["flow"][0]) == pytest.approx(0.22, abs=0.01)


def test_the_latitude_of_a_table_gives_f():
    assert float(column("latitude.csv")["deformation_radius"]) == pytest.approx(65.6e3, rel=0.002)
    case = from_text("# Latitude: 33 30.0 S\ndepth,N2,u\n0,2e-5,0.3\n4000,4e-6,0.1")
    assert case.physics.coriolis == pytest.approx(rotation(-33.5))
    assert case.updated({"physics.profile": "drake-passage"}).physics.coriolis == pytest.approx(rotation(-58.5))
    assert case.updated({"physics.profile": "thermocline"}).physics.coriolis == -1e-4


@pytest.mark.parametrize("name", ["baroclinic", "thermocline", "e3sm", DATA / "released/format-2/imported.toml"])
def test_a_default_f_gives_way_to_the_profiles(name):
    case = load_case(name, {"physics.profile": "gulf-stream-mean"})
    assert case.physics.coriolis == pytest.approx(rotation(35.5))
    assert not [note for note in case.column.notes if "sets f" in note]


@pytest.mark.parametrize(
    ("line", "coriolis", "noted"),
    [("coriolis = 9e-5", 9e-5, False), ("coriolis = -1e-4", -1e-4, True), ("latitude = 50", rotation(50), True)],
)
def test_the_users_f_stays_and_a_large_difference_is_noted(line, coriolis, noted):
    Path("mine.toml").write_text(f"[physics]\n{line}")
    case = load_case("mine.toml", {"physics.profile": "gulf-stream-mean"})
    assert case.physics.coriolis == pytest.approx(coriolis)
    assert any("profile's latitude of 35.5°" in note for note in case.column.notes) == noted


def test_a_latitude_replaces_f_and_the_reverse():
    case = make_case(latitude=-23.4)
    assert case.physics.coriolis == pytest.approx(rotation(-23.4))
    assert case.updated({"physics.coriolis": 7e-5}).settings()["physics.coriolis"] == 7e-5
    Path("stored.toml").write_text(case.to_toml())
    assert load_case("stored.toml").settings() == case.settings()
    assert "f = -5.792e-05 1/s" in eady("inspect stored.toml")
    for keys, cause in (({"latitude": 0}, "equator"), ({"latitude": 30, "coriolis": 1e-4}, "no effect")):
        with pytest.raises(InputError, match=cause):
            make_case(**keys)
    with pytest.raises(InputError, match=r"equator.*physics\.latitude"):
        from_text("lat,depth,N2,u\n0,0,2e-5,0.3\n0,4000,4e-6,0.1")


def test_the_shipped_columns_have_their_latitudes_speeds_and_credit():
    listed = eady("cases")
    assert len(real_profiles()) == 8
    for name, title in real_profiles().items():
        table = make_case(profile=name).column.profile
        assert f"at {np.hypot(*table.velocity.T).max():.2f} m/s ({abs(table.latitude):.2f}°" in title
        assert title in listed
    assert make_case(profile="barents-winter", thicknesses=[9, 8, 233]).column.raised.tolist() == [True, False, True]
    assert "Did you mean 'drake-passage'" in eady("inspect e3sm --set physics.profile=drake-pasage", status=2)
    assert "f = 8.469e-05 1/s" in eady("inspect gulf-stream-mean")


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("cast.cnv", "no flow.*eady profile"),
        ("cast_ct1.csv", "no flow.*eady profile"),
        ("current.lad", "no stratification.*eady profile"),
        ("small_box.nc", "gridded.*eady profile FILE --at"),
    ],
)
def test_what_is_no_whole_column_points_to_eady_profile(name, cause):
    with pytest.raises(InputError, match=cause):
        column(name)
