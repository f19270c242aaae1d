import dataclasses
import itertools

import numpy as np
import pytest
from support import SECTIONS, SPIRAL, UNROUND, in_units, make_case

from eady.analysis import analyze
from eady.analysis.bridge.problem import set_up
from eady.analysis.fourier.solvers import fastest, modes, roots
from eady.analysis.fourier.solvers.modes import Solve, finished, moved_mode, nearby_mode, tally, unstable_modes
from eady.analysis.fourier.solvers.pencil import Pencil
from eady.cases import Variant, load_case, variants
from eady.cases.catalogue import STEPPINGS, VERTICAL_FORMS
from eady.cases.idle import dormant_keys, idle_keys

TOLERANCE = 1e-7  # in M²/N


def wave_of(case, wavevector):
    system, k = set_up(case, None, wavevector, 1)
    return system.waves(k)[0]


def leading_roots(*arguments):
    return roots.RootSearch(*arguments).roots()


def fastest_mode(wave):
    return unstable_modes(wave, np.inf, 0)[0]


def random_wave(seed, fewest, most, closures=False):
    """Every key that the Fourier route reads is drawn, and often is 0. So is a part of the wavevector.

    With `closures`, so are a veering flow, drag and the eddy schemes.
    """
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
    if closures:
        more = {"bottom_drag": pick(0, between(1e-3, 2e-2)), "gm": pick(0, between(30, 1e3), 80)}
        more |= {"redi": pick(0, between(30, 1e3), 80), "deep_share": random.random(), "least_speed": pick(0.1, 3)}
        more |= {"critical_slope": pick(None, between(5e-4, 1e-2)), "redi_floor": pick(None, 100)}
        more |= {"profile": SPIRAL} if "profile" in keys else {}
        settings |= {SECTIONS[key]: value for key, value in more.items()}
        settings |= pick({}, Variant("tri-b", pick("fdv", "fdcre"), pick(2, 3)).settings)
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


def compare_with_dense(seeds, fewest, most, closures=False):
    """The share of searches that fell back."""
    before = dataclasses.replace(tally)
    for seed in seeds:
        wave = random_wave(seed, fewest, most, closures)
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
    assert compare_with_dense(range(50), 2, 12) <= 0.02


@pytest.mark.slow
@pytest.mark.usefixtures("always_by_structure")
def test_a_larger_sample_with_more_layers_agrees_with_dense_solves():
    assert compare_with_dense(range(1000, 1150), 13, 40) <= 0.02


@pytest.mark.usefixtures("always_by_structure")
@pytest.mark.parametrize(
    "sample", [(range(2000, 2020), 2, 10), pytest.param((range(3000, 3080), 11, 40), marks=pytest.mark.slow)]
)
def test_a_veering_flow_and_the_closures_need_no_dense_solve(sample):
    assert compare_with_dense(*sample, closures=True) == 0


def test_the_shortcut_is_right_where_dense_solves_are_not():
    assert in_units(analyze(make_case("bc1"), wavevectors=[0.000174124739, 0])) == pytest.approx(
        2.3956347879e-4, abs=1e-10
    )


CORNER = 4 * np.pi / 3  # of the zone, times the spacing
HARD = {
    "no wavevector": ("bc4", {}, [0, 0]),
    "no wavevector in a step": ("e3sm", {}, [0, 0]),
    "p has nodes at interfaces": ("bc1", {}, [CORNER, 0]),
    "double roots": ("bc4", {"grid": "hex-c"}, [CORNER, 0]),
    "one of two pressures is null": ("bc1", {"grid": "tri-c", "gravity": 9.81}, [0, CORNER * np.sqrt(3)]),
    "clustered roots": ("sy1", {}, [0, 2.3]),
    "all neutral": ("bc1", {"grid": "hex-c"}, [0, 1.1]),
    "a stiff surface": ("bc4", {"gravity": 1e8}, [0.5, 0.1]),
    "strong mixing in a step": ("fesom2", {"vertical_viscosity": 30, "vertical_diffusivity": 10}, [0.3, 0.2]),
    "no shear": ("bc1", {"richardson": 1e12}, [0.7, 0.4]),
}


