"""The scoreboard's rows: each variant, each production set-up, and the best combination on each grid."""

import itertools
import math
from typing import Any

from contest import LIGHT, MESH, RICHARDSONS, Contest, Keys, friction, least_speed_for_all

from eady.analysis import check
from eady.analysis.verdict.parameters import Parameter
from eady.cases import Variant, load_case
from eady.cases.catalogue import GRIDS

Row = dict[str, Any]

_TRACERS = ((2, None), (3, 0.0), (3, 0.25), (3, 1.0), (4, None))  # order and upwinding
_DIFFUSIONS = (0, 0.25, 1, 4)  # times the viscosity
_DIVERGENCE_FACTORS = (0.25, 4)
_RAISE = 1.1  # V grows at least by this after a whole search has failed it


def _keys(variant: Variant) -> Keys:
    return variant.settings | ({"scheme.upwinding": 1.0} if variant.buoyancy_order == 3 else {})


def variant_row(variant: Variant, richardson: float) -> Row:
    """False growth with light friction, the least V without any, and the scheme's peak with it."""
    contest = Contest(variant.grid, richardson)
    parameter = friction(_keys(variant))
    false = contest.false_growth(parameter, LIGHT)
    speed = contest.least_speed(parameter)
    while speed is not None and not contest.passes(parameter, speed):
        speed = contest.least_speed(parameter, _RAISE * speed)
    return {"false": false, "speed": speed, "true": None if speed is None else contest.true_share(parameter, speed)}


def model_row(name: str, richardson: float) -> Row:
    case = load_case(name, {"scheme.layers": MESH["scheme.layers"], "physics.richardson": richardson})
    found = check(case, onset=False, remedies=False)
    return {
        "false": found["spurious_growth_rate"].item() / found.attrs["growth_unit"],
        "true": (found["physical_peak"] / found["true_peak"]).item(),
        **{key: str(found.attrs[key]) for key in ("cause", "confirmed", "step_limit") if key in found.attrs},
    }


def _combinations(best: Variant) -> list[Parameter]:
    """With the momentum scheme of the grid's `best` variant. Other divergence factors also keep its order."""
    grid = GRIDS[best.grid]
    tracers = [
        {"scheme.buoyancy_order": order} | ({} if upwinding is None else {"scheme.upwinding": upwinding})
        for order, upwinding in _TRACERS
        if order in grid.orders
    ]
    schemes = [best.settings | tracer for tracer in tracers]
    if "divergence_factor" in grid.friction:
        schemes += [{**_keys(best), "scheme.divergence_factor": factor} for factor in _DIVERGENCE_FACTORS]
    return [friction(scheme, diffusion) for scheme, diffusion in itertools.product(schemes, _DIFFUSIONS)]


def best_row(best: Variant) -> Row:
    """The combination that passes at both Richardson numbers with the largest sum of peaks.

    Each gets the V that the false growth seen so far asks for. The leader is then searched whole, and if it fails,
    goes back with a larger V.
    """
    contests = [Contest(best.grid, richardson) for richardson in RICHARDSONS[::-1]]
    for contest in contests:
        contest.false_growth(friction(_keys(best)), LIGHT)

    def entry(parameter: Parameter, least: float) -> tuple[list[float], Parameter, float]:
        speed = least_speed_for_all(contests, parameter, least)
        if speed is None:
            return [-math.inf], parameter, math.nan
        return [contest.true_share(parameter, speed) for contest in contests], parameter, speed

    entries = [entry(parameter, LIGHT / 8) for parameter in _combinations(best)]
    while True:
        entries.sort(key=lambda one: sum(one[0]))
        shares, parameter, speed = entries.pop()
        if math.isnan(speed):
            return {"keys": None}
        if (needed := least_speed_for_all(contests, parameter, speed)) != speed:
            entries.append(entry(parameter, needed or speed))
        elif all(contest.passes(parameter, speed) for contest in contests):
            return {"keys": dict(parameter.settings(speed)), "true": shares[::-1], "tried": len(entries) + 1}
        else:
            entries.append(entry(parameter, _RAISE * speed))
