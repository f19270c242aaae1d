"""The scoreboard's rows: each variant, each production set-up, and the best combination on each grid."""

import itertools
import math
from typing import Any

from contest import LIGHT, MESH, RICHARDSONS, Contest, Keys, friction, hopeful_in_all

from eady.analysis import check
from eady.analysis.verdict.knobs import Knob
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
    """False growth with light friction, the least V without any, and the true peak that this leaves."""
    contest, knob = Contest(variant.grid, richardson), friction(_keys(variant))
    false, speed = contest.false_growth(knob, LIGHT), contest.hopeful(knob)
    while speed is not None and not contest.passes(knob, speed):
        speed = contest.hopeful(knob, _RAISE * speed)
    return {"false": false, "speed": speed, "true": None if speed is None else contest.true_share(knob, speed)}


def model_row(name: str, richardson: float) -> Row:
    found = check(
        load_case(name, {"scheme.layers": MESH["scheme.layers"], "physics.richardson": richardson}), remedies=False
    )
    return {
        "false": found["spurious_growth_rate"].item() / found.attrs["growth_unit"],
        "true": (found["physical_peak"] / found["true_peak"]).item(),
        **{key: str(found.attrs[key]) for key in ("cause", "confirmed", "step_limit") if key in found.attrs},
    }


def _combinations(best: Variant) -> list[Knob]:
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
    """The combination that passes at both Richardson numbers with the largest sum of true peaks.

    Each gets the V that the false growth seen so far asks for. The leader is then searched whole, and if it fails,
    goes back with a larger V.
    """
    contests = [Contest(best.grid, richardson) for richardson in RICHARDSONS[::-1]]
    for contest in contests:
        contest.false_growth(friction(_keys(best)), LIGHT)

    def entry(knob: Knob, least: float) -> tuple[list[float], Knob, float]:
        speed = hopeful_in_all(contests, knob, least)
        if speed is None:
            return [-math.inf], knob, math.nan
        return [contest.true_share(knob, speed) for contest in contests], knob, speed

    entries = [entry(knob, LIGHT / 8) for knob in _combinations(best)]
    while True:
        entries.sort(key=lambda one: sum(one[0]))
        shares, knob, speed = entries.pop()
        if math.isnan(speed):
            return {"keys": None}
        if (needed := hopeful_in_all(contests, knob, speed)) != speed:
            entries.append(entry(knob, needed or speed))
        elif all(contest.passes(knob, speed) for contest in contests):
            return {"keys": dict(knob.settings(speed)), "true": shares[::-1], "tried": len(entries) + 1}
        else:
            entries.append(entry(knob, _RAISE * speed))