@pytest.mark.parametrize("name", HARD)
def test_hard_cases_need_no_dense_solve(name):
    shipped, keys, k = HARD[name]
    case = make_case(shipped, layers=26, **keys)
    wave, before = wave_of(case, np.array(k) / case.mesh.spacing), dataclasses.replace(tally)
    _, values, vectors = unstable_modes(wave, -np.inf, 6)
    assert (tally.tried, tally.fell_back) == (before.tried + 1, before.fell_back)
    growth, doubt = dense_growth(wave)
    assert (abs(values.real / case.physics.growth_unit - growth[:6]) < TOLERANCE + doubt[:6]).all()
    assert residuals(wave, values, vectors).max() < 10 * TOLERANCE


def test_roots_that_round_off_blurs_within_the_tolerance_need_no_dense_solve():
    """Most roots of this wave are 0. The last bits of its wavevector decide where round-off puts them."""
    shipped, keys, k = HARD["one of two pressures is null"]
    case = make_case(shipped, layers=26, **keys)
    for last_bits in range(40):
        wave = wave_of(case, np.array(k) * (1 + last_bits * np.finfo(float).eps) / case.mesh.spacing)
        found = leading_roots(Pencil(wave), -np.inf, 6)
        growth, doubt = dense_growth(wave)
        assert found is not None and abs(found[0].real - growth[0]) < TOLERANCE + doubt[0]


BLURRED = {
    "among the wanted": ("bc4", {"grid": "tri-c", "layers": 64}, [0, 1.6]),
    "below the wanted": pytest.param("fesom2", {"layers": 128, "flow_angle": 15}, [3.3, 1.3], marks=pytest.mark.slow),
}


@pytest.mark.parametrize(("shipped", "keys", "k"), BLURRED.values(), ids=BLURRED)
def test_roots_that_round_off_blurs_need_no_dense_solve(monkeypatch, shipped, keys, k):
    case = make_case(shipped, flow_shift=0.5, **keys)
    wave, unit = wave_of(case, np.array(k) / case.mesh.spacing), case.physics.growth_unit
    found = leading_roots(pencil := Pencil(wave), 0.08 * unit)
    ours, (growth, doubt) = pencil.plane.rates(found).real / unit, dense_growth(wave)
    assert abs(ours[0] - growth[0]) < TOLERANCE
    assert len(ours) == max(1, np.count_nonzero(growth > 0.08))
    assert abs(ours - growth[: len(ours)]).max() < TOLERANCE + doubt[: len(ours)].max()
    monkeypatch.setattr(roots, "clear_line", lambda *_: None)
    assert leading_roots(pencil, 0.08 * unit) is None


def test_a_node_that_flies_far_off_does_not_end_the_search():
    case = make_case("fesom2", layers=128, flow_angle=15, flow_shift=0.5)
    assert leading_roots(Pencil(wave_of(case, 1.25 * case.physics.across / case.mesh.spacing))) is not None


@pytest.mark.slow
def test_a_sample_of_blurred_spectra_agrees_with_dense_solves_as_far_as_those_agree():
    """Across a shifted flow, in many layers."""
    random, proven = np.random.default_rng(1), 0
    for name, grid, angle in itertools.product(("bc4", "bc1", "sy1"), ("tri-b", "tri-c", "hex-c"), (0, 15, 45)):
        case = make_case(name, grid=grid, layers=80, flow_shift=0.5, flow_angle=angle)
        wave = wave_of(case, random.uniform(0.2, 3) * case.physics.across / case.mesh.spacing)
        if (ours := leading_roots(Pencil(wave), 0.03 * case.physics.growth_unit)) is not None:
            (growth, doubt), count, proven = dense_growth(wave), len(ours), proven + 1
            assert abs(ours[0].real - growth[0]) < TOLERANCE + doubt[0]
            blur = TOLERANCE + 3 * doubt[: count + 1].max()
            assert abs(ours.real - growth[:count]).max() < blur and growth[count] < 0.03 + blur
    print(f"{27 - proven} of 27 searches fell back on a dense solve")
    assert proven >= 22


