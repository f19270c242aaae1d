import gc
import os
import signal

import pytest
from hypothesis import settings

settings.register_profile("quick", derandomize=True, max_examples=12, deadline=None, database=None)
settings.load_profile("quick")

# With a worker on each core, BLAS's threads would only take turns with the other worker. numpy is not loaded yet.
if "PYTEST_XDIST_WORKER" in os.environ:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

# Each full collection visits all that numba, xarray and Matplotlib have loaded. By default they take 5% of the time.
gc.set_threshold(20_000)

# A shell starts a background job with Ctrl-C ignored. The tests that interrupt endless work would then never end.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def jobs_in_this_process(monkeypatch):
    """The cases of a sweep or a map are computed here, which saves starting a worker."""
    from eady.analysis import jobs

    monkeypatch.setattr(jobs, "_on_processes", lambda due, _: ((key, jobs.compute(job)) for key, job in due.items()))
