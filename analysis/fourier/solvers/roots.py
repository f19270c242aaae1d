"""The fastest mode without a dense eigensolve, for grids with one scalar to a cell.

Layers feel each other only through s = (w, p) at their interfaces. Given λ, a layer's amplitudes follow from
the s below it, and give the s above it:

    λ q_j = A_j q_j + B s_j,    s_{j+1} = s_j + C q_j,    so    s_{j+1} = (1 + C (λ − A_j)⁻¹ B) s_j.

Start with w = 0 at the bottom. What is then left of the surface condition, times Π_j det(λ − A_j), is the
characteristic polynomial P(λ), at a cost linear in the layers. Aberth's iteration finds all its roots z_i.

No root is missed. P(λ) = Π (λ − z_i) · (1 + Σ W_i / (λ − z_i)), with W_i = P(z_i) / Π_{j≠i} (z_i − z_j), whatever
the z_i are. So no eigenvalue has Re λ ≥ x if Σ |W_i| / (x − Re z_i) < 1. The result is accepted only when this
holds for x just above it.
"""

import numpy as np
from numba import njit

from ..wave import Wave

_TOLERANCE = 1e-7  # in M²/N
_WORST_CONDITION = 1e4  # of a layer's eigenvectors
_MOST_SWEEPS = 250  # evaluations for each root, on average; beyond that a dense solve is quicker
_FAST = {"contract", "reassoc", "arcp"}
_LANES = 16  # points evaluated together
# Rows of the work array: λ, the poles' share of P'/P, a layer's share of |P|, and (w, p, dw/dλ, dp/dλ) twice.
_Z, _SLOPE, _SIZE, _BELOW, _ABOVE = 0, 1, 2, 3, 7


def fastest_root(wave: Wave) -> complex | None:
    """The eigenvalue of largest real part, or None where the shortcut does not apply or cannot prove it."""
    case, unit = wave.case, wave.case.physics.growth_unit
    scheme, terms, column = case.scheme, wave.terms, case.column
    plain = not (scheme.stepped or scheme.vertical_viscosity or scheme.vertical_diffusivity or scheme.vertical_limiter)
    uniform = scheme.vertical == "standard" and not (case.physics.profile or scheme.thicknesses)
    if not (plain and uniform) or terms.pressure_patterns.shape != (1, 1):
        return None
    scales, symbols = wave.scales[:, 0], terms.symbols
    u, b = np.split(np.diag(1 / scales), [wave.velocities])
    to_u, to_b = np.split(np.diag(scales), [wave.velocities], axis=1)
    to_w = column.shear[0] * to_u @ symbols["w_to_velocity"] + column.stratification[0] * to_b
    inlet = -np.hstack([to_w, to_u @ symbols["gradient"]]) / unit
    outlet = case.thickness * np.vstack([-symbols["divergence"] @ u, b])
    momentum = terms.coriolis(u) + terms.advection(u) + terms.friction(u)
    buoyancy = terms.conversion(u) + terms.buoyancy_advection(b) + terms.diffusion(b)
    local = inlet @ outlet / 2 + (to_u @ momentum + to_b @ buoyancy) / unit
    poles, vectors = np.linalg.eig(local)
    if abs(np.linalg.det(vectors)).min() < 1 / _WORST_CONDITION:
        return None
    table = np.concatenate([poles[..., None], np.linalg.solve(vectors, inlet), (outlet @ vectors).mT], axis=-1)

    # Most roots lie near a pole. The lid has one root fewer, and a free surface two external waves in its place.
    spread = 3e-3 * abs(case.physics.coriolis) / unit
    guesses = poles.ravel() + spread * np.random.default_rng(0).standard_normal(2 * poles.size).view(complex)
    guesses = np.delete(guesses, np.argmin(abs(guesses - guesses.mean())))
    barotropic = case.scheme.layers * (outlet @ inlet)[0, 1]
    if case.physics.rigid_lid:
        surface, leading = (0j, 0j, 1 + 0j), abs(barotropic)
    else:
        gravity = case.physics.gravity / unit
        surface, leading = (1 + 0j, terms.surface[2][0, 0] / unit, -gravity + 0j), 1.0
        guesses = np.append(guesses, np.sqrt(gravity * barotropic) * np.array([1, -1]))
    best = _search(table, surface, np.log(leading), guesses, _TOLERANCE, _MOST_SWEEPS * len(guesses))
    return None if best < 0 else complex(guesses[best]) * unit


@njit(cache=True, fastmath=_FAST, error_model="numpy", inline="always")
def _inverse(z: complex) -> complex:
    scale = 1 / (z.real * z.real + z.imag * z.imag)
    return complex(z.real * scale, -z.imag * scale)


@njit(inline="always")
def _get(work: np.ndarray, row: int, lane: int) -> complex:
    return complex(work[2 * row * _LANES + lane], work[(2 * row + 1) * _LANES + lane])


@njit(inline="always")
def _put(work: np.ndarray, row: int, lane: int, value: complex) -> None:
    work[2 * row * _LANES + lane], work[(2 * row + 1) * _LANES + lane] = value.real, value.imag


