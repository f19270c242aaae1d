"""Growth rates by both routes, against dense eigenproblems."""

import numpy as np
from dense import dense, spread
from setups import GRIDS, MODELS, plain, production
from timing import Results, agree, job, timed

from eady.analysis import analyze, check, modes, simulate
from eady.analysis.bridge.problem import set_up
from eady.analysis.datasets.variables import wavevectors_of
from eady.analysis.simulation.integration import THRESHOLD
from eady.analysis.simulation.measure import TOLERANCE
from eady.analysis.tolerances import UNSTABLE
from eady.cases import Case, load_case
from eady.cases.stored import stored_settings

_EXACT = 1e-6  # M²/N


def _fastest(name: str, case: Case, axis: str, samples: int, solved: int) -> dict[str, float]:
    """The fastest mode at `samples` wavenumbers, of which the baseline has `solved` some."""
    analyze(case, axis=axis, samples=2)
    seconds, found = timed(analyze, case, axis=axis, samples=samples)
    baseline = dense(case, wavevectors_of(found), solved)
    agree(found["growth_rate"].values[baseline.sample], baseline.fastest, _EXACT * case.physics.growth_unit, name)
    return baseline.ratios(name, seconds)


@job("spectrum_vs_dense", "spectrum_vs_best_dense")
def spectrum() -> Results:
    return {grid: _fastest("spectrum", plain(grid), "baroclinic", 500, 6) for grid in GRIDS}


@job("symmetric_spectrum_vs_dense", "symmetric_spectrum_vs_best_dense")
def symmetric_spectrum() -> Results:
    """Here the eigenvalues cluster."""
    return {"tri-b": _fastest("symmetric_spectrum", load_case("sy1"), "symmetric", 200, 6)}


@job("model_spectrum_vs_dense", "model_spectrum_vs_best_dense")
def model_spectrum() -> Results:
    return {name: _fastest("model_spectrum", production(name), "baroclinic", 100, 4) for name in MODELS}


def _all_modes(case: Case) -> dict[str, float]:
    modes(case, axis="baroclinic", samples=2)
    seconds, found = timed(modes, case, axis="baroclinic", samples=200)
    baseline = dense(case, wavevectors_of(found), 6)
    unit = case.physics.growth_unit
    for listed, rates in zip(found["mode_growth_rate"].values[baseline.sample], baseline.rates, strict=True):
        count = max(np.isfinite(listed).sum(), (rates > (UNSTABLE + _EXACT) * unit).sum())
        if count:  # A mode that is missing is NaN, which agrees with nothing.
            agree(np.append(listed, rates * np.nan)[:count], rates[:count], _EXACT * unit, "modes")
    return baseline.ratios("modes", seconds)


@job("modes_vs_dense", "modes_vs_best_dense")
def all_modes() -> Results:
    """Every unstable mode, with its vector and label."""
    return {grid: _all_modes(plain(grid)) for grid in GRIDS}


def _search(case: Case) -> dict[str, float]:
    check(case.updated({"scheme.layers": 32}), angles=[7], shifts=[0], onset=False, remedies=False, confirm=False)
    seconds, found = timed(check, case, onset=False, remedies=False, confirm=False)
    worst = load_case("bc4", stored_settings(found))
    zone = set_up(worst, None, None, 1)[1]
    peaks = [[found[f"{name}_k{axis}"].item() for axis in "xy"] for name in ("spurious", "physical")]
    baseline = dense(worst, np.vstack([zone, peaks]), 14, [-2, -1])
    for name, rates in zip(("spurious_growth_rate", "physical_peak"), baseline.rates[-2:], strict=True):
        if rate := found[name].values:
            agree(rates[np.argmin(abs(rates - rate))], rate, _EXACT * case.physics.growth_unit, "check")
    return baseline.ratios("check", seconds / found.sizes["background"])


@job("check_vs_dense", "check_vs_best_dense")
def search() -> Results:
    """The verdict in twelve flows, without onset, remedies and simulation, against the mesh's wavevectors in each."""
    return {grid: _search(plain(grid)) for grid in GRIDS}


@job("zone_vs_dense", "zone_vs_best_dense")
def zone() -> Results:
    """The simulated rates of a 48 × 48 mesh. Those that grow in neither route are not compared."""
    case = plain("tri-b", 48)
    simulate(plain("tri-b", 2))
    seconds, found = timed(simulate, case)
    unit = case.physics.growth_unit
    rates = found["growth_rate"].values
    baseline = dense(case, wavevectors_of(found), 8, list(spread(np.flatnonzero(rates > THRESHOLD * unit), 8)))
    simulated = rates[baseline.sample]
    growing = np.maximum(simulated, baseline.fastest) > THRESHOLD * unit
    agree(simulated[growing], baseline.fastest[growing], TOLERANCE * unit, "zone")
    return {"tri-b": baseline.ratios("zone", seconds)}
