import os
from dataclasses import dataclass
from pathlib import Path

import psutil
import pytest
import xarray as xr

from eady.analysis import jobs
from eady.runtime.progress import silent


def job_class():
    """Workers cannot import a test file. A local class is sent to them whole."""

    @dataclass(frozen=True)
    class Task(jobs.Job):
        what: str

        def run(self):
            if self.what == "die":
                os._exit(9)
            return xr.Dataset(attrs={"number": int(self.what), "process": os.getpid()})

    return Task


def test_a_job_that_fails_or_kills_its_process_costs_no_other_and_no_process_is_left():
    tasks = [job_class()({}, what) for what in ("1", "die", "x", "2", "1")]
    first, died, failed, last, repeated = jobs.run_jobs(tasks, Path("store"), 1, None, silent, "")
    assert (first.number, last.number) == (1, 2)
    assert repeated is first
    assert "Its process died" in died
    assert failed.startswith("ValueError")
    assert len(list(Path("store").iterdir())) == 2
    assert not any(psutil.pid_exists(result.process) for result in (first, last))


@pytest.mark.slow
def test_ctrl_c_ends_the_workers_and_keeps_what_is_done():
    def interrupt(task, done, total):
        if done == 1:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        jobs.run_jobs([job_class()({}, str(i)) for i in range(9)], Path("store"), 2, None, interrupt, "")
    (kept,) = Path("store").iterdir()
    assert not psutil.pid_exists(xr.load_dataset(kept).process)


def test_the_results_of_another_release_are_computed_again(monkeypatch, jobs_in_this_process):
    for version, count in (("0.2.0", 1), ("0.2.0", 1), ("0.3.0", 2)):
        monkeypatch.setattr(jobs, "eady_version", lambda version=version: version)
        jobs.run_jobs([job_class()({}, "1")], Path("store"), 1, None, silent, "")
        assert len(list(Path("store").iterdir())) == count
