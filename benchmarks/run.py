"""Time eady against its baselines. Both sides of a ratio run in turn, after warm-up, and must agree."""

import argparse
import json
import os
import platform
import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numba
import numpy as np
from baselines import dense_growth, scipy_tendencies, triad

from eady.analysis import analyze, simulate
from eady.analysis.bridge.problem import set_up
from eady.analysis.datasets.variables import wavevectors_of
from eady.cases import Case, load_case
from eady.model import Model, Stepper, run
from eady.model.engine.program import columns

GRIDS = ("tri-b", "tri-c", "hex-c")
TARGETS = {
    "tendency_vs_scipy": (">=", 8),
    "tendency_over_floor": ("<=", 4),
    "step_over_tendencies": ("<=", 1.5),
    "cost_growth_10x": ("<=", 1.5),
    "spectrum_vs_dense": (">=", 5),
    "zone_vs_dense": (">=", 3),
}
DT = 1000.0


def case_of(grid: str, size: int) -> Case:
    """64 layers, with viscosity and diffusion."""
    return load_case("bc4", {"scheme.grid": grid, "mesh.nx": size, "mesh.ny": size})


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def in_turn(works: list[Callable[[], object]], rounds: int = 15) -> np.ndarray:
    """The median time of each, taken in rounds so that a busy moment slows them all alike."""
    times = [[min(seconds(work), seconds(work)) for work in works] for _ in range(rounds + 1)]
    return np.median(times[1:], axis=0)


def agree(ours: np.ndarray, theirs: np.ndarray, tolerance: float, what: str) -> None:
    if not (difference := abs(ours - theirs).max()) <= tolerance:
        sys.exit(f"{what}: the two sides differ by {difference:.2g}, and {tolerance:.2g} is allowed")


def one_step(model: Model) -> Callable[[], None]:
    stepper = Stepper(model, DT)
    stepper.state = model.noise(0)
    return partial(stepper.advance, 1)


def on_one_thread(work: Callable[[], object]) -> None:
    threads = numba.get_num_threads()
    numba.set_num_threads(1)
    work()
    numba.set_num_threads(threads)


def kernels(grid: str) -> dict[str, float]:
    model = Model(case_of(grid, 128))
    state, out = columns(model.rows, 64), columns(model.rows, 64)
    state[:] = model.noise(0).columns
    tendency, baselines = partial(model.program.into, state, out), scipy_tendencies(model)
    tendency()
    for baseline in baselines:
        for ours, theirs in zip(model.split(out), model.split(baseline(state)), strict=True):
            agree(ours, theirs, 1e-11 * abs(ours).max(), f"{grid} tendency")

    arrays, step = np.ones((3, 2**25)), one_step(model)
    works = [tendency, step, partial(on_one_thread, step), partial(triad, *arrays)]
    fast, stepping, serial, streaming, *slow = in_turn([*works, *(partial(work, state) for work in baselines)])
    bandwidth = arrays.nbytes / streaming
    large = Model(case_of(grid, 405))
    small_step, large_step = in_turn([step, one_step(large)], rounds=3)
    return {
        "tendency_vs_scipy": min(slow) / fast,
        "tendency_over_floor": fast / (2 * state.nbytes / bandwidth),
        "step_over_tendencies": stepping / (4 * fast),
        "cost_growth_10x": (large_step / large.rows) / (small_step / model.rows),
        "tendency_ms": 1e3 * fast,
        "triad_gb_per_s": bandwidth / 1e9,
        "million_point_layer_updates_per_s": 128**2 * 64 / stepping / 1e6,
        "thread_gain": serial / stepping,
    }


def spectrum(name: str, axis: str) -> float:
    case = load_case(name)
    system, k = set_up(case, axis, None, 500)
    analyze(case, axis=axis, samples=2)
    dense_growth(system, k[:2])
    rates = []
    fast = seconds(lambda: rates.append(analyze(case, axis=axis, samples=500)["growth_rate"].values))
    slow = seconds(lambda: rates.append(dense_growth(system, k)))
    agree(rates[0], rates[1], 1e-6 * case.physics.growth_unit, f"{name} spectrum")
    return slow / fast


