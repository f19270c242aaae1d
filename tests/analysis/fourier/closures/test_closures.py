"""Bottom drag, GM and Redi in the Fourier route: symmetry, budgets and convergence."""

import numpy as np
import pytest
from support import (
    GRIDS,
    case_with_closures,
    in_units,
    unit_vector,
)

from eady.analysis import analyze, modes

K = np.array([[1.6e-5, 7e-6], [-4e-5, 9e-5]])


@pytest.mark.parametrize("grid", GRIDS)
def test_turning_the_flow_and_the_waves_by_the_lattices_angle_changes_nothing(grid):
    order = {} if grid == "tri-c" else {"buoyancy_order": 3, "upwinding": 0.7}
    case = case_with_closures(grid, **order)

    def rates(angle):
        turned = K @ [unit_vector(angle), unit_vector(angle + 90)]
        return in_units(analyze(case.updated({"physics.flow_angle": 23 + angle}), wavevectors=turned))

    angle = 60 if case.scheme.corners == 3 else 90
    assert rates(angle) == pytest.approx(rates(0), abs=1e-10)
    assert abs(rates(angle / 2) - rates(0)).max() > 1e-4


@pytest.mark.parametrize("gravity", [np.inf, 2.7])
@pytest.mark.parametrize("grid", ["tri-b", "tri-c", "hex-c", "quad-a"])
def test_budgets_close_with_a_term_for_each_closure(grid, gravity):
    found = modes(case_with_closures(grid, gravity=gravity), wavevectors=K[:1])
    assert in_units(found) > 0.02
    assert np.nanmax(abs(in_units(found, "budget").sum(-1) - in_units(found, "mode_growth_rate"))) < 1e-10
    closures = found["budget"].isel(wavevector=0, mode=0, term=slice(8, None))
    assert list(closures["term"]) == ["bottom_drag", "gm", "redi"][: 3 if grid == "tri-b" else 1]
    assert closures[0] < 0
    assert (abs(closures) > 1e-7 * found.attrs["growth_unit"]).all()


def test_tri_b_tends_to_the_ideal_grid_with_its_eddy_schemes():
    def rate(grid, **keys):
        return in_units(analyze(case_with_closures(grid, **keys), wavevectors=K[:1])).item()

    coarse, fine = (abs(rate("tri-b", spacing=spacing) - rate("ideal")) for spacing in (4000, 2000))
    assert coarse / fine == pytest.approx(4, rel=0.05)
    assert (
        fine
        < abs(rate("ideal", gm=0, redi=0, deep_share=None, critical_slope=None, redi_floor=None) - rate("ideal")) / 20
    )
