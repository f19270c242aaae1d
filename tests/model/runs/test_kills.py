"""Whenever a run dies, its file opens, and resuming loses no checkpoint."""

import itertools
import multiprocessing
import os
import random
import signal
import time
from pathlib import Path

import numpy as np
import pytest
from support import make_case

from eady.model import run
from eady.model.runs import drive
from eady.runtime.netcdf import open_file

DT, EVERY = 1000, 7


def case_of(steps):
    return make_case(nx=4, ny=4, layers=4, spacing=40000, dt=DT, output_interval=EVERY * DT, duration=steps * DT)


@pytest.fixture(autouse=True)
def checkpoint_after_every_step(monkeypatch):
    monkeypatch.setattr(drive, "_CHECKPOINT_SECONDS", -1)
    monkeypatch.setattr(drive, "_BATCH", 1)


def visible_steps(name):
    with open_file(name) as data:
        assert (data["energy"] == data["kinetic_energy"] + data["potential_energy"]).all()
        return data["step"].values


def test_a_death_within_each_write_of_a_replacement(monkeypatch):
    """The file is copied after each flush. Between two copies, a write may have come half way."""
    run(case_of(EVERY + 2), "run.nc").close()
    copies = []
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", lambda _: copies.append(Path("run.nc").read_bytes()))
        run(case_of(EVERY + 3), "run.nc", resume=True).close()
    run(case_of(EVERY + 4), "whole.nc").close()

    hidden = 0
    for before, after in itertools.pairwise(copies):
        old, new = (np.frombuffer(copy.ljust(len(after))[: len(after)], np.uint8) for copy in (before, after))
        middle = int(np.median(np.flatnonzero(old != new))) if (old != new).any() else 0
        Path("torn.nc").write_bytes(after[:middle] + before[middle:])
        hidden += visible_steps("torn.nc")[-1] == EVERY
        steps = []
        run(case_of(EVERY + 4), "torn.nc", resume=True, progress=lambda _, step, __, to=steps: to.append(step)).close()
        assert steps[0] > EVERY + 2
        assert Path("torn.nc").read_bytes() == Path("whole.nc").read_bytes()
    assert hidden  # Some deaths left the checkpoint uncounted.


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("kills", [3, pytest.param(200, marks=pytest.mark.slow)])
def test_kills_at_random_moments_lose_no_checkpoint(kills, record_property):
    """Each process resumes what the last one left, and spends most of its time in writing checkpoints."""
    processes, moments = multiprocessing.get_context("fork"), random.Random(kills)
    first, saved = processes.RawValue("q", 0), processes.RawValue("q", 0)

    def note(task, step, last):
        first.value, saved.value = first.value or step, step

    def resume():
        run(case_of(100_000), "run.nc", resume=True, progress=note)

    run(case_of(1), "run.nc").close()
    uncounted = 0
    for _ in range(kills):
        first.value, safe = 0, saved.value
        process = processes.Process(target=resume)
        process.start()
        while not first.value:
            assert process.is_alive()
            time.sleep(0.002)
        time.sleep(moments.uniform(0, 0.02))
        process.kill()
        process.join()
        assert process.exitcode == -signal.SIGKILL
        assert first.value > safe
        uncounted += visible_steps("run.nc")[-1] < saved.value
    record_property("kills while the checkpoint was uncounted", int(uncounted))

    end = saved.value + 3
    run(case_of(end), "run.nc", resume=True).close()
    run(case_of(end), "whole.nc").close()
    assert Path("run.nc").read_bytes() == Path("whole.nc").read_bytes()
    assert sorted(path.name for path in Path().iterdir()) == ["run.nc", "whole.nc"]
