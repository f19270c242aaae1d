"""A Fourier mode as the start of a run."""

import numpy as np
import pytest
from support import UNROUND, make_case

from eady.analysis import analyze, eigenmodes, mode_state
from eady.cases import InputError
from eady.model import Model, Stepper
from eady.model.stepping.stepper import evolve


@pytest.fixture(scope="module")
def model():
    return Model(make_case(nx=5, ny=4, layers=3, spacing=40000, richardson=0.6, dissipation=0.01, **UNROUND))


def growth(model, state):
    energies = [sum(model.energies(one)) for one in (state, evolve(Stepper(model, 50), 4, state))]
    return np.log(energies[1] / energies[0]) / 400


def test_the_default_is_the_meshs_fastest_mode(model):
    assert growth(model, mode_state(model)) == pytest.approx(analyze(model.case)["growth_rate"].max().item(), rel=1e-5)


@pytest.mark.parametrize("rank", [0, 2])
def test_the_rank_counts_from_the_fastest_and_the_speed_is_about_a_millimetre_a_second(model, rank):
    k = 2 * np.pi * np.linalg.solve(model.mesh.periods, [1, 1])
    state = mode_state(model, 1.01 * k, rank)
    assert growth(model, state) == pytest.approx(eigenmodes(model.case, k)["growth_rate"][rank].item(), rel=1e-5)
    assert sum(model.energies(state)) == pytest.approx(1e-3**2 / 4)


def test_what_is_no_mode_is_refused(model):
    for rank in (-1, 14):
        with pytest.raises(InputError, match="Choose from 0 to 13"):
            mode_state(model, rank=rank)
    with pytest.raises(InputError, match="does not fit"):
        mode_state(model, 2 * np.pi * np.linalg.solve(model.mesh.periods, [1.1, 0]))
    with pytest.raises(InputError, match="irregular mesh"):
        mode_state(Model(model.case.updated({"mesh.jitter": 0.1})))
