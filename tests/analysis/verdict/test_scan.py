"""What the search in one flow finds, and what work it spares."""

import math

import numpy as np
import pytest
from support import make_case

from eady.analysis.tolerances import SAMPLES, least_growth
from eady.analysis.verdict import maximization
from eady.analysis.verdict.problem import FALSE, Discrete, Flow, rate_of
from eady.analysis.verdict.scan import Scan
from eady.analysis.verdict.search import Search

FLOW = Flow(15, 0.5)
BROAD = make_case("bc4", grid="hex-c", layers=14)  # Its false growth is one broad hill.
RUGGED = make_case("bc4", grid="tri-c", layers=10, dissipation=0)


def scan_of(case, enough=math.inf):
    return Scan(Search().problem(case, FLOW), FALSE, least_growth(case), enough)


def counted(monkeypatch, owner, name, size=lambda *_: 1):
    sizes, function = [], getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *arguments: sizes.append(size(*arguments)) or function(*arguments))
    return sizes


def whole(case):
    scan = scan_of(case)
    scan.run([], SAMPLES, 0.0, is_whole=True)
    return sorted(scan.maxima, key=lambda mode: -mode.rate)


def test_a_second_start_on_a_known_slope_costs_one_step_and_adds_no_maximum(monkeypatch):
    top, scan = whole(BROAD)[0], scan_of(BROAD)
    scan.run([0.95 * top.k], 0, 0.0, is_whole=False)
    steps = counted(monkeypatch, Discrete, "continued")
    scan.run([-0.8 * top.k], 0, 0.0, is_whole=False)
    assert len(steps) == 1
    assert [mode.rate for mode in scan.maxima] == pytest.approx([top.rate], rel=0.01)


def test_the_hill_valley_test_loses_no_other_hill(monkeypatch):
    found = whole(RUGGED)
    monkeypatch.setattr(maximization, "_WIDEST_HILL", 0)
    without = whole(RUGGED)
    assert len(without) > 1
    for mode in without:
        assert any(one.rate > 0.98 * mode.rate and one.likeness(mode) > 0.5 for one in found)


def test_a_maximum_that_a_coarse_scan_leaves_is_found_by_the_whole_one():
    top, scan = whole(BROAD)[0], scan_of(BROAD)
    scan.run([0.9 * top.k], 0, 1.1 * top.rate, is_whole=False)
    assert not scan.maxima
    scan.run([], SAMPLES, 1.1 * top.rate, is_whole=True)
    assert max(mode.rate for mode in scan.maxima) == pytest.approx(top.rate, rel=0.01)


def test_growth_that_is_enough_spares_the_other_samples(monkeypatch):
    enough = 0.3 * whole(BROAD)[0].rate
    scan = scan_of(BROAD, enough)
    solved = counted(monkeypatch, Discrete, "bounds", lambda _, k, __: len(k))
    scan.run([], SAMPLES, 0.0, is_whole=True)
    assert [mode.rate > enough for mode in scan.maxima] == [True]
    assert np.sum(solved) < SAMPLES / 4


def fastest_along_the_flow(problem):
    """Of the false modes around Eady's shortest unstable wave, on a mesh of 25 km."""
    k = np.outer(np.linspace(2.05, 2.2, 151), problem.case.physics.direction) / 25000
    return max(rate_of(problem.mode(one, FALSE, least_growth(problem.case))) for one in k)


def test_false_growth_at_the_foot_of_the_true_branch_is_found():
    """On three layers Eady's branch reaches a little beyond his shortest unstable wave. No sample falls there."""
    case = make_case("mpas", layers=3, spacing=25000, harmonic_diffusivity=1100, flow_angle=20, flow_shift=0.3)
    search = Search()
    found = search.fastest(case, FALSE, least_growth(case)).fastest
    scanned = fastest_along_the_flow(search.problem(case, Flow(20, 0.3)))
    assert scanned > 3 * least_growth(case)
    assert found.rate == pytest.approx(scanned, rel=0.05)


def test_the_border_of_false_growth_is_followed_to_its_highest_point():
    """Here it is a circle, and the start lies on it at 17° from the flow."""
    case = make_case("mpas", layers=3, spacing=25000, diffusivity=0.013, flow_angle=20, flow_shift=0.3)
    problem = Search().problem(case, Flow(20, 0.3))
    scan = Scan(problem, FALSE, least_growth(case), math.inf)
    scan.run([np.array([2.132, 0.107]) / 25000], 0, 0.0, is_whole=True)
    assert scan.maxima[0].rate == pytest.approx(fastest_along_the_flow(problem), rel=0.05)
