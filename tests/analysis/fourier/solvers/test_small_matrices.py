import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

from eady.analysis.fourier.solvers.small_matrices import eliminate_last, triangularize


def noise(size, seed=0):
    return np.random.default_rng(seed).standard_normal((size, 2 * size)).view(complex)


def similar(matrix):
    basis = noise(len(matrix), 1)
    return basis @ matrix @ np.linalg.inv(basis)


MATRICES = {f"{size} rows": (noise(size), 1e-7) for size in (1, 2, 3, 5, 12)} | {
    "zeros": (np.zeros((4, 4), complex), 0),
    "a rotation": (np.array([[0, 2.3, 0], [-2.3, 0, 0], [0, 0, 0]], complex), 1e-7),
    "a step's cluster at 1": (similar(np.diag([1, 1 + 2e-4j, 1 - 3e-4j, 1e-3, 0])), 1e-7),
    "a Jordan block": (similar(0.7 * np.eye(3) + np.eye(3, k=1)), 1e-2),
}


@pytest.mark.parametrize(("matrix", "tolerance"), MATRICES.values(), ids=MATRICES)
def test_the_diagonal_gets_the_eigenvalues_of_the_first_rows(matrix, tolerance):
    size = len(matrix)
    larger = np.pad(matrix, (0, 2), constant_values=3.1)
    triangularize(larger, size)
    distances = abs(larger.diagonal()[:size, None] - np.linalg.eigvals(matrix))
    assert distances[linear_sum_assignment(distances)].max() <= tolerance


def test_elimination_leaves_the_schur_complement_even_with_a_zero_on_the_diagonal():
    matrix = noise(7)
    matrix[6, 6] = 0
    expected = matrix[:4, :4] - matrix[:4, 4:] @ np.linalg.solve(matrix[4:, 4:], matrix[4:, :4])
    eliminate_last(matrix, 3)
    assert matrix[:4, :4] == pytest.approx(expected)
