import numpy as np
import pytest
from support import SPIRAL, UNROUND, eady, in_units, make_case, shared

from eady.analysis import analyze, eigenmodes
from eady.analysis.fourier.continuous.truth import Truth


def true(wavevectors, **keys):
    return analyze(make_case(grid="continuous", **keys), wavevectors=wavevectors)


@pytest.mark.parametrize(
    ("richardson", "k", "growth"),
    [
        (1, [2.975e-5, 0], 0.225854),
        (2, [3.358757e-5, 0], 0.183695),
        (100, [4e-5, 0], 0.030861),
        (0.5, [0, 1.060660e-4], 0.452216),
        (0.5, [0, 1.767767e-4], 0.731394),
    ],
)
def test_eadys_rates(richardson, k, growth):
    found = true(k, richardson=richardson)
    assert found["growth_rate"].item() / 1e-4 == pytest.approx(growth, abs=1e-6)
    assert 0 < found["growth_rate_error"].item() / 1e-4 < 1e-6


def test_symmetric_instability_has_its_closed_form():
    case, across = make_case(richardson=0.37, **UNROUND), 4.1e-4
    physics = case.physics
    alpha = (across * physics.shear * physics.depth / (np.pi * physics.coriolis * np.arange(1, 20))) ** 2
    squared = (np.sqrt(alpha**2 * 0.37**2 + 4 * alpha) - alpha * 0.37) / 2 - 1
    found = Truth(case).eigenvalues(across * physics.across)
    assert len(found) > 2
    assert np.array(found) / physics.coriolis == pytest.approx(np.sqrt(squared[squared > 0]), abs=1e-6)


@pytest.mark.parametrize(
    ("profile", "coriolis", "depth", "rates"),
    [("thermocline", 1e-4, 4000, [7.605, 6.451]), ("gulf_stream", 9.277e-5, 5150, [5.375, 6.699, 21.5])],
)
def test_the_profiles_rates(profile, coriolis, depth, rates):
    table = profile if profile == "thermocline" else shared(f"profiles/{profile}.csv")
    k = [[2 * np.pi / length, 0] for length in (4e5, 2e5, 5e4)]
    ours = true(k, profile=table, coriolis=coriolis, depth=depth)["growth_rate"].values * 1e7
    for one, rate, tolerance in zip(ours, rates, (1e-3, 1e-3, 5e-3), strict=False):
        assert one == pytest.approx(rate, rel=tolerance)


def test_the_rates_of_a_veering_flow():
    ours = true([[2e-5, 0], [3e-5, 2e-5], [3e-5, -2e-5]], profile=SPIRAL, coriolis=1e-4)["growth_rate"].values
    assert ours == pytest.approx([10.12e-7, 13.17e-7, 11.82e-7], rel=2e-3)


def test_a_true_mode_of_a_veering_flow_has_the_shape_that_fine_layers_give():
    case = make_case(grid="ideal", profile=SPIRAL, coriolis=-1.2e-4, flow_angle=23, flow_shift=0.17, layers=48)
    k, truth = np.array([1.9e-5, 1.4e-5]), Truth(case)
    shape = truth.shape(k, truth.fastest(k)[0])
    shape[2] /= np.sqrt(case.column.stratification)
    vector = eigenmodes(case, k)["vector"].values[0]
    assert abs(np.vdot(shape, vector)) / np.linalg.norm(shape) / np.linalg.norm(vector) > 1 - 1e-3


def test_nothing_grows_beyond_eadys_cutoff():
    found = true([[k, across] for k in np.geomspace(6.1e-5, 6e-4, 8) for across in (0, 2e-4)])
    assert (in_units(found) + in_units(found, "growth_rate_error")).max() < 1e-3


@pytest.mark.parametrize("gravity", [np.inf, 0.3])
def test_layers_tend_to_the_true_mode(gravity):
    case, k = make_case(grid="ideal", richardson=0.8, gravity=gravity, **UNROUND), np.array([1.9e-5, 2.4e-5])
    *_, fine = found = [eigenmodes(case.updated({"scheme.layers": n}), k).isel(mode=0) for n in (12, 24, 48)]
    values = [complex(one["growth_rate"], -one["frequency"]) for one in found]
    truth = Truth(case.updated({"scheme.layers": 48}))
    value = truth.fastest(k)[0]
    # A free surface moves with the top layer's flow, which is an error of first order beside that of second.
    assert value == pytest.approx(np.dot(values, [1, -6, 8]) / 3, rel=1e-5, abs=0)
    shape = (truth.shape(k, value) / [[1], [1], [case.physics.buoyancy_frequency]]).ravel()
    vector = fine["vector"].values[: len(shape)]
    assert abs(np.vdot(shape, vector)) / np.linalg.norm(shape) / np.linalg.norm(vector) > 1 - 1e-5


def test_slanting_modes_come_in_mirror_pairs():
    """Eady's background is the same upside down. Coarse steps in z would add false zeros, and break that."""
    case = make_case(richardson=0.5)
    values = np.array(Truth(case).eigenvalues(np.array([-4.77e-5, 3.64e-4]), 0.02 * case.physics.growth_unit))
    assert len(values) == 8
    assert abs(values[:, None] - values.conj()).min(1).max() < 1e-3 * case.physics.growth_unit


@pytest.mark.parametrize("command", ["modes", "calibrate", "check", "validate", "run"])
def test_it_is_for_analysis_only(command):
    assert "eady analyze" in eady(f"{command} baroclinic --set scheme.grid=continuous", status=2)
