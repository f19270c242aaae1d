import resource
import signal
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
import xugrid
from matplotlib.figure import Figure
from support import GRIDS, eady, finish, in_units, make_case, start, wait_until

from eady.analysis import analyze, energy_growth, inspect
from eady.cases import InputError
from eady.model import Model, Stepper, run

SMALL = {"nx": 6, "ny": 5, "layers": 5, "spacing": 25000}
LONG = "run baroclinic --set mesh.nx=12 --set mesh.ny=12 --set run.duration={} --set run.output_interval=4e4 -o {}"


def same_bytes(first, second):
    return Path(first).read_bytes() == Path(second).read_bytes()


def size(name):
    return Path(name).stat().st_size if Path(name).exists() else 0


def write_short_run(grid):
    jitter = 0 if grid.startswith("quad") else 0.15
    run(make_case(grid=grid, duration=1e4, jitter=jitter, **SMALL), "run.nc").close()


@pytest.mark.parametrize("grid", GRIDS)
def test_a_run_is_described_and_plots_in_xugrid(grid):
    write_short_run(grid)
    with xr.open_dataset("run.nc", decode_times=False) as plain:
        assert {"time", "energy", "buoyancy", "u", "v", "w", "eta"} <= set(plain.variables)
        assert ("normal_velocity" in plain) == grid.endswith("c")
        for name, variable in plain.variables.items():
            assert "long_name" in variable.attrs
            assert "units" in variable.attrs or name.startswith("mesh")
        assert {"case", "eady_version", "format_version"} <= plain.attrs.keys()
        domain = abs(np.linalg.det(plain["mesh_periods"]))
    with xugrid.open_dataset("run.nc") as data:
        for name in {"buoyancy", "u", "normal_velocity"} & set(data.data_vars):
            field = data[name].isel(time=-1, z=0)
            paths = field.ugrid.plot(ax=Figure().subplots()).get_paths()
            assert len(paths) == field.size
            assert max(np.ptp(path.vertices, axis=0).max() for path in paths) < 1.8 * SMALL["spacing"]
            assert name == "normal_velocity" or field.ugrid.grid.area.sum() == pytest.approx(domain)


@pytest.mark.parametrize(
    "grid", [pytest.param(grid, marks=[pytest.mark.slow] * (grid not in ("tri-b", "tri-c"))) for grid in GRIDS]
)
def test_a_run_is_drawn(grid):
    """The two quick grids have fields on vertices, faces and edges."""
    write_short_run(grid)
    assert "Wrote" in eady("inspect run.nc --plot run.png")


@pytest.mark.parametrize("grid", ["tri-c", "hex-c", "quad-c"])
def test_the_reconstructed_vector_is_exact_for_a_uniform_flow(grid):
    def uniform(model):
        state = model.noise(0)
        state.columns[: -model.scalars] = (0.3 * model.scheme.axis.x - 0.8 * model.scheme.axis.y)[:, None]
        return state

    with run(make_case(grid=grid, duration=1, **SMALL), "run.nc", initial=uniform) as result:
        assert result["u"].values[0] == pytest.approx(0.3)
        assert result["v"].values[0] == pytest.approx(-0.8)
        assert result["kinetic_energy"].values[0] == pytest.approx((0.3**2 + 0.8**2) / 2)


def test_a_long_run_does_not_overflow_and_its_energy_grows_at_the_fastest_rate():
    case = make_case(richardson=1, duration=4e7, output_interval=1e6, **SMALL)
    with run(case, "run.nc") as result:
        assert result["log_energy"][-1] > 1000
        assert all(np.isfinite(variable).all() for variable in result.data_vars.values() if "time" in variable.dims)
        assert energy_growth(result) / case.physics.growth_unit == pytest.approx(
            in_units(analyze(case)).max(), abs=1e-3
        )


