"""What a run's file says of a state that is known in closed form."""

import numpy as np
import pytest
from support import COLUMN, STRETCHED, make_case, stepped_case

from eady.cases import InputError
from eady.model import Model, State, run
from eady.model.runs.frames import Frames, last_state

THICKNESS = np.array(STRETCHED[::-1], float)  # bottom first, as in a file
SPEED = np.array([0.3, -0.1, 0.2, 0.7, -0.4, 0.5])
GRAVITY = 2.7


def first_record(case, initial):
    with run(case.updated({"run.duration": 1}), "run.nc", initial=initial) as result:
        return result.isel(time=0).load()


@pytest.mark.parametrize("grid", ["tri-b", "hex-c"])
def test_w_is_upward_above_a_convergence(grid):
    """With u = A(z) sin kx, continuity gives w = −k cos kx ∫ A dz from the bottom."""
    case = make_case(grid=grid, nx=32, ny=4, thicknesses=STRETCHED, gravity=GRAVITY)
    model = Model(case)
    k, columns = 2 * np.pi / model.mesh.periods[0, 0], np.zeros((model.rows, model.layers))
    along_x = model.scheme.axis.x if grid == "hex-c" else 1
    model.split(columns)[0][:] = np.outer(along_x * np.sin(k * model.split(model.positions)[0][:, 0]), SPEED)
    record = first_record(case, lambda _: State(columns, np.zeros(model.scalars)))

    transport = np.cumsum(SPEED * THICKNESS) - SPEED * THICKNESS / 2
    expected = -k * np.outer(transport, np.cos(k * model.mesh.points("vertex")[:, 0]))
    assert record["w"].dims == ("z", "vertex")
    assert record["w"].values == pytest.approx(expected, abs=0.01 * abs(expected).max())
    assert record["z"].values == pytest.approx(np.cumsum(THICKNESS) - THICKNESS / 2 - THICKNESS.sum())


def test_the_energies_are_those_of_the_stored_fields():
    given = []

    def initial(model):
        given.append(State(model.noise(3).columns, 1e-2 * np.random.default_rng(4).standard_normal(model.scalars)))
        return given[0]

    record = first_record(make_case(nx=4, ny=4, gravity=GRAVITY, **COLUMN), initial)
    stored = np.concatenate([record[name].values.T for name in ("u", "v", "buoyancy")])
    assert stored == pytest.approx(given[0].columns, rel=1e-12)
    assert record["eta"].values == pytest.approx(given[0].eta, rel=1e-12)

    def mean(field):
        return float(field.weighted(record["thickness"]).mean())

    kinetic = mean(record["u"] ** 2 + record["v"] ** 2) / 2
    surface = GRAVITY * (record["eta"].values ** 2).mean() / (2 * THICKNESS.sum())
    potential = mean(record["buoyancy"] ** 2 / record["stratification"]) / 2 + surface
    found = [record[name].item() for name in ("kinetic_energy", "potential_energy", "energy")]
    assert found == pytest.approx([kinetic, potential, kinetic + potential], rel=1e-9, abs=0)
    assert record["log_energy"].item() == pytest.approx(np.log(kinetic + potential))


def test_the_edge_normals_are_the_directions_of_the_normal_velocity():
    def uniform(model):
        state = model.noise(0)
        state.columns[: -model.scalars] = (0.3 * model.scheme.axis.x - 0.8 * model.scheme.axis.y)[:, None]
        return state

    record = first_record(make_case(grid="tri-c", nx=4, ny=4, layers=3), uniform)
    along = 0.3 * record["edge_normal_x"] - 0.8 * record["edge_normal_y"]
    assert abs(record["normal_velocity"] - along).max() < 1e-12
    assert "reconstructed" in record["u"].attrs["long_name"]


def test_a_record_gives_back_its_state_and_knows_its_size():
    model = Model(stepped_case("fesom", nx=4, ny=4))
    rng, frames = np.random.default_rng(0), Frames(model)
    history = rng.standard_normal((sum(variable.size for variable in model.history), model.layers))
    state = State(model.noise(0).columns, rng.standard_normal(model.scalars), history)
    record = frames.record(state, 11, 500.0, 7)
    again, step, exponent = last_state(record, model)
    assert all(np.array_equal(value, vars(again)[name]) for name, value in vars(state).items())
    assert (step, exponent, record["time"]) == (11, 7, 5500)
    assert record["log_energy"] == pytest.approx(np.log(sum(model.energies(state.scaled(2.0**7)))))
    assert frames.record_bytes == 8 * sum(np.size(field) for field in record.values() if np.ndim(field))


def test_a_run_is_not_resumed_on_another_mesh_with_the_same_periods():
    small = {"layers": 3, "dt": 1000, "output_interval": 1e4}

    def write_mesh(jitter):
        run(make_case(nx=4, ny=4, jitter=jitter, duration=1, **small), "mesh.nc", force=True).close()

    write_mesh(0.1)
    run(make_case(file="mesh.nc", duration=1e4, **small), "run.nc").close()
    write_mesh(0.10001)
    with pytest.raises(InputError, match="no longer holds the mesh"):
        run(make_case(file="mesh.nc", duration=2e4, **small), "run.nc", resume=True)
    write_mesh(0.1)
    with run(make_case(file="mesh.nc", duration=2e4, **small), "run.nc", resume=True) as result:
        assert result["time"][-1] == 2e4
