"""Compute many cases on local processes or a Dask cluster, and keep each as soon as it is done."""

import asyncio
import contextlib
import hashlib
import os
import signal
import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass, field, fields
from functools import partial
from pathlib import Path
from typing import Any

import loky
import psutil
import xarray as xr

from eady.cases import InputError, plugins
from eady.cases.inputs import files_now
from eady.runtime.files import save
from eady.runtime.formats import eady_version
from eady.runtime.limits import cores
from eady.runtime.netcdf import open_file
from eady.runtime.progress import Progress
from eady.runtime.signals import uninterrupted

_ONE_AT_A_TIME = threading.Lock()  # A job uses all of its process's threads, and sets their number.
_SIGNAL_DELAY = 0.1  # s. Ctrl-C takes at most so long to be seen while we wait for the workers.
_DIED = "Its process died, perhaps for lack of memory. Run again, with fewer --workers."


@dataclass(frozen=True)
class Job(ABC):
    """Work on one case. `inputs` has the checksums of the files that `settings` name, as they were at first."""

    settings: dict[str, Any]
    inputs: dict[str, str] = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "inputs", files_now(self.settings))

    @abstractmethod
    def run(self) -> xr.Dataset: ...

    @property
    def key(self) -> str:
        """A hash of all that could change the result: the settings, the content of its files, and eady's version."""
        settings = self.settings | {key: content for key, content in self.inputs.items() if content}
        options = [getattr(self, one.name) for one in fields(self) if one.name not in ("settings", "inputs")]
        parts = sorted(settings.items()), *options, eady_version()
        return hashlib.sha1(ascii(parts).encode()).hexdigest()[:20]

    def check_inputs(self) -> None:
        for key, content in files_now(self.settings).items():
            if content != self.inputs[key]:
                raise InputError(
                    f"{key}: the file {self.settings[key]} is not as it was when the work began. "
                    "If you edited it, run again. If the worker is on another machine, copy the file there."
                )


def compute(job: Job) -> xr.Dataset | str:
    """The job's result, or why there is none."""
    try:
        with _ONE_AT_A_TIME, plugins.as_loaded():
            job.check_inputs()
            result = job.run()
            job.check_inputs()
            return result
    except Exception as error:
        return str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"


def run_jobs(
    jobs: Sequence[Job], store: Path | None, workers: int | None, scheduler: str | None, progress: Progress, task: str
) -> list[xr.Dataset | str]:
    """The result of each job. Those in the folder `store` are read from it, and new ones are added."""
    if workers is not None and workers < 1:
        raise InputError(f"Cannot work with {workers} workers. Give 1 or more.")
    keys = [job.key for job in jobs]
    unique = dict(zip(keys, jobs, strict=True))
    results = dict[str, xr.Dataset | str]()
    if store is not None:
        results |= {key: kept for key in unique if (kept := _kept(store / f"{key}.nc")) is not None}
    pending = {key: job for key, job in unique.items() if key not in results}
    progress(task, len(results), len(unique))
    if pending:
        finished = _on_cluster(pending, scheduler) if scheduler else _on_processes(pending, workers or cores())
        with contextlib.closing(finished):
            for key, result in finished:
                results[key] = result
                if store is not None and not isinstance(result, str):
                    store.mkdir(parents=True, exist_ok=True)
                    save(result, store / f"{key}.nc")
                progress(task, len(results), len(unique))
    return [results[key] for key in keys]


@uninterrupted()
def _kept(path: Path) -> xr.Dataset | None:
    """The result in this file. One that is missing or damaged gives None, and is computed again."""
    with contextlib.suppress(InputError, OSError, RuntimeError), open_file(path) as kept:
        return kept.load()
    return None


def _on_processes(jobs: dict[str, Job], workers: int) -> Generator[tuple[str, xr.Dataset | str], None, None]:
    """Each process has a pool to itself and one job at a time, so that a process which dies fails only that job."""
    workers = min(workers, len(jobs))
    threads = {"NUMBA_NUM_THREADS": str(max(1, cores() // workers)), "OPENBLAS_NUM_THREADS": "1"}
    new_pool = partial(loky.ProcessPoolExecutor, 1, initializer=_end_with_parent, initargs=(os.getpid(),), env=threads)
    pools = [new_pool() for _ in range(workers)]
    waiting = iter(jobs)
    running: dict[Future[xr.Dataset | str], tuple[str, int]] = {}  # each with its job's key and its worker

    def start_next_job(worker: int) -> None:
        if (key := next(waiting, None)) is None:
            return
        try:
            future = pools[worker].submit(compute, jobs[key])
        except loky.BrokenProcessPool:
            pools[worker] = new_pool()
            future = pools[worker].submit(compute, jobs[key])
        running[future] = key, worker

    @uninterrupted()
    def collect() -> list[tuple[str, xr.Dataset | str]]:
        done = wait(running, _SIGNAL_DELAY, FIRST_COMPLETED).done
        results = []
        for future in done:
            key, worker = running.pop(future)
            start_next_job(worker)  # first, so that it works while the caller saves the result
            died = isinstance(future.exception(), loky.BrokenProcessPool)
            results.append((key, _DIED if died else future.result()))
        return results

    try:
        with uninterrupted():
            for worker in range(workers):
                start_next_job(worker)
        while running:
            yield from collect()
    finally:
        with uninterrupted():
            for pool in pools:
                pool.shutdown(kill_workers=True)


def _end_with_parent(parent: int) -> None:
    """Leave Ctrl-C to the parent, and do not outlive it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        while psutil.pid_exists(parent):
            time.sleep(1)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _on_cluster(jobs: dict[str, Job], address: str) -> Generator[tuple[str, xr.Dataset | str], None, None]:
    try:
        import distributed
    except ImportError:
        raise InputError('--scheduler needs Dask. In a checkout of eady, run: pip install ".[dask]"') from None
    try:
        client = distributed.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at {address} ({error}). Start `dask scheduler` there.") from None
    with client:
        futures = {client.submit(compute, job, key=f"eady-{key}"): key for key, job in jobs.items()}
        for future in distributed.as_completed(futures, loop=client.loop):
            try:
                result = future.result()
            except (Exception, asyncio.CancelledError) as error:
                result = f"{type(error).__name__}: {error}"
            yield futures[future], result
