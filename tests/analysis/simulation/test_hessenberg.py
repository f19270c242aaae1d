import numpy as np
import pytest

from eady.analysis.simulation.hessenberg import eigenvalues


@pytest.mark.parametrize("kind", [float, complex])
@pytest.mark.parametrize("size", [1, 2, 80])
def test_the_eigenvalues_are_numpys_and_the_matrices_stay(size, kind):
    matrices = np.triu(np.random.default_rng(0).standard_normal((3, size, 2 * size)).view(kind)[..., :size], -1)
    matrices[1, size // 2 :] = 0  # as in a record that holds all its vector will ever become
    matrices = 0.1 * matrices + np.eye(size, k=-1) * [[[1]], [[0]], [[1]]]
    before = matrices.copy()
    distances = abs(eigenvalues(matrices)[:, :, None] - np.linalg.eigvals(before)[:, None])
    assert max(distances.min(1).max(), distances.min(2).max()) < 1e-8
    assert (matrices == before).all()
