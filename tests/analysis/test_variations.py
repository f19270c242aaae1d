"""Each variation takes one source of error away, and leaves all else."""

import numpy as np
import pytest
from support import MIXING, make_case, stepped_case

from eady.analysis import variations

CASE = stepped_case("fesom", momentum="avi", vertical="fesom", vertical_limiter=True)


def changes(varied):
    before, after = CASE.settings(), varied.settings()
    return {key.partition(".")[2]: after.get(key) for key in before | after if before.get(key) != after.get(key)}


def test_the_flow_the_step_the_friction_and_the_grid():
    assert changes(variations.with_flow(CASE, 40, 0.5)) == {"flow_angle": 40, "flow_shift": 0.5}
    assert changes(variations.with_exact_step(CASE)) == {"stepping": "exact"}
    assert changes(variations.without_friction(CASE)) == dict.fromkeys([*MIXING, "viscosity", "diffusivity"], 0)
    ideal = {"grid": "ideal", "momentum": "standard", "buoyancy_order": 2, "upwinding": 0}
    assert changes(variations.with_ideal_grid(CASE)) == ideal


@pytest.mark.parametrize("case", [CASE, CASE.updated({"scheme.cut_depth": 1200}), make_case(layers=5)])
def test_split_layers_fill_the_same_column(case):
    split = variations.with_split_layers(case, 3)
    assert split.column.thickness == pytest.approx(np.repeat(case.column.thickness / 3, 3))
    assert (split.scheme.vertical, split.scheme.vertical_limiter) == ("standard", False)


@pytest.mark.parametrize("keys", [{"layers": 7}, {"thicknesses": 100 * 1.3 ** np.arange(9), "cut_depth": 1700}])
def test_merged_layers_fill_the_same_column(keys):
    case = make_case(profile="thermocline", **keys)
    merged = variations.with_merged_layers(case, 3)
    assert (case.scheme.layers, merged.scheme.layers) == (7, 3)
    assert merged.column.depth == pytest.approx(case.column.depth)
    if "thicknesses" in keys:
        assert merged.column.interfaces == pytest.approx(case.column.interfaces[[0, 3, 5, 7]])


def test_refinement_shrinks_friction_as_fast_as_the_grids_errors():
    """The speeds stay, since their coefficients hold the spacing cubed."""
    friction = {name: value / 4 for name, value in MIXING.items()}
    assert changes(variations.refined(CASE, 0.5)) == {"spacing": 15000, "dt": 250} | friction
    assert variations.refined(make_case(), 0.5).run.dt is None


def test_drag_and_the_eddy_schemes_count_as_friction():
    closed = make_case(bottom_drag=0.004, gm=80, redi=40, critical_slope=0.002, redi_floor=20)
    finer, bare = variations.refined(closed, 0.5), variations.without_friction(closed)
    assert (finer.scheme.bottom_drag, finer.eddies.gm, finer.eddies.redi, finer.eddies.redi_floor) == (0.001, 20, 10, 5)
    assert (bare.scheme.bottom_drag, bare.eddies.active) == (0, False)
