"""How the time and the memory of a verdict go with the layers."""

import resource
import sys

from setups import plain
from timing import Results, job, timed

from eady.analysis import check
from eady.analysis.fourier.solvers.modes import tally
from eady.cases import Case, load_case

_FLOWS = {"angles": [15, 45], "shifts": [0.5], "onset": False}


def _doubled(case: Case) -> dict[str, float]:
    check(case.updated({"scheme.layers": 32}), angles=[7], shifts=[0], remedies=False)
    seconds, _ = timed(check, case.updated({"scheme.layers": 64}), **_FLOWS, remedies=False)
    tried, fell_back = tally.tried, tally.fell_back
    longer, found = timed(check, case.updated({"scheme.layers": 128}), **_FLOWS, remedies=False)
    if not found.attrs["confirmed"]:
        sys.exit("check at 128 layers: the simulation does not confirm it")
    return {
        "check_128_over_64_layers": longer / seconds,
        "check_128_layers_s": longer,
        "check_128_layers_gb": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        / (1e9 if sys.platform == "darwin" else 1e6),
        "check_128_layers_dense_percent": 100 * (tally.fell_back - fell_back) / (tally.tried - tried),
    }


@job("check_128_over_64_layers", "check_128_layers_s", "check_128_layers_gb", "check_128_layers_dense_percent")
def more_layers() -> Results:
    """Search, cause and simulation in two flows, for the largest matrices of a model's step and of a grid.

    The memory is the process's peak so far, so this job comes first.
    """
    return {"fesom2": _doubled(load_case("fesom2")), "tri-c": _doubled(plain("tri-c"))}
