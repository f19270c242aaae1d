"""Time eady against its baselines. Both sides of a ratio are timed in the same run, and their results must agree."""

import argparse
import importlib
import json
import logging
import multiprocessing
import platform
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numba
from report import print_table, summary
from timing import JOBS, Results, timed

for module in ("layers", "kernels", "spectra", "map_place", "closures", "footprint", "ocean_data"):
    importlib.import_module(module)  # which enters its jobs
KEYS = [key for keys in JOBS.values() for key in keys]


def one_run(wanted: list[str]) -> Results:
    logging.getLogger("eady").setLevel(logging.ERROR)
    results: Results = {}
    for job, keys in JOBS.items():
        if set(keys) & set(wanted):
            seconds, found = timed(job)
            print(f"{job.__name__}: {seconds:.0f} s", file=sys.stderr)
            for case, values in found.items():
                results.setdefault(case, {}).update(values)
    return results


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, epilog=f"Keys: {', '.join(KEYS)}.")
    parser.add_argument("--json", type=Path, metavar="FILE", help="write the results to this file, after each run")
    parser.add_argument("--runs", type=int, default=1, metavar="N", help="give the median and range of N runs")
    parser.add_argument(
        "--only", action="append", choices=KEYS, metavar="KEY", help="only this key and those timed with it; repeatable"
    )
    arguments = parser.parse_args()
    if arguments.runs < 1:
        parser.error("--runs must be 1 or more")
    if arguments.json and not arguments.json.parent.is_dir():
        parser.error(f"there is no folder {arguments.json.parent}")
    wanted = [key for keys in JOBS.values() if set(keys) & set(arguments.only or KEYS) for key in keys]

    print(f"{platform.machine()}, {numba.get_num_threads()} threads, numba {numba.__version__}\n", flush=True)
    # Each run has a process of its own, so that none gains from what another has kept.
    runs = []
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as pool:
        for _ in range(arguments.runs):
            runs.append(pool.submit(one_run, wanted).result())
            if arguments.json:
                arguments.json.write_text(json.dumps(summary(runs, wanted), indent=2) + "\n")
    print_table(summary(runs, wanted))


if __name__ == "__main__":
    main()
