import numpy as np
import pytest
from scipy import sparse
from support import make_case

from eady.model import Model
from eady.model.stepping.factor import Factor


@pytest.mark.parametrize("lopsided", [0, 0.01])
@pytest.mark.parametrize(("grid", "size"), [("tri-b", 5), ("tri-c", 30), ("quad-a", 64)])
def test_the_factorization_solves(grid, size, lopsided):
    matrix = Model(make_case(grid=grid, nx=size, ny=size)).barotropic.matrix(1e-6)
    matrix += lopsided * sparse.triu(matrix, 1)
    expected = np.random.default_rng(0).random(matrix.shape[0])
    values = matrix @ expected
    Factor(matrix).solve(values)
    assert values == pytest.approx(expected, abs=1e-9)
