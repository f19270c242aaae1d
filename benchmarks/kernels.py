"""The tendency and the step at 128 × 128 × 64, against SciPy, the memory's bandwidth and each other."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache, partial

import numba
import numpy as np
from baselines import scipy_tendencies, triad
from setups import COLUMN, GRIDS, plain
from timing import Results, agree, in_turn, job

from eady.model import Model, Stepper
from eady.runtime.simd import aligned_zeros

DT = 1000.0
_SIZE, _TENFOLD = 128, 405


@cache
def _model(grid: str) -> Model:
    return Model(plain(grid, _SIZE))


def _one_step(model: Model) -> Callable[[], None]:
    stepper = Stepper(model, DT)
    stepper.state = model.noise(0)
    return partial(stepper.advance, 1)


def _on_one_thread(work: Callable[[], object]) -> None:
    threads = numba.get_num_threads()
    numba.set_num_threads(1)
    work()
    numba.set_num_threads(threads)


def _repeated(work: Callable[[], object], times: int) -> None:
    for _ in range(times):
        work()


def _kernel(grid: str) -> dict[str, float]:
    model = _model(grid)
    state, out = aligned_zeros(model.rows, 64), aligned_zeros(model.rows, 64)
    state[:] = model.noise(0).columns
    tendency, baselines = partial(model.program.into, state, out), scipy_tendencies(model)
    tendency()
    for baseline in baselines:
        for ours, theirs in zip(model.split(out), model.split(baseline(state)), strict=True):
            agree(ours, theirs, 1e-11 * abs(ours).max(), f"{grid} tendency")

    arrays, step = np.ones((3, 2**25)), _one_step(model)
    works = [partial(triad, *arrays), partial(_repeated, tendency, 4), step, partial(_on_one_thread, step)]
    streaming, four, stepping, serial, *slow = in_turn([*works, *(partial(work, state) for work in baselines)], 7)
    bandwidth, fast = arrays.nbytes / streaming, four / 4
    return {
        "tendency_vs_scipy": min(slow) / fast,
        "tendency_over_floor": fast / (2 * state.nbytes / bandwidth),
        "step_over_tendencies": stepping / four,
        "tendency_ms": 1e3 * fast,
        "triad_gb_per_s": bandwidth / 1e9,
        "million_point_layer_updates_per_s": _SIZE**2 * 64 / stepping / 1e6,
        "thread_gain": serial / stepping,
    }


@job(
    "tendency_vs_scipy",
    "tendency_over_floor",
    "step_over_tendencies",
    "tendency_ms",
    "triad_gb_per_s",
    "million_point_layer_updates_per_s",
    "thread_gain",
)
def kernel() -> Results:
    return {grid: _kernel(grid) for grid in GRIDS}


def _step_ratio(model: Model, grid: str, rounds: int) -> float:
    """The time of a step for each point, over that of the plain model."""
    ours, usual = in_turn([_one_step(model), _one_step(_model(grid))], rounds)
    return (ours / model.rows) / (usual / _model(grid).rows)


@job("column_over_plain_step")
def column() -> Results:
    """With a profile, stretched layers and vertical mixing."""
    models = ((grid, Model(plain(grid, _SIZE, COLUMN), _model(grid).mesh)) for grid in GRIDS)
    return {grid: {"column_over_plain_step": _step_ratio(model, grid, 7)} for grid, model in models}


@job("cost_growth_10x")
def growth() -> Results:
    models = {grid: Model(plain(grid, _TENFOLD)) for grid in GRIDS}
    with ThreadPoolExecutor() as pool:  # The factorizations take most of the time.
        list(pool.map(lambda model: model.lid, models.values()))
    return {grid: {"cost_growth_10x": _step_ratio(models.pop(grid), grid, 3)} for grid in GRIDS}
