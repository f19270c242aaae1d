"""How large a false mode gets under FESOM's flow-aware friction.

That friction has γ = max(γ₀, γ₁ s, γ₂ s²), where s is a difference of velocity between triangles. The mode stops
growing when γ reaches the constant γ* at which its peak is neutral. The mode's shape turns that s into a velocity.
"""

import math

import numpy as np

from eady.cases import Case

from .. import tolerances
from .branches import lives_in_buoyancy
from .maximization import top_of_branch
from .parameters import LARGEST
from .problem import FALSE, Discrete, Mode
from .search import Search

_HARMONIC = 12**-0.25  # ν₂ over γ₀ and the spacing, in option 5
_BIHARMONIC = {"fesom-6": 0.0949795, "fesom-7": 0.134321}  # V over γ₀
_FIRST_STEP = 1e-4  # m/s, in γ
_FALL = 0.35  # of the growth rate, in one step of γ; a longer step may lose the branch
_MOST_STEPS = 30


def saturation_velocity(search: Search, mode: Mode) -> float:
    """The rms of |u| in m/s, in the layer where that is largest. NaN if no such friction stops it."""
    assert isinstance(mode.problem, Discrete)
    case = mode.problem.case
    scheme = case.scheme
    if scheme.flow_aware is None or lives_in_buoyancy(mode):
        return math.nan
    if (neutral := _neutral_friction(search, case, mode)) is None:
        return math.nan
    gamma, mode = neutral
    linear = gamma / scheme.gamma1 if scheme.gamma1 else math.inf
    quadratic = math.sqrt(gamma / scheme.gamma2) if scheme.gamma2 else math.inf
    difference = min(linear, quadratic)
    return difference * _velocity_over_difference(mode) if difference < math.inf else math.nan


def _friction_key(case: Case) -> tuple[str, float]:
    """The key of `[scheme]` that γ₀ sets, and its value for γ₀ = 1 m/s."""
    if case.scheme.flow_aware in _BIHARMONIC:
        return "viscosity", _BIHARMONIC[case.scheme.flow_aware]
    return "harmonic_viscosity", _HARMONIC * case.mesh.spacing


def _neutral_friction(search: Search, case: Case, mode: Mode) -> tuple[float, Mode] | None:
    """γ*, by the secant method, and the mode near it.

    Only the mode's own peak is followed: more backscatter also feeds long waves.
    """
    key, unit = _friction_key(case)
    gamma = getattr(case.scheme, key) / unit
    step = _FIRST_STEP
    nearly_stopped = tolerances.NEARLY_STOPPED * mode.rate
    first_step = mode.problem.region.spacing(tolerances.SAMPLES) / 4
    for _ in range(_MOST_STEPS):
        problem = search.problem(case.updated({f"scheme.{key}": (gamma + step) * unit}), mode.flow)
        if (moved := problem.continued(mode, mode.k)) is None:
            step /= 2
            continue
        top = top_of_branch(moved, FALSE, 0.0, first_step)
        slope = (mode.rate - top.rate) / step
        gamma = gamma + step
        mode = top
        if slope > 0 and mode.rate < nearly_stopped:
            return gamma + mode.rate / slope, mode
        step = min(_FALL * mode.rate / slope, 10 * step) if slope > 0 else 2 * step
        if gamma + step > LARGEST:
            break
    return None


def _velocity_over_difference(mode: Mode) -> float:
    """rms |u| over rms s. A triangle's three differences sum to a² Δu/4, and a cell's squares to −u*·a² Δu/4."""
    assert isinstance(mode.problem, Discrete)
    case = mode.problem.case
    wave = mode.problem.wave(mode.k)
    layers = wave.fields(mode.vector[: wave.size, None])[0][..., 0]
    u = layers[np.argmax(np.linalg.norm(layers, axis=1))]
    summed = wave.terms.symbols["velocity_laplacian"] @ u * case.mesh.spacing**2 / 4
    if case.scheme.flow_aware == "fesom-6":
        return float(np.linalg.norm(u) / np.linalg.norm(summed))
    return math.sqrt((np.vdot(u, u).real / 2) / (-np.vdot(u, summed).real / 3))