@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"grid": "tri-c", "gravity": 9.81},
        {"grid": "hex-c", "jitter": 0.1, "richardson": 0.4, "output_interval": 2e5},
    ],
)
def test_a_resumed_run_is_the_unbroken_one_to_the_byte(keys):
    run(make_case(duration=3.1e6, **SMALL, **keys), "whole.nc").close()
    for duration in (1, 1.23456e5, 1.3e5, 2.9e6, 3.1e6, 3.1e6):
        run(make_case(duration=duration, **SMALL, **keys), "pieces.nc", resume=True).close()
    assert same_bytes("whole.nc", "pieces.nc")
    with inspect("pieces.nc") as result:
        assert (np.diff(result["time"]) > 0).all()
        if "richardson" in keys:  # It grows so fast that a rescaled state was resumed.
            assert result["scale_exponent"][result["time"] < 2.9e6].any()


def test_noise_follows_the_seed():
    model = Model(make_case(**SMALL))
    assert (model.noise(1).columns == model.noise(1).columns).all()
    assert (model.noise(1).columns != model.noise(2).columns).all()


def test_another_case_is_not_resumed():
    run(make_case(duration=1e5, **SMALL), "run.nc").close()
    before = Path("run.nc").read_bytes()
    with pytest.raises(InputError, match=r"physics.richardson \(100.0 there, 50.0 here\), run.seed"):
        run(make_case(duration=2e5, richardson=50, seed=1, **SMALL), "run.nc", resume=True)
    with pytest.raises(InputError, match="already reaches"):
        run(make_case(duration=1e4, **SMALL), "run.nc", resume=True)
    assert Path("run.nc").read_bytes() == before
    Path("run.nc").write_bytes(before[:-100])
    with pytest.raises(InputError, match="cut short"):
        run(make_case(duration=2e5, **SMALL), "run.nc", resume=True)


def assert_resumes_to_the_unbroken_run(name):
    with xr.open_dataset(name, decode_times=False) as data:
        end = float(data.load()["time"][-1]) + 1e5
    eady(LONG.format(end, name) + " --resume")
    eady(LONG.format(end, "whole.nc") + " --force")
    assert same_bytes(name, "whole.nc")


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_waits_for_a_checkpoint(number, monkeypatch):
    advance = Stepper.advance

    def interrupted(stepper, steps):
        assert signal.getsignal(number) != signal.SIG_DFL  # which would end this process
        signal.raise_signal(number)
        advance(stepper, steps)

    with monkeypatch.context() as patch:
        patch.setattr(Stepper, "advance", interrupted)
        assert "Continue with --resume" in eady(LONG.format(2e6, "run.nc"), status=128 + number)
    assert_resumes_to_the_unbroken_run("run.nc")


@pytest.mark.slow
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_process_keeps_its_file_to_itself_and_stops_cleanly_at_a_signal(number):
    process = start(LONG.format(2e8, "run.nc"))
    wait_until(lambda: size("run.nc") > 1e6, process)
    assert "Another run is writing" in eady(LONG.format(2e8, "run.nc") + " --resume", status=2)
    process.send_signal(number)
    status, output = finish(process)
    assert status == 128 + number
    assert "--resume" in output
    assert_resumes_to_the_unbroken_run("run.nc")


@pytest.mark.slow
def test_of_two_runs_that_start_together_one_is_refused():
    processes = [start(f"{LONG.format(1e6, 'run.nc')} --set run.seed={seed}") for seed in (0, 1)]
    statuses = [finish(process)[0] for process in processes]
    assert sorted(statuses) == [0, 2]
    with inspect("run.nc") as result:
        assert f"seed = {statuses.index(0)}" in result.attrs["case"]


def test_a_run_that_runs_out_of_room_resumes():
    eady(LONG.format(1, "run.nc"))
    usual, limit = resource.getrlimit(resource.RLIMIT_FSIZE), 3_000_000
    resource.setrlimit(resource.RLIMIT_FSIZE, (limit, usual[1]))
    try:
        output = eady(LONG.format(1e7, "run.nc") + " --resume", status=1)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)
    assert size("run.nc") == limit
    assert "--resume" in output
    assert_resumes_to_the_unbroken_run("run.nc")
