"""The memory of a run, and the time before it starts."""

import os
import subprocess
import sys
import tempfile
import tracemalloc
from pathlib import Path

import numpy as np
from kernels import DT
from setups import plain
from timing import Results, job, timed

from eady.model import Model, run


@job("peak_state_copies")
def memory() -> Results:
    """The most that `run` allocates at once, less the factorization, in copies of the state."""
    case = plain("tri-b", 128, {"run.duration": 4 * DT, "run.dt": DT})
    model = Model(case)
    tracemalloc.start()
    model.barotropic.matrix(0)
    before = tracemalloc.get_traced_memory()[0]
    model.balance(np.zeros((model.rows, model.layers)))
    factorization, state = tracemalloc.get_traced_memory()[0] - before, 8 * model.rows * model.layers
    tracemalloc.stop()
    with tempfile.TemporaryDirectory() as folder:
        tracemalloc.start()
        run(case, Path(folder) / "memory.nc").close()
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    return {"tri-b": {"peak_state_copies": (peak - factorization) / state}}


@job("cold_start_s", "warm_start_s", "help_s")
def start_up() -> Results:
    with tempfile.TemporaryDirectory() as folder:

        def eady(*arguments: str) -> float:
            environment = os.environ | {"NUMBA_CACHE_DIR": f"{folder}/cache"}
            command = [sys.executable, "-m", "eady.cli", *arguments]
            return timed(subprocess.run, command, env=environment, check=True, capture_output=True)[0]

        short = ["run", "baroclinic", "--set", "run.duration=1", "--force", "-o", f"{folder}/short.nc"]
        return {"tri-b": {"cold_start_s": eady(*short), "warm_start_s": eady(*short), "help_s": eady("--help")}}
