"""Arnoldi's method on matrices whose eigenpairs are known."""

import numpy as np
import pytest

from eady.analysis.simulation.arnoldi import Arnoldi

LENGTH = 60
LEADING = np.array([1.7 * np.exp(0.4j), 1.69 * np.exp(-1.1j)])  # They grow almost alike, and so they beat.
BOTH = np.arange(2)


@pytest.fixture(scope="module")
def problem():
    """A matrix that is not normal, and two vectors to start from."""
    rng = np.random.default_rng(0)
    values = np.append(LEADING, np.exp(2j * np.pi * rng.random(LENGTH - 2)))
    vectors = np.eye(LENGTH) + 0.1 * rng.standard_normal((LENGTH, LENGTH))
    return vectors * values @ np.linalg.inv(vectors), rng.standard_normal((2, 2 * LENGTH)).view(complex)


def filled(arnoldi, matrix):
    while arnoldi.remaining:
        arnoldi.add(arnoldi.newest @ matrix.T)
    return arnoldi


def test_beating_modes_are_separated_within_their_uncertainty(problem):
    matrix, start = problem
    arnoldi = filled(Arnoldi(start, 35), matrix)
    ritz = arnoldi.ritz(BOTH, 2)
    assert (abs(ritz.factor / LEADING - 1) < ritz.uncertainty).all()
    assert ritz.uncertainty.max() < 1e-5
    modes = arnoldi.ritz_vectors(BOTH, ritz.coordinates)
    assert np.linalg.norm(modes, axis=2) == pytest.approx(1)
    assert abs(modes @ matrix.T - LEADING[:, None] * modes).max() < 1e-5


def test_an_extended_basis_is_one_that_was_long_from_the_start(problem):
    matrix, start = problem
    extended = filled(Arnoldi(start, 7), matrix)
    extended.extend(np.array([1]), 5)
    assert filled(extended, matrix).newest == pytest.approx(filled(Arnoldi(start[1:], 12), matrix).newest)


def test_a_restart_goes_on_from_where_plain_stepping_leads(problem):
    matrix, start = problem
    arnoldi = filled(Arnoldi(start, 7), matrix)
    arnoldi.restart(np.array([1]))
    stepped = np.linalg.matrix_power(matrix, 7) @ start[1]
    assert arnoldi.newest[0] == pytest.approx(stepped / np.linalg.norm(stepped))


def test_a_basis_that_breaks_down_gives_the_exact_factor():
    start = np.array([[1.0, 2, 0, 0, 0], [0, 0, 3, 0, 0]])
    ritz = filled(Arnoldi(start, 5), np.diag([0.3, 1.4, 0.8, 5, 5])).ritz(BOTH, 1)
    assert ritz.factor[:, 0] == pytest.approx([1.4, 0.8])
    assert ritz.uncertainty.max() < 1e-14


def test_a_vector_that_vanishes_has_no_growth_and_leaves_the_others_alone():
    """The first three coordinates form a Jordan block of the eigenvalue 0."""
    matrix = np.diag([1.0, 1, 0], -1) + np.diag([0, 0, 0, 1.3])
    ritz = filled(Arnoldi(np.eye(4)[[0, 3]], 4), matrix).ritz(BOTH, 1)
    assert ritz.factor[:, 0] == pytest.approx([0, 1.3])
    assert ritz.uncertainty[1] < 1e-14