@njit(cache=True, fastmath=_FAST, error_model="numpy")
def _evaluate(
    table: np.ndarray, surface: tuple[complex, complex, complex], points: np.ndarray, sizes: bool
) -> tuple[np.ndarray, np.ndarray]:
    """P'/P and, if `sizes`, log |P| at up to `_LANES` points. A row of `table` is a pole, its B and its C.

    The loops over the points are innermost, on one array with fixed offsets, so that they vectorize.
    """
    work, log_size = np.zeros(2 * (_ABOVE + 4) * _LANES), np.zeros(_LANES)
    for lane in range(_LANES):
        _put(work, _Z, lane, points[lane % len(points)])
        _put(work, _ABOVE + 1, lane, 1 + 0j)
    for layer in range(table.shape[0]):
        for lane in range(_LANES):
            w, p = _get(work, _ABOVE, lane), _get(work, _ABOVE + 1, lane)
            norm = abs(w.real) + abs(w.imag) + abs(p.real) + abs(p.imag)
            _put(work, _SIZE, lane, complex(norm, 0))
            for row in range(4):
                value = _get(work, _ABOVE + row, lane) * (1 / norm)
                _put(work, _BELOW + row, lane, value)
                _put(work, _ABOVE + row, lane, value)
        for m in range(table.shape[1]):
            pole, from_w, from_p = table[layer, m, 0], table[layer, m, 1], table[layer, m, 2]
            to_w, to_p = table[layer, m, 3], table[layer, m, 4]
            for lane in range(_LANES):
                gap = _get(work, _Z, lane) - pole
                response = _inverse(gap)
                q = response * (from_w * _get(work, _BELOW, lane) + from_p * _get(work, _BELOW + 1, lane))
                dq = response * (from_w * _get(work, _BELOW + 2, lane) + from_p * _get(work, _BELOW + 3, lane) - q)
                _put(work, _ABOVE, lane, _get(work, _ABOVE, lane) + to_w * q)
                _put(work, _ABOVE + 1, lane, _get(work, _ABOVE + 1, lane) + to_p * q)
                _put(work, _ABOVE + 2, lane, _get(work, _ABOVE + 2, lane) + to_w * dq)
                _put(work, _ABOVE + 3, lane, _get(work, _ABOVE + 3, lane) + to_p * dq)
                _put(work, _SLOPE, lane, _get(work, _SLOPE, lane) + response)
                _put(work, _SIZE, lane, _get(work, _SIZE, lane) * gap)
        if sizes:
            for lane in range(_LANES):
                log_size[lane] += np.log(abs(_get(work, _SIZE, lane)))

    slopes = np.empty(len(points), np.complex128)
    for lane in range(len(points)):
        mid = (_get(work, _BELOW + 1, lane) + _get(work, _ABOVE + 1, lane)) * 0.5
        dmid = (_get(work, _BELOW + 3, lane) + _get(work, _ABOVE + 3, lane)) * 0.5
        rise = surface[0] * points[lane] + surface[1]
        left = rise * mid + surface[2] * _get(work, _ABOVE, lane)
        dleft = surface[0] * mid + rise * dmid + surface[2] * _get(work, _ABOVE + 2, lane)
        slopes[lane] = _get(work, _SLOPE, lane) + dleft * _inverse(left)
        log_size[lane] += np.log(abs(left))
    return slopes, log_size


@njit(cache=True, fastmath=_FAST, error_model="numpy", nogil=True)
def _search(
    table: np.ndarray,
    surface: tuple[complex, complex, complex],
    log_leading: float,
    roots: np.ndarray,
    tolerance: float,
    budget: int,
) -> int:
    """Refine `roots` in place. Return the index of the proven fastest, or −1."""
    count = len(roots)
    steps, chosen, points = np.full(count, np.inf), np.empty(count, np.int64), np.empty(count, np.complex128)
    strictness = 0.1 / count
    for _ in range(4):
        while True:
            # A root far to the left of the fastest needs less accuracy.
            active, edge = 0, roots[_fastest(roots)].real + tolerance
            for i in range(count):
                if steps[i] > strictness * (edge - roots[i].real):
                    chosen[active], points[active], active = i, roots[i], active + 1
            if not active:
                break
            for first in range(0, active, _LANES):
                slopes = _evaluate(table, surface, points[first : min(first + _LANES, active)], False)[0]
                budget -= _LANES
                for lane in range(len(slopes)):
                    i = chosen[first + lane]
                    step = _inverse(slopes[lane] - _pull(roots[i], roots[:i]) - _pull(roots[i], roots[i + 1 :]))
                    if budget < 0 or not np.isfinite(step):
                        return -1
                    # The nudge keeps a root that does not couple from landing exactly on its pole.
                    roots[i] += (1e-13 + 1e-15 * abs(roots[i])) * 1j - step
                    steps[i] = abs(step)

        bound = 0.0
        for first in range(0, count, _LANES):
            log_sizes = _evaluate(table, surface, roots[first : first + _LANES], True)[1]
            for i in range(first, min(first + _LANES, count)):
                weight = np.exp(log_sizes[i - first] - log_leading - _log_distances(roots, i))
                bound += weight / (edge - roots[i].real)
                steps[i] = max(steps[i], weight)
        if bound < 0.5:
            return _fastest(roots)
        strictness /= 10
    return -1


@njit(cache=True)
def _fastest(roots: np.ndarray) -> int:
    best = 0
    for i in range(len(roots)):
        if roots[i].real > roots[best].real:
            best = i
    return best


@njit(cache=True, fastmath=_FAST, error_model="numpy")
def _pull(z: complex, others: np.ndarray) -> complex:
    """Σ 1/(z − other)."""
    total = 0j
    for j in range(len(others)):
        total += _inverse(z - others[j])
    return total


@njit(cache=True, error_model="numpy")
def _log_distances(roots: np.ndarray, i: int) -> float:
    """log Π_{j≠i} |z_i − z_j|."""
    total, product = 0.0, 1.0
    for j in range(len(roots)):
        if j != i:
            gap = roots[i] - roots[j]
            product *= gap.real * gap.real + gap.imag * gap.imag
            if not 1e-100 < product < 1e100:
                total, product = total + np.log(product), 1.0
    return (total + np.log(product)) / 2
