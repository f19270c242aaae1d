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

from .system import Wave

_TOLERANCE = 1e-7  # in M²/N
_WORST_CONDITION = 1e4  # of a layer's eigenvectors
_MOST_SWEEPS = 100  # evaluations for each root, on average; beyond that a dense solve is quicker
_FAST = {"contract", "reassoc", "arcp"}


def fastest_root(wave: Wave) -> complex | None:
    """The eigenvalue of largest real part, or None where the shortcut does not apply or cannot prove it."""
    case, unit = wave.case, wave.case.physics.growth_unit
    if wave.pressure_patterns.shape != (1, 1):
        return None
    inlet = np.hstack([wave.to_w, wave.to_p]) / unit
    outlet = case.thickness * np.vstack([-wave.divergence, wave.buoyancy])
    local = inlet @ outlet / 2
    for name in ("same", "forward", "backward"):
        local = local + np.diag(wave.vertical[name])[:, None, None] * wave.horizontal(name) / unit
    poles, vectors = np.linalg.eig(local)
    if abs(np.linalg.det(vectors)).min() < 1 / _WORST_CONDITION:
        return None
    table = np.concatenate([poles[..., None], np.linalg.solve(vectors, inlet), (outlet @ vectors).mT], axis=-1)

    # Most roots lie near a pole. The lid has one root fewer, and a free surface two external waves in its place.
    spread = 1e-2 * abs(case.physics.coriolis) / unit
    guesses = poles.ravel() + spread * np.random.default_rng(0).standard_normal(2 * poles.size).view(complex)
    guesses = np.delete(guesses, np.argmin(abs(guesses - guesses.mean())))
    barotropic = case.scheme.layers * (outlet @ inlet)[0, 1]
    if case.physics.rigid_lid:
        surface, leading = (0j, 0j, 1 + 0j), abs(barotropic)
    else:
        gravity = case.physics.gravity / unit
        surface, leading = (1 + 0j, wave.top_advection[0, 0] / unit, -gravity + 0j), 1.0
        guesses = np.append(guesses, np.sqrt(gravity * barotropic) * np.array([1, -1]))
    best = _search(table, surface, np.log(leading), guesses, _TOLERANCE, _MOST_SWEEPS * len(guesses))
    return None if best < 0 else complex(guesses[best]) * unit


@njit(cache=True, fastmath=_FAST, error_model="numpy", inline="always")
def _inverse(z: complex) -> complex:
    scale = 1 / (z.real * z.real + z.imag * z.imag)
    return complex(z.real * scale, -z.imag * scale)


@njit(cache=True, fastmath=_FAST, error_model="numpy")
def _evaluate(table: np.ndarray, surface: tuple[complex, complex, complex], z: complex) -> tuple[complex, float]:
    """P'/P and log |P| at z. A row of `table` is a pole of one layer, its row of B and its column of C."""
    w, p, dw, dp = 0j, 1 + 0j, 0j, 0j
    slope, mid, dmid = 0j, 0j, 0j
    log_size, size = 0.0, 1.0
    for layer in range(table.shape[0]):
        next_w, next_p, next_dw, next_dp = w, p, dw, dp
        for m in range(table.shape[1]):
            gap = z - table[layer, m, 0]
            response = _inverse(gap)
            q = response * (table[layer, m, 1] * w + table[layer, m, 2] * p)
            dq = response * (table[layer, m, 1] * dw + table[layer, m, 2] * dp - q)
            next_w += table[layer, m, 3] * q
            next_p += table[layer, m, 4] * q
            next_dw += table[layer, m, 3] * dq
            next_dp += table[layer, m, 4] * dq
            slope += response
            size *= gap.real * gap.real + gap.imag * gap.imag
        mid, dmid = (p + next_p) * 0.5, (dp + next_dp) * 0.5
        w, p, dw, dp = next_w, next_p, next_dw, next_dp
        norm = abs(w.real) + abs(w.imag) + abs(p.real) + abs(p.imag)
        if not 1e-60 < norm < 1e60:
            w, p, dw, dp, mid, dmid = w / norm, p / norm, dw / norm, dp / norm, mid / norm, dmid / norm
            log_size += np.log(norm)
        if not 1e-100 < size < 1e100:
            log_size, size = log_size + np.log(size) / 2, 1.0
    rise = surface[0] * z + surface[1]
    left = rise * mid + surface[2] * w
    dleft = surface[0] * mid + rise * dmid + surface[2] * dw
    return slope + dleft * _inverse(left), log_size + np.log(size) / 2 + np.log(abs(left))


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
    steps = np.full(count, np.inf)
    strictness = 0.1 / count
    for _ in range(4):
        # A root far to the left of the fastest needs less accuracy.
        moved = True
        while moved:
            moved, edge = False, roots.real.max() + tolerance
            for i in range(count):
                if steps[i] > strictness * (edge - roots[i].real):
                    repulsion = 0j
                    for j in range(count):
                        if j != i:
                            repulsion += _inverse(roots[i] - roots[j])
                    step = _inverse(_evaluate(table, surface, roots[i])[0] - repulsion)
                    if budget == 0 or not np.isfinite(step):
                        return -1
                    # The nudge keeps a root that does not couple from landing exactly on its pole.
                    roots[i] += (1e-13 + 1e-15 * abs(roots[i])) * 1j - step
                    steps[i], moved, budget = abs(step), True, budget - 1

        best, bound = np.argmax(roots.real), 0.0
        for i in range(count):
            log_weight, product = _evaluate(table, surface, roots[i])[1] - log_leading, 1.0
            for j in range(count):
                if j != i:
                    gap = roots[i] - roots[j]
                    product *= gap.real * gap.real + gap.imag * gap.imag
                    if not 1e-100 < product < 1e100:
                        log_weight, product = log_weight - np.log(product) / 2, 1.0
            weight = np.exp(log_weight - np.log(product) / 2)
            bound += weight / (roots[best].real + tolerance - roots[i].real)
            steps[i] = max(steps[i], weight)
        if bound < 0.5:
            return int(best)
        strictness /= 10
    return -1
