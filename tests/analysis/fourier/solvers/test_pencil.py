import numpy as np
import pytest
from support import UNROUND, make_case

from eady.analysis.bridge.problem import set_up
from eady.analysis.fourier.solvers.pencil import Pencil
from eady.cases.catalogue import STEPPINGS

POINTS = np.array([0.3 + 0.2j, 1.1j, -2, 1.001 + 0.01j, 0.01, 40 - 3j, 0.9j - 0.4, 1e-3j, 7])


@pytest.fixture(params=STEPPINGS)
def wave(request):
    surface = {"gravity": 3.3} if request.param == "exact" else {}
    mixing = {"vertical_viscosity": 0.03, "vertical_diffusivity": 0.007}
    case = make_case("icon-r2b9", layers=5, stepping=request.param, **mixing, **surface, **UNROUND)
    system, k = set_up(case, None, [1.3e-4, -0.7e-4], 1)
    return system.waves(k)[0]


def test_determinants_and_solves_are_those_of_the_matrix(wave):
    pencil = Pencil(wave)
    shifted = POINTS[:, None, None] * np.eye(pencil.size) - wave.matrix()[0] / pencil.plane.unit
    signs, logs = np.linalg.slogdet(shifted)
    assert np.exp(pencil.log_determinants(POINTS) - logs) == pytest.approx(signs, abs=1e-7)
    given = np.random.default_rng(0).standard_normal(2 * pencil.size).view(complex)
    for point, matrix in zip(POINTS, shifted, strict=True):
        expected = np.linalg.solve(matrix, given)
        assert pencil.solve(point, given) == pytest.approx(expected, abs=1e-7 * abs(expected).max())


def test_a_determinant_does_not_depend_on_its_company(wave):
    pencil = Pencil(wave)
    alone = [pencil.log_determinants(point[None])[0] for point in POINTS]
    assert pencil.log_determinants(POINTS).tolist() == alone
