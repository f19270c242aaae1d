import copy

import numba
import numpy as np
import pytest
from support import GRIDS, UNROUND, make_case

from eady.analysis import analyze, mode_state
from eady.analysis.simulation.assembled import AssembledStepper
from eady.model import Model, State, Stepper
from eady.model.stepping.choice import StepChoice

every_surface = pytest.mark.parametrize("gravity", [np.inf, 0.5, 1e9])


def stepped(model, state, dt, steps, stages=4):
    stepper = Stepper(model, dt, stages)
    stepper.state = state
    stepper.advance(steps)
    return stepper.state


def distance(model, first, second):
    return np.sqrt(sum(model.energies(State(first.columns - second.columns, first.eta - second.eta))))


@pytest.mark.parametrize(
    ("gravity", "stages", "dt", "order"), [(np.inf, 4, 400, 4), (np.inf, 8, 3000, 8), (0.1, 4, 20, 3)]
)
def test_the_order_of_the_stepper(gravity, stages, dt, order):
    model = Model(
        make_case(nx=5, ny=4, layers=4, richardson=2, spacing=3e4, gravity=gravity, dissipation=0.01, **UNROUND)
    )
    states = [stepped(model, model.noise(0), dt / n, 8 * n, stages) for n in (1, 2, 4)]
    assert np.log2(distance(model, *states[:2]) / distance(model, *states[1:])) == pytest.approx(order, abs=0.15)


@every_surface
@pytest.mark.parametrize("grid", GRIDS)
def test_a_step_is_its_plain_formulas_and_conserves_volume(grid, gravity):
    model = Model(make_case(grid=grid, nx=6, ny=6, layers=5, gravity=gravity, **UNROUND))
    start, area = model.noise(0), model.barotropic.area
    plain, ours = start, stepped(model, start, 500, 6)
    reference = AssembledStepper(model, 500)
    for _ in range(6):
        plain = reference.step(plain)
    assert distance(model, ours, plain) < 1e-9 * np.sqrt(sum(model.energies(start)))
    outflow = model.barotropic.outflow
    moved = 500 * area @ abs(outflow) @ abs(start.columns[: -model.scalars].sum(1))
    assert abs(area @ ours.eta) < 1e-14 * moved
    for state in (start, ours) if gravity == np.inf else (start,):
        sums = state.columns[: -model.scalars] @ model.shares
        assert abs(outflow @ sums).max() < 1e-12 * (abs(outflow) @ abs(sums)).max()


@pytest.mark.parametrize("grid", GRIDS)
def test_a_stiff_surface_is_the_rigid_lid_and_keeps_its_step(grid):
    lid, stiff = (Model(make_case(grid=grid, nx=6, ny=6, layers=5, gravity=gravity)) for gravity in (np.inf, 1e9))
    assert StepChoice(stiff).dt == StepChoice(lid).dt
    first, second = (stepped(model, lid.noise(0), 1500, 50).columns for model in (lid, stiff))
    assert abs(first - second).max() < 1e-6 * abs(first).max()


@pytest.mark.parametrize("grid", GRIDS)
def test_without_shear_noise_does_not_grow(grid):
    model = Model(make_case(grid=grid, nx=6, ny=5, layers=4, richardson=1e12))
    start = model.noise(0)
    assert 0.1 < sum(model.energies(stepped(model, start, 500, 3000))) / sum(model.energies(start)) < 2


@every_surface
@pytest.mark.parametrize("grid", GRIDS)
def test_a_mode_grows_at_its_rate_from_the_first_step(grid, gravity):
    model = Model(make_case(grid=grid, nx=9, ny=8, layers=6, spacing=2e4, gravity=gravity, **UNROUND))
    k = 2 * np.pi * np.linalg.solve(model.mesh.periods, [1, 0])
    start, rate = mode_state(model, k), float(analyze(model.case, wavevectors=k)["growth_rate"][0])
    assert rate > 0.1 * model.case.physics.growth_unit
    for steps in (1, 30):
        gain = sum(model.energies(stepped(model, start, 200, steps))) / sum(model.energies(start))
        assert np.log(gain) / (2 * 200 * steps) == pytest.approx(rate, rel=1e-5)


@pytest.mark.parametrize(("grid", "gravity"), [("tri-b", np.inf), ("tri-c", 9.81), ("hex-c", np.inf)])
def test_one_thread_and_two_give_the_same_bits(grid, gravity):
    most, results = numba.get_num_threads(), []
    if most < 2:
        pytest.skip("there is only one thread")
    for threads in (1, most):
        numba.set_num_threads(threads)
        model = Model(make_case(grid=grid, nx=40, ny=40, layers=8, gravity=gravity, dissipation=0.01))
        results.append(stepped(model, model.noise(0), StepChoice(model).dt, 10))
    assert (results[0].columns == results[1].columns).all()
    assert (results[0].eta == results[1].eta).all()


def test_a_step_works_with_an_unsymmetric_surface_matrix():
    model = Model(make_case(nx=5, ny=4, layers=4, gravity=0.5))
    gradient, weights = model.scheme.gradient, np.random.default_rng(0).uniform(0.9, 1.1, model.scalars)
    model.scheme.gradient = lambda p: gradient(weights * p)
    start = State(np.random.default_rng(1).standard_normal((model.rows, 4)), np.zeros(model.scalars))
    assert abs(model.barotropic.stiffness - model.barotropic.stiffness.T).max() > 0.01
    ours, plain = stepped(model, start, 500, 1), AssembledStepper(model, 500).step(start)
    assert distance(model, ours, plain) < 1e-12 * np.sqrt(sum(model.energies(plain)))


@pytest.mark.parametrize("name", ["baroclinic", "fesom2", "e3sm", "icon-r2b9"])
def test_a_copy_goes_on_alone_and_to_the_bit(name):
    stepper = Stepper(Model(make_case(name, nx=4, ny=4, layers=5)), 150)
    stepper.state = stepper.model.noise(0)
    stepper.advance(3)
    twin = copy.copy(stepper)
    for _ in range(5):
        twin.advance(1)
    assert (twin.state.columns != stepper.state.columns).any()
    stepper.advance(5)
    assert (twin.state.columns == stepper.state.columns).all()


def test_a_mixed_velocity_is_projected_where_it_is():
    recipe = Model(make_case("fesom2", nx=4, ny=4, layers=5)).recipe(1200)
    (projected,) = (one for one in recipe.passes if one.projected)
    assert projected.mixing is not None
    assert projected.variables == recipe.results[:2]