@pytest.fixture(
    params=[
        ("bc1", {"layers": 8}),
        ("bc1", {"layers": 24}),
        ("bc1", {"layers": 24, "grid": "tri-c", "gravity": 3.3}),
        ("fesom2", {"layers": 4}),
        ("fesom2", {"layers": 12}),
    ],
    ids=str,
)
def pair(request):
    """The waves of two neighbouring wavevectors."""
    case = make_case(request.param[0], **UNROUND, **request.param[1])
    return [wave_of(case, factor * np.array([3.1e-5, 1.2e-5])) for factor in (1, 1.02)]


def test_vectors_are_those_of_the_dense_solve(pair):
    wave = pair[0]
    (values, vectors), (leader, ours, our_vectors) = wave.modes(), unstable_modes(wave, -np.inf, 3)
    assert leader == ours[0]
    assert ours == pytest.approx(values[:3], abs=TOLERANCE * wave.case.physics.growth_unit)
    turns = (our_vectors.conj() * vectors[:3]).sum(axis=1, keepdims=True)
    assert our_vectors * turns / abs(turns) == pytest.approx(vectors[:3], abs=1e-6)


def test_the_leader_is_given_where_nothing_is_fast_enough(pair):
    leader, values, vectors = unstable_modes(pair[0], 1.0)
    assert leader == fastest_mode(pair[0])
    assert (len(values), len(vectors)) == (0, 0)


@pytest.mark.parametrize("rows", ["all", "without history", "none"])
def test_a_mode_is_followed_to_the_next_wavevector(pair, rows):
    (values, vectors), (next_values, next_vectors) = (wave.modes() for wave in pair)
    guess = {"all": vectors[0], "without history": vectors[0, : pair[0].size], "none": None}[rows]
    value, vector = nearby_mode(pair[1], values[0], guess)
    assert value == pytest.approx(next_values[0], abs=TOLERANCE * pair[1].case.physics.growth_unit)
    assert abs(vector) == pytest.approx(abs(next_vectors[0]), abs=1e-6)


@pytest.mark.parametrize("shipped", ["bc4", "fesom2"])
def test_a_mode_is_followed_past_others_that_lie_nearer_to_its_old_value(shipped):
    """A fast current shifts all frequencies by more than they lie apart."""
    case = make_case(shipped, layers=16, flow_shift=3)
    wave, next_wave = (wave_of(case, factor * np.array([1.3, 0.4]) / case.mesh.spacing) for factor in (1, 1.08))
    (values, vectors), (next_values, next_vectors) = wave.modes(), next_wave.modes()
    same = abs(next_vectors[:, : wave.size].conj() @ vectors[0, : wave.size]).argmax()
    assert abs(next_values - values[0]).argmin() != same
    assert moved_mode(next_wave, values[0], vectors[0])[0] == pytest.approx(next_values[same], rel=1e-6)


def test_with_some_slack_a_leader_in_a_cluster_needs_no_dense_solve():
    case = make_case("bc4", grid="tri-c", layers=64, dissipation=0, flow_shift=0.5)
    wave, unit, before = wave_of(case, [0.0, 0.0]), case.physics.growth_unit, tally.fell_back
    leader, values, _ = finished([Solve(wave, 0.3 * unit, slack=5e-4 * unit)])[0]
    assert (tally.fell_back, len(values)) == (before, 0)
    assert leader.real == pytest.approx(wave.eigenvalues()[0].real, abs=5e-4 * unit)


def test_slack_does_not_loosen_a_mode_that_is_fast_enough(pair):
    unit = pair[0].case.physics.growth_unit
    exact = pair[0].eigenvalues()[0]
    found = finished([Solve(pair[0], exact.real - 0.02 * unit, 1, slack=0.01 * unit)])[0][1]
    assert found == pytest.approx([exact], abs=TOLERANCE * unit)


