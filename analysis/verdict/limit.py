"""A step that works in all flows, for a case whose own is beyond its stability limit."""

from eady.cases import Case, importers
from eady.model.stepping.step_limit import step_limit

from .. import tolerances
from .problem import ANY
from .search import Maxima, Search


def working_step(search: Search, case: Case, false: Maxima, origin: importers.Origin | None) -> float:
    """In s. For an imported case it is one that the model accepts."""
    starts = false.starts

    def largest_growth(trial: Case) -> float:
        nonlocal starts
        slowest = tolerances.least_growth(trial)
        samples = tolerances.FEWEST_TRIAL_SAMPLES
        found = search.fastest(
            trial, ANY, slowest, starts=starts, samples=samples, task="Looking for a time step that works"
        )
        starts = [*found.starts, *starts][: 2 * tolerances.MOST_TEST_POINTS]
        return found.rate

    limit = step_limit(case, largest_growth)
    accepted = origin and importers.expressible(origin, case, {"run.dt": limit})
    return min(limit, accepted.run.dt or limit) if accepted else limit
