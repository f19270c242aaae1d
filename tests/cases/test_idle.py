import re
from pathlib import Path

import pytest
from support import SECTIONS, make_case

from eady.cases import InputError, load_case


def test_a_profile_and_thicknesses_replace_a_shipped_cases_keys():
    case = make_case(profile="thermocline", thicknesses="10, 2*45, 900")
    assert (case.scheme.layers, case.physics.depth) == (4, 1000)
    assert list(case.column.thickness) == [900, 45, 45, 10]
    replaced = {SECTIONS[key] for key in ("richardson", "buoyancy_frequency", "layers", "depth")}
    assert not replaced & case.settings().keys()
    Path("again.toml").write_text(case.to_toml())
    assert load_case("again.toml").settings() == case.settings()


def test_derived_values_follow_an_update():
    case = make_case("thermocline")
    shallow = case.updated({"scheme.cut_depth": 500})
    assert shallow.physics.richardson == make_case("thermocline", cut_depth=500).physics.richardson
    assert shallow.physics.richardson < case.physics.richardson / 2
    assert shallow.updated({"scheme.cut_depth": None}).physics.depth == 4000


@pytest.mark.parametrize(("cut", "depth"), [(64, 30), (65, 100), (1e4, 200)])
def test_cut_depth_keeps_the_layers_whose_middles_lie_above_it(cut, depth):
    assert make_case(thicknesses=[10, 20, 70, 100], cut_depth=cut).physics.depth == depth


def test_a_cut_must_leave_two_layers():
    with pytest.raises(InputError, match="fewer than two"):
        make_case("thermocline", cut_depth=15)


@pytest.mark.parametrize(
    ("name", "keys", "idle"),
    [
        ("thermocline", {}, {"richardson": 100}),
        ("thermocline", {}, {"buoyancy_frequency": 2e-3}),
        ("thermocline", {}, {"layers": 16}),
        ("thermocline", {}, {"depth": 3000}),
        ("baroclinic", {"profile": "thermocline"}, {"richardson": 3}),
        ("baroclinic", {}, {"stratification_floor": 1e-8}),
        ("baroclinic", {}, {"cut_depth": 100}),
        ("baroclinic", {}, {"x_period": 1e5}),
        ("baroclinic", {}, {"upwinding": 0.25}),
        ("baroclinic", {}, {"backscatter": 1}),
        ("baroclinic", {"viscosity": 0.01}, {"divergence_factor": 2}),
        ("baroclinic", {"grid": "hex-c"}, {"divergence_factor": 2}),
        ("baroclinic", {"grid": "hex-c", "harmonic_viscosity": 10}, {"backscatter": 1}),
        ("baroclinic", {"grid": "continuous"}, {"vertical_viscosity": 1e-4}),
        ("baroclinic", {"grid": "continuous"}, {"vertical": "mpas"}),
        ("baroclinic", {"grid": "continuous"}, {"bottom_drag": 0.0025}),
        ("baroclinic", {"grid": "continuous"}, {"gm": 100}),
        ("baroclinic", {"grid": "hex-c"}, {"redi": 100}),
        ("baroclinic", {"grid": "tri-a"}, {"flow_aware": "fesom-7"}),
        ("baroclinic", {}, {"gamma1": 0.2}),
        ("baroclinic", {}, {"critical_slope": 0.002}),
        ("baroclinic", {}, {"veering": False}),
    ],
)
def test_an_override_without_effect_is_refused(name, keys, idle):
    make_case(name, **keys)
    with pytest.raises(InputError, match=re.escape(f"{SECTIONS[next(iter(idle))]} would have no effect")):
        make_case(name, **keys, **idle)


def test_a_file_may_not_hold_both_a_key_and_its_replacement():
    Path("both.toml").write_text("[scheme]\nlayers = 3\nthicknesses = [10, 20]")
    with pytest.raises(InputError, match=r"scheme\.layers would have no effect"):
        load_case("both.toml")


def test_none_removes_a_key_and_what_hangs_on_it():
    case = make_case("thermocline", stratification_floor=1e-6, cut_depth=900)
    plain = case.updated({"physics.profile": "None", "scheme.thicknesses": "none", "scheme.layers": 5})
    assert plain.settings() == make_case(coriolis=1e-4, layers=5).settings()


def test_another_grid_or_order_drops_what_it_cannot_use():
    case = make_case(buoyancy_order=3, upwinding=0.25, harmonic_viscosity=10, backscatter=1.5)
    assert case.updated({"scheme.buoyancy_order": 4}).scheme.upwinding == 0
    other = case.updated({"scheme.grid": "hex-c"}).scheme
    assert (other.backscatter, other.upwinding, other.harmonic_viscosity) == (0, 0.25, 10)
    assert case.updated({"scheme.grid": "continuous"}).scheme.harmonic_viscosity == 0


def test_fesoms_closures_go_with_its_grid_but_the_ideal_grid_keeps_the_eddy_schemes():
    keys = {"gm": 80, "deep_share": 0.6, "flow_aware": "fesom-5", "gamma2": 0.3}
    case = make_case(bottom_drag=0.0025, **keys)
    for grid, kept in {"hex-c": {"bottom_drag": 0.0025}, "continuous": {}}.items():
        assert case.updated({"scheme.grid": grid}).settings() == make_case(grid=grid, **kept).settings()
    assert case.updated({"scheme.grid": "ideal"}).eddies == case.eddies
    assert case.updated({"scheme.flow_aware": None}).scheme.gamma2 == 0.285
