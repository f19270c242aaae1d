import numpy as np
import pytest
from scipy.spatial import KDTree
from support import MIXING, SPIRAL, STRETCHED, make_case

from eady.analysis import check, modes
from eady.analysis.datasets.sampling import reciprocal_basis
from eady.analysis.fourier.labels.diagnosis import Diagnoser
from eady.analysis.tolerances import SAMPLES, least_growth
from eady.analysis.verdict.flows import distinct_flows
from eady.analysis.verdict.problem import FALSE, RESOLVED, UNRESOLVED, Flow
from eady.analysis.verdict.region import Region
from eady.analysis.verdict.search import Search, Start
from eady.mesh.lattice import shortest
from eady.runtime import background

FESOM = make_case("fesom2", layers=3, flow_angle=23, flow_shift=0.6)
COLUMNS = {"gulf-stream-section": 3600, "kuroshio-section": 4000, "drake-passage": 3000, "norwegian-winter": 1000}


@pytest.mark.parametrize("grid", ["tri-b", "quad-c"])
def test_the_samples_leave_no_gap_in_the_zone(grid):
    region = Region(make_case(grid=grid, flow_angle=23), rotation=0.3)
    basis, k = reciprocal_basis(region.case, 0.3), region.samples(SAMPLES)
    anywhere = shortest(np.random.default_rng(0).random((2000, 2)) @ basis, basis)
    assert KDTree(np.vstack([k, -k])).query(anywhere)[0].max() < 1.7 * region.spacing(SAMPLES)


def test_from_a_known_wavevector_it_goes_uphill_and_needs_no_true_mode(monkeypatch):
    whole = Search().fastest(FESOM, FALSE, least_growth(FESOM))
    monkeypatch.delattr(Diagnoser, "__init__")
    search, starts = Search(), [Start(0.93 * whole.fastest.k)]
    assert search.fastest(FESOM, FALSE, 1e-8, starts=starts, samples=0).rate == pytest.approx(whole.rate, rel=5e-3)
    assert 1e-8 < search.fastest(FESOM, FALSE, 1e-8, starts=starts, samples=0, enough=1e-8).rate < 0.98 * whole.rate


def test_each_kind_of_true_growth_keeps_to_its_wavelengths():
    """Symmetric instability grows fastest at the grid scale."""
    case = make_case("symmetric", grid="ideal", layers=4, spacing=25000, dissipation=0)
    longer, shorter = (Search().fastest(case, kind, 1e-5, samples=24).fastest for kind in (RESOLVED, UNRESOLVED))
    assert shorter.spacings <= 4.0001
    assert longer.spacings >= 3.9999


def test_each_flows_growth_is_its_own_in_whatever_order_they_are_given():
    options = {"cause": False, "onset": False, "remedies": False, "confirm": False}
    one, other = (check(FESOM, angles=angles, shifts=[0.6], **options) for angles in ([5, 40], [40, 5]))
    assert one["flow_spurious"].values.tolist() == other["flow_spurious"].values[::-1].tolist()
    for angle, rate in zip((5, 40), one["flow_spurious"].values, strict=True):
        alone = Search().fastest(FESOM.updated({"physics.flow_angle": angle}), FALSE, 1e-8)
        assert rate == pytest.approx(alone.rate, rel=0.01)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(1, 4))
def test_on_a_real_column_it_finds_as_much_as_a_dense_scan(seed):
    random, (profile, depth) = np.random.default_rng(seed), list(COLUMNS.items())[seed % 4]
    spacing, stretched = random.uniform(4000, 10000), 1.7 ** np.arange(6)
    keys = {"profile": profile, "thicknesses": depth * stretched / stretched.sum(), "flow_angle": random.uniform(0, 60)}
    case = make_case(["fesom2", "e3sm", "icon-r2b9"][seed % 3], spacing=spacing, dt=spacing / 40, nx=20, ny=20, **keys)
    scan = modes(case)
    sampled = scan["mode_growth_rate"].values[scan["mode_label"] == "spurious"].max()
    assert Search().fastest(case, FALSE, least_growth(case)).rate > 0.97 * sampled


def test_the_alias_of_eadys_mode_on_an_a_grid_is_found_with_few_samples():
    """Beside the zone's boundary it is as narrow as Eady's own peak, and diffusion hides its flanks."""
    case = make_case(grid="quad-a", layers=8, spacing=6250, viscosity=0.001, diffusivity=0.001, flow_shift=0.5)
    mode = Search().fastest(case, FALSE, least_growth(case), samples=16).fastest
    assert mode.k * 6250 * np.sign(mode.k[0]) == pytest.approx([2.89, 0], abs=0.05)
    assert mode.rate > 0.04 * case.physics.growth_unit


def test_working_ahead_changes_no_bit_of_a_verdict(monkeypatch):
    case = make_case("fesom2", layers=5)
    options = {"angles": [5, 40], "shifts": [0.6], "onset": False, "remedies": False, "confirm": False}
    results = []
    for threads in ("1", "3"):
        monkeypatch.setenv("NUMBA_NUM_THREADS", threads)
        monkeypatch.setattr(background, "_helpers", background._Helpers())
        results.append(check(case, **options))
    assert results[0].sizes["trial"] > 2
    assert results[0].equals(results[1])


def test_a_problem_is_not_solved_again_while_one_of_its_modes_is_kept():
    search = Search()
    mode = search.fastest(FESOM, FALSE, least_growth(FESOM), samples=16).fastest
    for angle in range(10):
        search.problem(FESOM, mode.flow._replace(angle=angle))
    assert search.problem(FESOM, mode.flow) is mode.problem


def test_a_mode_turned_to_the_opposite_wavevector_is_a_mode_there():
    mode = Search().fastest(FESOM, FALSE, least_growth(FESOM), samples=16).fastest
    opposite = mode.problem.mode(-mode.k, FALSE, mode.rate / 2)
    turned = mode.towards(opposite)
    assert mode.towards(mode) is mode
    assert (turned.k == opposite.k).all()
    assert turned.value == pytest.approx(opposite.value, rel=1e-6)
    assert abs(np.vdot(turned.vector, opposite.vector)) == pytest.approx(np.linalg.norm(mode.vector) ** 2, rel=1e-5)


@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"gravity": 3.3, "vertical": "fesom", "vertical_limiter": True, "thicknesses": STRETCHED, **MIXING},
        {"profile": SPIRAL, "vertical": "icon"},
        {"gm": 300, "redi": 200},
        {"bottom_drag": 0.01},
        {"stepping": "fesom", "dt": 900},
        {"grid": "tri-b"},
    ],
    ids=lambda keys: " ".join(keys),
)
def test_flows_count_as_one_only_if_they_grow_alike(keys):
    case = make_case(
        **{"grid": "ideal", "dissipation": 0.002} | ({} if "thicknesses" in keys else {"layers": 5}) | keys
    )
    flows = [Flow(23, 0.5), Flow(23, 0.1), Flow(40, 0.1)]
    k = np.array([0.6, 0.3]) / case.mesh.spacing
    first, second = (Search().problem(case, flow).wave(k).eigenvalues().real for flow in flows[:2])
    are_alike = np.allclose(first, second, rtol=0, atol=1e-9 * case.physics.growth_unit)
    assert distinct_flows(case, flows) == (flows[::2] if are_alike else flows)
