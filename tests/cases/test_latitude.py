"""Which of a case, its latitude and its profile sets f."""

from pathlib import Path

import gsw
import pytest
from support import DATA, case_with_table, column_in, eady, make_case

from eady.cases import InputError, load_case


def rotation(latitude):
    return float(gsw.f(latitude))


def test_the_latitude_of_a_table_gives_f():
    assert float(column_in("latitude.csv")["deformation_radius"]) == pytest.approx(65.6e3, rel=0.002)
    case = case_with_table("# Latitude: 33 30.0 S\ndepth,N2,u\n0,2e-5,0.3\n4000,4e-6,0.1")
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
        case_with_table("lat,depth,N2,u\n0,0,2e-5,0.3\n0,4000,4e-6,0.1")
