"""Hold the places of a map against the whole search, as `check` runs it in the same flow."""

import argparse
import json
import logging
import random
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from eady.analysis.mapping.local import LocalCases, PlaceJob
from eady.analysis.mapping.places import choose_places
from eady.analysis.tolerances import PROFILE_THRESHOLD, least_growth
from eady.analysis.verdict.peaks import true_growth
from eady.analysis.verdict.problem import FALSE, RESOLVED, Flow, rate_of
from eady.analysis.verdict.search import Search
from eady.cases import load_case
from eady.cases.loader import from_settings
from eady.cli.options import overrides
from eady.ocean.files import files_in
from eady.ocean.grids import open_grid
from eady.ocean.grids.sounding import soundings
from eady.ocean.grids.sources import Sources
from eady.runtime.units import DAY

_RATES = ("spurious_growth_rate", "resolved_peak")
_AGREEMENT = 0.25  # of the whole search's rate
_LEAST_SHARE = 0.9  # of the places where either side has growth
_NEVER_MISSED = 1 / (10 * DAY)


def places_of(files: list[Path], name: str, changes: list[str], count: int) -> list[PlaceJob]:
    """Those that a map of the case would choose, and not leave out, in a random order."""
    local = LocalCases(load_case(name, overrides(changes)), name)
    with Sources(files_in(files)) as sources:
        grid = open_grid(sources, None, None)
        places = choose_places(grid, grid.box, count, lambda survey: [*map(local.top_speed, soundings(grid, survey))])
        jobs = [local.place(one, PROFILE_THRESHOLD).job for one in soundings(grid, places.chosen.tolist())]
    random.Random(0).shuffle(jobs)
    return [job for job in jobs if job]


def whole_search(job: PlaceJob) -> list[float]:
    """Both `_RATES`."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "column.csv"
        path.write_text(job.table, "utf-8")
        case = from_settings(job.settings | {"physics.profile": str(path)})
        search = Search()
        flow = Flow(case.physics.flow_angle, case.physics.flow_shift)
        false = search.fastest(case, FALSE, least_growth(case))
        return [false.rate, rate_of(true_growth(search, case, flow, RESOLVED))]


def reference(job: PlaceJob, kept: Path | None) -> list[float]:
    """The `whole_search`, which the file `kept` may hold already."""
    known = json.loads(kept.read_text()) if kept and kept.exists() else {}
    if job.key not in known:
        known[job.key] = whole_search(job)
        if kept:
            kept.write_text(json.dumps(known))
    return known[job.key]


def compare(name: str, jobs: list[PlaceJob], wanted: int, kept: Path | None) -> bool:
    """Until either side has false growth at the `wanted` number of places.

    Print how the map agrees, and tell whether it does so well enough in false growth.
    """
    rates = []
    seconds = 0.0
    for job in jobs:
        start = time.process_time()
        place = job.run()
        seconds += time.process_time() - start
        rates.append([[place[rate].item() for rate in _RATES], reference(job, kept)])
        if np.count_nonzero(np.max(rates, axis=1)[:, 0] > PROFILE_THRESHOLD) == wanted:
            break
    mapped, whole = np.swapaxes(rates, 0, 1)
    grows = np.maximum(mapped, whole) > PROFILE_THRESHOLD
    growing = grows.sum(0)
    agreeing = (grows & (abs(mapped - whole) <= _AGREEMENT * whole)).sum(0)
    missed = ((whole[:, 0] > _NEVER_MISSED) & (mapped[:, 0] <= PROFILE_THRESHOLD)).sum()
    print(
        f"{name}: {len(rates)} places, {seconds / len(rates):.2f} s each. "
        f"False growth agrees at {agreeing[0]} of {growing[0]}, "
        f"and the resolved peak at {agreeing[1]} of {growing[1]}. "
        f"Wrongly clean under 10 days: {missed}.",
        flush=True,
    )
    return agreeing[0] >= _LEAST_SHARE * growing[0] and not missed


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path, help="one gridded data set, as for `eady map`")
    parser.add_argument("--case", action="append", required=True, help="a case's name or file; repeatable")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", help="for each case; repeatable")
    parser.add_argument("--places", type=int, default=30, help="with false growth, on either side")
    parser.add_argument("--among", type=int, default=150, metavar="N", help="those are drawn from a map of N places")
    parser.add_argument("--keep", type=Path, metavar="FILE", help="keep the whole search's rates here for the next run")
    arguments = parser.parse_args()
    logging.getLogger("eady").setLevel(logging.ERROR)
    passed = []
    for name in arguments.case:
        if not (jobs := places_of(arguments.files, name, arguments.set, arguments.among)):
            sys.exit("Every place was left out.")
        passed.append(compare(name, jobs, arguments.places, arguments.keep))
    sys.exit(not all(passed))


if __name__ == "__main__":
    main()
