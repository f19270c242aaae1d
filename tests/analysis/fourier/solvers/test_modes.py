import dataclasses

import numpy as np
import pytest
from support import SECTIONS, in_units, make_case

from eady.analysis import analyze
from eady.analysis.bridge.problem import set_up
from eady.analysis.fourier.solvers import modes
from eady.analysis.fourier.solvers.modes import fastest_mode, tally, unstable_modes
from eady.cases import Variant, load_case, variants
from eady.cases.catalogue import STEPPINGS, VERTICAL_FORMS
from eady.cases.idle import dormant_keys, idle_keys

TOLERANCE = 1e-7  # in M²/N


def wave_of(case, wavevector):
    system, k = set_up(case, None, wavevector, 1)
    return system.waves(k)[0]


def random_wave(seed, fewest, most):
    """Every key that the Fourier route reads is drawn, and often is 0. So is a part of the wavevector."""
    random = np.random.default_rng(seed)

    def pick(*options):
        return options[random.integers(len(options))]

    def between(low, high):
        return float(low * (high / low) ** random.random())

    layers, spacing = int(random.integers(fewest, most + 1)), between(2e3, 3e4)
    stretched = between(1.001, 60) ** np.linspace(0, 1, layers)
    keys = {
        "coriolis": pick(-1, 1) * between(3e-5, 1.4e-4),
        "flow_angle": pick(0, random.uniform(0, 360)),
        "flow_shift": pick(0, random.uniform(-1, 1)),
        "spacing": spacing,
        "viscosity": pick(0, between(1e-4, 3e-2)),
        "diffusivity": pick(0, between(1e-4, 3e-2)),
        "harmonic_viscosity": pick(0, between(1, 100)),
        "harmonic_diffusivity": pick(0, between(1, 100)),
        "vertical_viscosity": pick(0, between(1e-5, 1e-1)),
        "vertical_diffusivity": pick(0, between(1e-6, 1e-2)),
        "upwinding": pick(0, 1, random.random()),
        "backscatter": pick(0, 1.5),
        "divergence_factor": pick(1, between(0.3, 10)),
        "vertical": pick(*VERTICAL_FORMS),
        "vertical_limiter": pick(False, True),
        "stepping": pick("exact", "exact", *STEPPINGS),
        "dt": spacing * between(0.005, 0.1),
    }
    eady = {"richardson": between(0.4, 1e3), "buoyancy_frequency": between(5e-4, 3e-3)}
    keys["gravity"] = pick(np.inf, between(1, 1e3)) if keys["stepping"] == "exact" else np.inf
    keys |= pick(eady, {"profile": "thermocline"})
    keys |= pick({"layers": layers}, {"thicknesses": list(4000 * stretched / stretched.sum())})
    k = random.uniform(-np.pi, np.pi, 2) / spacing * pick(1, 1, 0.1) * pick(1, 1, 1, np.array([0, 1]), np.array([1, 0]))
    settings = {SECTIONS[key]: value for key, value in keys.items()}
    settings |= pick(*variants(), Variant("ideal", "standard", 2)).settings
    idle = idle_keys(settings) | dormant_keys(settings)
    return wave_of(load_case("baroclinic", {key: value for key, value in settings.items() if key not in idle}), k)


def residuals(wave, values, vectors):
    """|S x − λ x| for unit x, as a rate in M²/N."""
    case = wave.case
    dt = case.run.dt if case.scheme.stepped else 1
    factors = np.exp(values * dt) if case.scheme.stepped else values
    errors = vectors @ wave.matrix()[0].T - factors[:, None] * vectors
    return np.linalg.norm(errors, axis=1) / np.linalg.norm(vectors, axis=1) / (dt * case.physics.growth_unit)


def dense_growth(wave):
    """Every growth rate in M²/N, fastest first, and how far the dense solve's round-off can move each."""
    matrix, unit = wave.matrix()[0], wave.case.physics.growth_unit
    noise = 1e-14 * np.linalg.norm(matrix) / len(matrix) * np.random.default_rng(0).standard_normal(matrix.shape)
    plain, disturbed = (np.sort(wave.rates(np.linalg.eigvals(one)).real)[::-1] for one in (matrix, matrix + noise))
    return plain / unit, abs(plain - disturbed) / unit


def compare_with_dense(seeds, fewest, most):
    """The share of searches that fell back."""
    before = dataclasses.replace(tally)
    for seed in seeds:
        wave = random_wave(seed, fewest, most)
        (growth, doubt), unit = dense_growth(wave), wave.case.physics.growth_unit
        assert abs(fastest_mode(wave).real / unit - growth[0]) < TOLERANCE + doubt[0], seed
        leader, values, vectors = unstable_modes(wave, 0.01 * unit)
        count = len(values)
        assert abs(leader.real / unit - growth[0]) < TOLERANCE + doubt[0], seed
        assert (abs(values.real / unit - growth[:count]) < TOLERANCE + doubt[:count]).all(), seed
        assert (values.real > 0.01 * unit).all() and growth[count] < 0.01 + TOLERANCE + doubt[count], seed
        assert (residuals(wave, values, vectors) < 10 * TOLERANCE).all(), seed
    assert tally.tried - before.tried == 2 * len(seeds)
    fell_back = tally.fell_back - before.fell_back
    print(f"{fell_back} of {2 * len(seeds)} searches fell back on a dense solve")
    return fell_back / (2 * len(seeds))


@pytest.fixture
def always_by_structure(monkeypatch):
    monkeypatch.setattr(modes, "_STRUCTURED_FROM", 0)


@pytest.mark.usefixtures("always_by_structure")
def test_a_random_sample_of_all_keys_agrees_with_dense_solves():
    assert compare_with_dense(range(60), 2, 12) <= 0.02


@pytest.mark.slow
@pytest.mark.usefixtures("always_by_structure")
def test_a_larger_sample_with_more_layers_agrees_with_dense_solves():
    assert compare_with_dense(range(1000, 1150), 13, 40) <= 0.02


def test_the_shortcut_is_right_where_dense_solves_are_not():
    assert in_units(analyze(make_case("bc1"), wavevectors=[0.000174124739, 0])) == pytest.approx(
        2.3956347879e-4, abs=1e-10
    )
