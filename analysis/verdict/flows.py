"""The flows over which a search looks for the worst."""

import itertools
from collections.abc import Sequence

from eady.cases import Case, InputError
from eady.cases.catalogue import IDEAL

from ..variations import with_flow
from .problem import Flow

SHIFTS = (0.0, 0.25, 0.5)
_MOST = 1000


def usual_angles(case: Case) -> list[float]:
    """Four, in degrees. The lattice repeats every 60° or 90°."""
    return [i * (15 if case.scheme.corners == 3 else 22.5) for i in range(4)]


def usual_shifts(case: Case) -> list[float]:
    """Eady's background stands for any current with its shear. A profile is one current, and is taken as it is."""
    return [case.physics.flow_shift, *(() if case.physics.profile else SHIFTS)]


def distinct_flows(case: Case, flows: Sequence[Flow]) -> list[Flow]:
    """Those that can differ in their growth; of several that cannot, the first.

    With exact operators and an exact step, a shift only carries the waves along, unless bottom drag feels it.
    """
    scheme = case.scheme
    feels_the_shift = scheme.grid != IDEAL or scheme.stepped or scheme.bottom_drag
    distinct: dict[object, Flow] = {}
    for flow in flows:
        distinct.setdefault(flow if feels_the_shift else flow.angle, flow)
    return list(distinct.values())


def flows_of(case: Case, angles: Sequence[float], shifts: Sequence[float]) -> list[Flow]:
    """Every pair. The case's own angle or shift stands in for an empty list."""
    physics = case.physics
    angles = list(angles) or [physics.flow_angle]
    shifts = list(shifts) or [physics.flow_shift]
    if len(angles) * len(shifts) > _MOST:
        raise InputError(f"{len(angles)} angles and {len(shifts)} shifts make over {_MOST} flows. Give fewer.")
    flows = list(dict.fromkeys(Flow(float(angle), float(shift)) for angle, shift in itertools.product(angles, shifts)))
    for flow in flows:
        with_flow(case, *flow)
    return flows