def zone() -> float:
    case, found = case_of("tri-b", 48), []
    simulate(case_of("tri-b", 2))
    fast = seconds(lambda: found.append(simulate(case)))
    system, k = set_up(case, None, wavevectors_of(found[0]), 1)
    slow = seconds(lambda: found.append(dense_growth(system, k)))
    simulated, dense = found[0]["growth_rate"].values / case.physics.growth_unit, found[1] / case.physics.growth_unit
    growing = (simulated > 0.02) | (dense > 0.02)
    agree(simulated[growing], dense[growing], 1e-3, "zone")
    return slow / fast


def peak_states(folder: Path) -> float:
    """The most that `run` allocates at once, less the factorization, in copies of the state."""
    case = case_of("tri-b", 128).updated({"run.duration": 4 * DT, "run.dt": DT})
    model = Model(case)
    tracemalloc.start()
    model.barotropic.matrix(0)
    before = tracemalloc.get_traced_memory()[0]
    model.balance(np.zeros((model.rows, 1)))
    factorization, state = tracemalloc.get_traced_memory()[0] - before, 8 * model.rows * model.layers
    tracemalloc.stop()
    tracemalloc.start()
    run(case, folder / "memory.nc").close()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return (peak - factorization) / state


def start_up(folder: Path) -> dict[str, float]:
    def eady(*arguments: str) -> float:
        environment = os.environ | {"NUMBA_CACHE_DIR": str(folder / "cache")}
        command = [sys.executable, "-m", "eady.cli", *arguments]
        return seconds(partial(subprocess.run, command, env=environment, check=True, stdout=subprocess.DEVNULL))

    short = ["run", "baroclinic", "--set", "run.duration=1", "--force", "-o", str(folder / "short.nc")]
    return {"cold_start_s": eady(*short), "warm_start_s": eady(*short), "help_s": eady("--help")}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--json", type=Path, metavar="FILE", help="write the results to this file")
    parser.add_argument("--kernels", action="store_true", help="leave out the dense eigensolves, which take minutes")
    arguments = parser.parse_args()

    print(f"{platform.machine()}, {numba.get_num_threads()} threads, numba {numba.__version__}\n")
    by_grid = {grid: kernels(grid) for grid in GRIDS}
    print(f"{'128 x 128 x 64':36}" + "".join(f"{grid:>9}" for grid in GRIDS))
    results = {}
    for key in by_grid[GRIDS[0]]:
        values = [by_grid[grid][key] for grid in GRIDS]
        print(f"{key:36}" + "".join(f"{value:9.2f}" for value in values), flush=True)
        results[key] = (max if TARGETS.get(key, ("",))[0] == "<=" or key.endswith("_ms") else min)(values)
    if not arguments.kernels:
        results["spectrum_vs_dense"] = spectrum("bc4", "baroclinic")
        results["symmetric_spectrum_vs_dense"] = spectrum("sy1", "symmetric")
        results["zone_vs_dense"] = zone()
    with tempfile.TemporaryDirectory() as folder:
        results |= {"peak_state_copies": peak_states(Path(folder))} | start_up(Path(folder))

    print(f"\n{'worst of the grids':36}{'result':>9}  target")
    for key, value in results.items():
        verdict = ""
        if key in TARGETS:
            sense, target = TARGETS[key]
            verdict = f"  {sense} {target}: {'met' if (value >= target) == (sense == '>=') else 'MISSED'}"
        print(f"{key:36}{value:9.2f}{verdict}")
    if arguments.json:
        arguments.json.write_text(json.dumps(results | {"by_grid": by_grid}, indent=2) + "\n")


if __name__ == "__main__":
    main()
