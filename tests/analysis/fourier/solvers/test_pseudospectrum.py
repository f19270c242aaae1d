import numpy as np
import pytest
from support import make_case

from eady.analysis.bridge.problem import set_up
from eady.analysis.fourier.solvers import secular
from eady.analysis.fourier.solvers.plane import Plane
from eady.analysis.fourier.solvers.pseudospectrum import clear_line

COUNT = 24


@pytest.fixture(params=["bc1", "fesom2"], ids=["rates", "factors"])
def plane(request):
    system, k = set_up(make_case(request.param, layers=2), None, [1e-5, 0], 1)
    return Plane(system.waves(k)[0])


def place(plane):
    """The centre of a cluster, and a line that passes it."""
    return (1.0, 2.2) if plane.growth(np.array(-1.0)) > 0 else (-1.0, 0.0)


def proof(plane, roots, nodes, line, blurred=True):
    """A polynomial that is written out blurs a multiple root, and one in factors does not."""

    def log_p(z):
        return np.log(np.polyval(np.poly(roots), z)) if blurred else np.log(z[:, None] - roots).sum(1)

    corrections = secular.corrections(nodes, log_p(nodes))
    return clear_line(plane, log_p, nodes, corrections, np.argsort(abs(corrections)), line)


def ring(centre, radius):
    return centre + radius * np.exp(2j * np.pi * (np.arange(COUNT) + 0.3) / COUNT)


def test_a_blurred_cluster_hides_no_root_beyond_a_line_that_passes_it(plane):
    centre, line = place(plane)
    assert proof(plane, np.full(COUNT, centre), ring(centre, 0.45), line) == line


@pytest.mark.parametrize("beyond", [0.05, 0.5, 0.3 + 4j])
def test_a_root_beyond_the_line_is_noticed(plane, beyond):
    centre, line = place(plane)
    roots = np.append(np.full(COUNT - 1, centre), line + beyond)
    assert proof(plane, roots, ring(centre, 0.4), line) is None


def test_nodes_that_could_be_better_are_not_taken_for_blurred(plane):
    centre, line = place(plane)
    assert proof(plane, np.full(COUNT, centre), ring(centre, 0.45), line, blurred=False) is None
