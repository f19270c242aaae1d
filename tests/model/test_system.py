import pytest
from support import GRIDS, make_case

from eady.model import Model
from eady.model.equations.domain import PRESSURE_MATRIX


@pytest.mark.parametrize("grid", GRIDS)
def test_the_size_of_the_pressure_matrix_is_foreseen(grid):
    stiffness = Model(make_case(grid=grid, nx=10, ny=10, layers=2)).barotropic.stiffness
    assert (stiffness.shape[0] / 100, stiffness.nnz / 100) == pytest.approx(PRESSURE_MATRIX[grid], rel=0.05)
