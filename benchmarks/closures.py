"""What a veering flow, bottom drag, GM and Redi add to the time of a step and of a spectrum."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from setups import COLUMN, MODELS, plain, production
from timing import Results, in_turn, job

from eady.analysis import analyze
from eady.analysis.fourier.solvers.modes import tally
from eady.cases import Case
from eady.model import Model, Stepper

_SPIRAL = Path(__file__).parents[1] / "tests" / "data" / "spiral.csv"
_OFF = {"physics.veering": False, "scheme.bottom_drag": None, "eddies.gm": None, "eddies.redi": None}
_EDDIES = {"gm": 79, "redi": 79, "deep_share": 0.6, "critical_slope": 0.002, "redi_floor": 100}  # FESOM's, at 6 km
_SIZE = 96


def _pairs() -> dict[str, tuple[Case, Case]]:
    """Each case with all that its grid can have, and with the same profile projected and no closure."""
    pairs = {}
    for name, case in ({name: production(name) for name in MODELS} | {"tri-b": plain("tri-b", more=COLUMN)}).items():
        keys = {"physics.profile": str(_SPIRAL), "scheme.bottom_drag": 0.0025, "mesh.nx": _SIZE, "mesh.ny": _SIZE}
        if case.scheme.grid == "tri-b":
            keys |= {f"eddies.{key}": value for key, value in _EDDIES.items()}
        pairs[name] = case.updated(keys), case.updated(keys).updated(_OFF)
    return pairs


def _step(case: Case) -> Callable[[], None]:
    model = Model(case)
    stepper = Stepper(model, case.run.dt or 100.0)
    stepper.state = model.noise(0)
    return partial(stepper.advance, 2)


@job("closures_over_plain_step", "closures_over_plain_exact_step", "closures_off_step_ms")
def steps() -> Results:
    results = {}
    for name, cases in _pairs().items():
        on, off = in_turn([_step(case) for case in cases], 15)
        key = "closures_over_plain_step" if cases[0].scheme.stepped else "closures_over_plain_exact_step"
        results[name] = {key: on / off, "closures_off_step_ms": 1e3 * off / 2}
    return results


@job("closures_over_plain_spectrum", "closures_off_spectrum_ms", "closures_dense_percent")
def spectra() -> Results:
    """The fastest mode at 100 wavenumbers."""
    results = {}
    for name, cases in _pairs().items():
        tried, fell_back = tally.tried, tally.fell_back
        on, off = in_turn([partial(analyze, case, axis="baroclinic", samples=100) for case in cases], 3)
        results[name] = {
            "closures_over_plain_spectrum": on / off,
            "closures_off_spectrum_ms": 1e3 * off,
            "closures_dense_percent": 100 * (tally.fell_back - fell_back) / (tally.tried - tried),
        }
    return results
