"""Print the tables of docs/scoreboard.md. Finished rows are kept, so an interrupted run goes on where it stopped."""

import argparse
import json
import logging
import multiprocessing
import os
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

from contest import RICHARDSONS
from entries import Row, best_row, model_row, variant_row

from eady.cases import Variant, variants
from eady.runtime.files import replacing
from eady.runtime.limits import cores

MODELS = ("fesom2", "e3sm", "icon-r2b9")


def kept(folder: Path, work: Callable[..., Row], *arguments: Any) -> Row:
    logging.getLogger("eady").setLevel(logging.ERROR)
    path = folder / f"{work.__name__} {' '.join(map(str, arguments))}.json"
    if not path.exists():
        row = work(*arguments)
        with replacing(path) as scratch:
            scratch.write_text(json.dumps(row))
        print(path.stem, file=sys.stderr)
    return json.loads(path.read_text())


def _variant_cells(row: Row) -> list[str]:
    needs = ["none", ""] if row["speed"] is None else [f"{row['speed']:.2g}", f"{row['true']:.0%}"]
    return [f"{row['false']:.3f}", *needs]


def _model_cells(row: Row) -> list[str]:
    if "step_limit" in row:
        return [f"beyond the step's limit, {float(row['step_limit']):.0f} s", "", ""]
    doubt = "" if row.get("confirmed") == "1" else ", not confirmed"
    return [f"{row['false']:.3f}{doubt}", row.get("cause", ""), f"{row['true']:.0%}"]


def _best_cells(row: Row) -> list[str]:
    if row["keys"] is None:
        return ["none", "", ""]
    keys = ", ".join(f"{key.removeprefix('scheme.')} {value}" for key, value in row["keys"].items())
    return [keys, *(f"{share:.0%}" for share in row["true"])]


def _line(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="where finished rows are kept")
    folder = parser.parse_args().folder
    folder.mkdir(parents=True, exist_ok=True)

    workers = cores()
    os.environ["NUMBA_NUM_THREADS"] = "1"
    with ProcessPoolExecutor(workers, multiprocessing.get_context("spawn")) as pool:
        jobs = {
            name: [pool.submit(kept, folder, work, name, richardson) for richardson in RICHARDSONS]
            for work, names in ((variant_row, variants()), (model_row, MODELS))
            for name in names
        }
        scores: dict[str, dict[Variant, float]] = {}
        for name, futures in jobs.items():
            rows = [future.result() for future in futures]
            cells = _variant_cells if isinstance(name, Variant) else _model_cells
            _line(name, *(cell for row in rows for cell in cells(row)))
            if isinstance(name, Variant):
                scores.setdefault(name.grid, {})[name] = sum(row["true"] or 0 for row in rows)
        bests = {grid: pool.submit(kept, folder, best_row, max(its, key=its.get)) for grid, its in scores.items()}
        for grid, future in bests.items():
            _line(grid, *_best_cells(future.result()))


if __name__ == "__main__":
    main()
