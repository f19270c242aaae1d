"""What a scheme's modes are compared with."""

from pathlib import Path

import numpy as np
import pytest
from support import STRETCHED, make_case

from eady.analysis import modes
from eady.analysis.bridge.problem import set_up
from eady.analysis.fourier.continuous.truth import Truth
from eady.analysis.fourier.labels.continuation import Continuation
from eady.analysis.fourier.labels.layered_profile import with_layered_profile, with_split_profile
from eady.analysis.fourier.solvers.modes import unstable_modes

EADYS_PEAK = np.array([4e-5, 0])


def test_a_tables_fine_structure_is_left_out():
    depth = np.arange(0, 2001, 5.0)
    ripple = 0.03 * np.sin(2 * np.pi * depth / 50)  # which is 0 at the layers' middles and interfaces
    Path("fine.csv").write_text(
        "depth,N2,u\n" + "".join(f"{d},1e-5,{u}\n" for d, u in zip(depth, ripple - 1e-4 * depth, strict=True))
    )
    case = make_case(profile="fine.csv", depth=2000, layers=4, flow_shift=0.3)
    velocity, stratification = with_layered_profile(case).column.curves()
    assert len(velocity.x) == 6
    assert velocity(-depth)[:, 0] == pytest.approx(0.06 - 1e-4 * depth, abs=1e-9)
    assert stratification(-depth) == pytest.approx(1e-5)
    assert with_split_profile(case, 3).column.shear == pytest.approx(1e-4)


def test_on_many_layers_the_true_modes_are_the_tables():
    stretched = np.geomspace(1, 30, 48)
    case = make_case(profile="gulf-stream-mean", thicknesses=4000 * stretched / stretched.sum(), flow_angle=23)
    held, table = (Truth(one).fastest(np.array([3e-5, 1e-5]))[0] for one in (with_layered_profile(case), case))
    assert held.real == pytest.approx(table.real, rel=0.02)


def test_on_stretched_layers_eadys_mode_is_wholly_a_true_one():
    found = modes(make_case(grid="ideal", thicknesses=np.repeat(STRETCHED, 2) / 2), wavevectors=[5.5e-5, 0])
    assert found["overlap"][0, 0] > 0.995


@pytest.mark.parametrize(("distance", "converges"), [(0.1, True), (0.5, False)])
def test_a_mode_that_is_followed_must_end_near_the_true_eigenvalue(distance, converges, monkeypatch):
    system, k = set_up(make_case(grid="quad-c", layers=4), None, EADYS_PEAK, 1)
    wave, truth = system.waves(k)[0], Truth(system.case)
    _, (value,), (vector,) = unstable_modes(wave, 0, 1)
    true = truth.fastest(EADYS_PEAK)[0]
    monkeypatch.setattr(truth, "nearest", lambda *_: true + 1j * distance * true.real)
    assert Continuation(system.case, truth).true_rate(system, wave, value, vector) == converges * true.real