def test_an_exact_guess_is_kept(pair):
    values, vectors = pair[0].modes()
    assert nearby_mode(pair[0], values[1], vectors[1])[0] == pytest.approx(values[1], rel=1e-8)


def test_what_is_not_proven_is_solved_densely_and_counted(monkeypatch):
    monkeypatch.setattr(roots, "_ROUNDS", 1)
    wave, before = wave_of(make_case("bc4", layers=20), [4e-5, 0]), dataclasses.replace(tally)
    assert fastest_mode(wave) == wave.eigenvalues()[0]
    assert unstable_modes(wave, 0)[1][0] == wave.eigenvalues()[0]
    assert (tally.tried, tally.fell_back) == (before.tried + 2, before.fell_back + 2)


def test_the_proof_notices_a_root_that_has_no_node_near_it(monkeypatch):
    wave = wave_of(make_case("bc4", layers=20), [4e-5, 0])
    exact = wave.eigenvalues() / wave.case.physics.growth_unit
    monkeypatch.setattr(roots, "_ROUNDS", 1)
    pencil = Pencil(wave)
    for nodes, proven in ((exact, True), (np.append(exact[1:], -50), False)):
        start = roots.started_at(pencil.determinant(), nodes)
        assert (roots.RootSearch(pencil, earlier=start).roots() is not None) == proven


def test_a_ceiling_is_no_guess_but_holds_every_root(monkeypatch):
    """The iteration is not allowed to end. Only nodes that leave no root out give a ceiling."""
    wave = wave_of(make_case("bc4", layers=20), [4e-5, 0])
    pencil, unit = Pencil(wave), wave.case.physics.growth_unit
    exact = wave.eigenvalues() / unit
    monkeypatch.setattr(roots, "_ROUNDS", 1)

    def search(nodes, slack):
        found = roots.RootSearch(pencil, 0.0, 2, slack, roots.started_at(pencil.determinant(), nodes))
        return found.roots(), found.ceiling

    rough = np.append(exact[0] - 0.01, exact[1:])
    estimate, ceiling = search(rough, 1e-4 * unit)
    assert estimate == rough[:1]
    assert exact[0].real < ceiling / unit < 1.3 * exact[0].real
    assert search(rough, 0.0) == (None, None)
    assert search(np.append(exact[1:], -50), 1e-4 * unit) == (None, None)


def test_a_later_solve_goes_on_from_the_roots_of_an_earlier_one():
    wave = wave_of(make_case("bc1", grid="tri-c", layers=24, **UNROUND), [1.1e-4, 1.9e-4])
    slowest = 0.01 * wave.case.physics.growth_unit
    first, anew = Solve(wave, slowest, 1), Solve(wave, slowest)
    _, (_, expected, _) = finished([first, anew])
    logs = first.state.logs.copy()
    later = Solve(wave, slowest, earlier=first.state)
    assert len(expected) > 2
    assert finished([later])[0][1] == pytest.approx(expected, abs=TOLERANCE * wave.case.physics.growth_unit)
    assert later.state.evaluations < anew.state.evaluations
    assert (first.state.logs == logs).all()


def test_one_thread_and_two_give_the_same_bits(monkeypatch):
    system, k = set_up(make_case("fesom2", layers=12), "baroclinic", None, 12)
    results = []
    for threads in (1, 2):
        monkeypatch.setenv("NUMBA_NUM_THREADS", str(threads))
        found = finished([Solve(wave, -np.inf, 2, ahead=True) for wave in system.waves(k)])
        results.append([part.tobytes() for _, *parts in found for part in parts])
    assert results[0] == results[1]


def test_a_wave_has_the_same_bits_alone_and_in_batches(monkeypatch):
    system, k = set_up(make_case("fesom2", layers=12), "baroclinic", None, 7)
    alone = [fastest_mode(system.waves(one[None])[0]) for one in k]
    monkeypatch.setattr(fastest, "_AT_A_TIME", 3)
    assert list(fastest.fastest(system, k)) == alone
