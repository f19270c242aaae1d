"""Time a step and a spectrum against another installation of eady: python against.py PYTHON [ROUNDS]

PYTHON is the other installation's interpreter. The cases have no veering flow and no closure, so older releases have
them too. Each side keeps one process, and the two take turns.
"""

import logging
import subprocess
import sys
from functools import partial
from subprocess import PIPE

import numpy as np
from setups import GRIDS, MODELS, plain, production
from timing import in_turn

from eady.analysis import analyze
from eady.model import Model, Stepper


def serve() -> None:
    """Do each work that a line of the input names, and answer when it is done."""
    logging.getLogger("eady").setLevel(logging.ERROR)
    works = {}
    for name, case in ({grid: plain(grid) for grid in GRIDS} | {name: production(name) for name in MODELS}).items():
        model = Model(case.updated({"mesh.nx": 96, "mesh.ny": 96}))
        stepper = Stepper(model, case.run.dt or 100.0)
        stepper.state = model.noise(0)
        works[f"step {name}"] = partial(stepper.advance, 4)
        works[f"spectrum {name}"] = partial(analyze, case, axis="baroclinic", samples=20)
    print(*sorted(works), sep=",", flush=True)
    for line in sys.stdin:
        works[line.strip()]()
        print(flush=True)


def _ask(server: subprocess.Popen[str], work: str) -> None:
    print(work, file=server.stdin, flush=True)
    if not server.stdout.readline():
        sys.exit(f"{server.args[0]} failed at: {work}")


def compare(other: str, rounds: str = "9") -> None:
    servers = [
        subprocess.Popen([one, __file__, "serve"], stdin=PIPE, stdout=PIPE, text=True)
        for one in (sys.executable, other)
    ]
    works, _ = (server.stdout.readline().strip().split(",") for server in servers)
    ratios = []
    for work in works:
        ours, theirs = in_turn([partial(_ask, server, work) for server in servers], int(rounds))
        ratios.append(ours / theirs)
        print(f"{work:20}{ours / theirs:6.2f} times the other's time", flush=True)
    print(f"{'median':20}{np.median(ratios):6.2f}")
    for server in servers:
        server.communicate()


if __name__ == "__main__":
    if sys.argv[1:] == ["serve"]:
        serve()
    elif len(sys.argv) in (2, 3):
        compare(*sys.argv[1:])
    else:
        sys.exit(__doc__)
