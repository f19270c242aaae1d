"""Why a false mode grows: take each source of error away in turn, and search again."""

import contextlib
from dataclasses import dataclass, replace

from eady.cases import Case, InputError
from eady.cases.catalogue import IDEAL
from eady.cases.idle import CLOSURES, MIXING
from eady.cases.sections import MOST_LAYERS

from .. import tolerances, variations
from ..datasets.verdict import NO_SINGLE_CAUSE
from ..fourier.labels.budget import TIME_STEP
from ..fourier.symbols.grid import OPERATORS
from .flows import distinct_flows
from .problem import FALSE, Mode, rate_of
from .search import Maxima, Multistart, Search, Start

_FIRST = ("time step", "friction", "limiter")  # These go first, since exact operators can also cure their modes.


@dataclass(frozen=True)
class Trial:
    """The `case` without one error, and the fastest false growth that is `left` in it."""

    case: Case
    left: float


class Trials:
    """A search for each source of error that the case has. They all begin now, on the other cores."""

    def __init__(self, search: Search, case: Case, false: Maxima) -> None:
        assert false.fastest
        kind = replace(FALSE, precision=tolerances.TRIAL_PRECISION)
        self._searches = {
            name: Multistart(
                search,
                trial,
                kind,
                tolerances.least_growth(trial),
                starts=false.starts,
                samples=trial_samples(trial),
                flows=distinct_flows(trial, [false.fastest.flow, *search.flows]),
                task=f"Cause: {name}",
            )
            for name, trial in _without_each_error(search, case, false.fastest).items()
        }

    def finish(self) -> dict[str, Trial]:
        """Each search is let go as it ends, since it holds much memory."""
        found = {}
        for name in list(self._searches):
            search = self._searches.pop(name)
            found[name] = Trial(search.case, search.finish().rate)
        return found


def trial_samples(trial: Case) -> int:
    """Its search starts from the known peaks, so on many layers, where samples are slow, it gets the fewest."""
    return tolerances.SAMPLES if trial.scheme.layers <= tolerances.FEW_LAYERS else tolerances.FEWEST_TRIAL_SAMPLES


def _without_each_error(search: Search, case: Case, worst: Mode) -> dict[str, Case]:
    scheme = case.scheme
    settings = case.settings()
    cases = {}
    if scheme.stepped:
        cases["time step"] = variations.with_exact_step(case)
    if any(settings[key] for key in (*MIXING, *CLOSURES)):
        cases["friction"] = variations.without_friction(case)
    if scheme.vertical_limiter:
        cases["limiter"] = case.updated({"scheme.vertical_limiter": None})
    if scheme.grid != IDEAL:
        ideal = variations.with_ideal_grid(case)
        cases["grid"] = ideal if _can_keep_the_step(search, ideal, worst) else variations.with_exact_step(ideal)
    if (pieces := min(4 if scheme.layers <= tolerances.FEW_LAYERS else 2, MOST_LAYERS // scheme.layers)) > 1:
        vertical = {key: settings[key] for key in ("scheme.vertical", "scheme.vertical_limiter")}
        cases["layers"] = variations.with_split_layers(case, pieces).updated(vertical)
    return cases


def _can_keep_the_step(search: Search, ideal: Case, worst: Mode) -> bool:
    """Exact operators have faster waves. If the model's step feeds those, a trial would show only that new error."""
    if not ideal.scheme.stepped:
        return True
    by_the_step = replace(FALSE, accepts=lambda mode: mode.source == TIME_STEP)
    slowest = tolerances.CURED * worst.rate
    samples = tolerances.FEWEST_TRIAL_SAMPLES
    rate = search.fastest(ideal, by_the_step, slowest, samples=samples, flows=[worst.flow]).rate
    return not rate or (worst.source == TIME_STEP and tolerances.CURED * rate < worst.rate)


def cause(left: dict[str, float], rate: float) -> str:
    """The source without which least is left, if that is no more than half."""
    cured = {name: value for name, value in left.items() if value <= tolerances.CURED * rate}
    first = [name for name in _FIRST if name in cured]
    return first[0] if first else min(cured, key=cured.__getitem__, default=NO_SINGLE_CAUSE)


def guilty_operator(search: Search, case: Case, worst: Mode) -> str | None:
    """An operator whose exact form leaves no more than half of the false growth in the worst flow.

    They are tried in the order of what they leave at the `worst` mode's wavevector. An exact operator has faster waves,
    and the model's step may feed those. That is a new error, which does not count.
    """
    kind = FALSE if worst.source == TIME_STEP else replace(FALSE, accepts=lambda mode: mode.source != TIME_STEP)
    cured = tolerances.CURED * worst.rate
    starts = [Start(worst.k)]
    searches = {operator: search.with_exact(operator, worst.flow) for operator in OPERATORS}
    left = {}
    for operator, exact in searches.items():
        with contextlib.suppress(InputError):  # It has no limit on this grid.
            problem = exact.problem(case, worst.flow)
            left[operator] = rate_of(problem.mode(worst.k, kind, tolerances.FAINT_PEER * worst.rate))
    for operator in sorted((name for name in left if left[name] <= cured), key=left.__getitem__):
        samples = tolerances.FEWEST_TRIAL_SAMPLES
        if not searches[operator].fastest(case, kind, cured, starts=starts, samples=samples, enough=cured).rate:
            return operator
    return None
