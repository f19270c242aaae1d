"""Whether a false mode stays where it grows, which others rival it, and what casts doubt on one."""

import math
from dataclasses import replace

import numpy as np

from eady.cases import Case

from .. import tolerances
from ..fourier.labels.budget import layer_energies
from ..fourier.solvers.pencil import Pencil
from .problem import FALSE, Discrete, Mode
from .search import Maxima, Search

_STEP = 1e-3  # in k, times the spacing
_MOST_RIVALS = 3


def _problem(mode: Mode) -> Discrete:
    assert isinstance(mode.problem, Discrete)
    return mode.problem


def group_speed(mode: Mode) -> float:
    """|∂ω/∂k| over the ground, in m/s. NaN if the branch cannot be followed."""
    step = _STEP / _problem(mode).case.mesh.spacing
    beside = [mode.problem.continued(mode, mode.k + step * way) for way in np.eye(2)]
    return math.hypot(*((one.value - mode.value).imag / step if one else math.nan for one in beside))


def travels_far(mode: Mode) -> bool:
    return group_speed(mode) > tolerances.FAR * mode.rate


def energies(mode: Mode) -> tuple[np.ndarray, np.ndarray]:
    """The shares of its energy that are kinetic and potential, in each layer."""
    kinetic, potential = layer_energies(_problem(mode).system, mode.vector[None])
    return kinetic[0], potential[0]


def strongest_layer(mode: Mode) -> int:
    """Where it has most energy for each metre."""
    return int(np.argmax(sum(energies(mode)) / _problem(mode).case.column.thickness))


def depth(mode: Mode) -> float:
    return float(-_problem(mode).case.heights[strongest_layer(mode)])


def fastest_staying(search: Search, case: Case, worst: Mode, threshold: float) -> Mode | None:
    """The fastest false mode of the same flow that does not travel far in an e-folding time."""
    kind = replace(FALSE, accepts=lambda mode: not travels_far(mode))
    return search.fastest(case, kind, threshold, flows=[worst.flow]).fastest


def rivals(search: Search, case: Case, false: Maxima, staying: Mode | None, threshold: float) -> list[Mode]:
    """The peaks of other branches in the worst flow that are at least half as fast, the fastest first.

    A branch is another one if it has another source and shape, or if its peak lies at another wavelength or depth.
    """
    worst = false.modes[0]
    slowest = max(tolerances.RIVAL * worst.rate, threshold)
    candidates = false.in_flow(worst.flow).modes[1:]
    sources = {worst.source}
    unlike = replace(FALSE, accepts=lambda mode: mode.source not in sources)
    while other := search.fastest(case, unlike, slowest, flows=[worst.flow]).fastest:
        candidates.append(other)
        sources.add(other.source)

    def differ(first: Mode, second: Mode) -> bool:
        return (
            (first.source != second.source and first.likeness(second) < tolerances.MAJORITY)
            or abs(math.log(first.spacings / second.spacings)) > math.log(tolerances.SAME_BRANCH)
            or abs(depth(first) - depth(second)) > case.column.depth / 2
        )

    named = [worst, staying] if staying else [worst]
    found: list[Mode] = []
    for mode in sorted(candidates, key=lambda mode: -mode.rate):
        if mode.rate >= slowest and all(differ(mode, known) for known in named + found):
            found.append(mode)
    return found[:_MOST_RIVALS]


def may_be_round_off(mode: Mode) -> bool:
    """Whether a faster growth rate lies in the pseudospectrum, at the level of round-off.

    It does if |(z − S)⁻¹| ε |S| > 1 there. The first factor is estimated from noise, and the last as the fastest
    internal wave's frequency, or as 1 for a step.
    """
    case = _problem(mode).case
    pencil = Pencil(_problem(mode).wave(mode.k))
    noise = np.random.default_rng(0).standard_normal(2 * pencil.size).view(complex)
    point = pencil.plane.point(mode.value + tolerances.ROUND_OFF_DOUBT * mode.rate)
    response = np.linalg.norm(pencil.solve(point, noise))
    frequency = case.physics.buoyancy_frequency * case.physics.depth / case.mesh.spacing + abs(case.physics.coriolis)
    size = 1.0 if case.scheme.stepped else frequency / pencil.plane.unit
    return bool(response * tolerances.ROUND_OFF * size > 1)


def lives_where_raised(mode: Mode) -> bool:
    """Whether most of its flow lies in layers whose N² was raised. Its potential energy there hangs on that N²."""
    kinetic = energies(mode)[0]
    return bool(kinetic @ _problem(mode).case.column.raised > tolerances.MAJORITY * kinetic.sum())


def lives_in_buoyancy(mode: Mode) -> bool:
    """Whether its energy is mostly potential, without that in layers whose N² was raised."""
    kinetic, potential = energies(mode)
    return bool(potential @ ~_problem(mode).case.column.raised > kinetic.sum())
