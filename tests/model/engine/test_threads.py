import importlib
import os
import subprocess
import sys
from pathlib import Path

import numba
import pytest
from support import ROOT

from eady.model.engine import threads

# Each script runs as a process of its own, since a fault aborts it.
SMALL_WORK = """
import numpy as np
from scipy import sparse
from eady.model.engine.plan import Plan
from eady.model.engine.vectors import Matrix

doubling = Matrix(2 * sparse.eye_array(100_000))

def work(seed):
    values = np.zeros(100_000)
    call = doubling.times(seed * np.arange(100_000.0), values, plus=values)
    assert call.words[1] == 2  # parts
    Plan([call]).run(200)
    return values.sum()
"""
REAL_WORK = """
from eady.cases import load_case
from eady.model import Model, Stepper

case = load_case("baroclinic", {"mesh.nx": 32, "mesh.ny": 32, "scheme.layers": 8})
parents = Model(case)

def work(seed, model=None):
    stepper = Stepper(model or Model(case), 100.0)
    stepper.state = stepper.model.noise(seed)
    stepper.advance(50)
    return stepper.state.columns.tobytes()

def inherited(seed):
    return work(seed, parents)

inherited(0)
"""
FROM_THREADS_AND_FORKS = """
import multiprocessing
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

expected = [work(1), work(2)]
with ThreadPoolExecutor(2) as pool:
    assert list(pool.map(work, [1, 2] * 2)) == expected * 2
with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool:
    assert list(pool.map(work, [1, 2])) == expected
    assert pool.submit(globals().get("inherited", work), 1).result() == expected[0]
"""


@pytest.mark.parametrize("layer", ["default", "workqueue"])
@pytest.mark.parametrize("work", [SMALL_WORK, pytest.param(REAL_WORK, marks=pytest.mark.slow)], ids=["small", "real"])
def test_threads_and_forked_children_get_the_same_results(work, layer):
    Path("script.py").write_text(work + FROM_THREADS_AND_FORKS)
    settings = os.environ | {"NUMBA_THREADING_LAYER": layer, "NUMBA_NUM_THREADS": "2"}
    done = subprocess.run([sys.executable, "script.py"], env=settings, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stderr


def test_every_parallel_kernel_is_guarded():
    paths = [path for folder in ("model", "analysis") for path in (ROOT / folder).rglob("*.py")]
    users = [path for path in paths if any(word in path.read_text() for word in ("parallel=True", "Guarded"))]
    modules = [
        importlib.import_module(".".join(["eady", *path.relative_to(ROOT).with_suffix("").parts])) for path in users
    ]
    values = [value for module in modules for value in vars(module).values()]
    guarded = {value._parallel for value in values if isinstance(value, threads.Guarded)}
    kernels = {value for value in values if numba.extending.is_jitted(value) and value.targetoptions.get("parallel")}
    assert guarded
    assert kernels <= guarded


def test_kernels_keep_to_the_quota(monkeypatch):
    before = numba.get_num_threads()
    monkeypatch.setattr(threads, "cores", lambda: 1)
    try:
        assert threads.thread_count() == numba.get_num_threads() == 1
    finally:
        numba.set_num_threads(before)
