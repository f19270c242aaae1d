"""The true unstable modes of a case's water column."""

import itertools

import numpy as np

from eady.cases import Case

from .shooting import Problem, integrate
from .zeros import newton, zeros_in

SLOWEST = 5e-4  # M²/N; slower growth is not looked for
_FAST = 0.0871  # M²/N; faster growth is much quicker to find, and is looked for first
_FINENESS = (0.5, 0.2, 0.08, 0.03)  # of the steps in z, each tried if the one before gives zeros that move
_MOST_SHIFT = 0.02  # of the growth rate: a zero that finer steps move further is an artefact of the steps
_NONE = np.zeros(0, complex)


class Truth:
    """Wavevectors are (kx, ky) in rad/m, and eigenvalues λ = −iω in 1/s. External waves are left out."""

    def __init__(self, case: Case) -> None:
        self.case = case
        physics = case.physics
        self._flow, self._stratification = flow, stratification = case.column.curves()
        z = np.interp(np.arange(8 * len(flow.x) - 7) / 8, np.arange(len(flow.x)), flow.x)
        shear = np.hypot(*flow(z, 1).T)
        self._samples = flow(z) @ physics.axes
        self.slowest = SLOWEST * physics.growth_unit
        # Energy can grow no faster than shear production and buoyancy conversion supply it.
        self._bound = 0.6 * (shear + abs(physics.coriolis) * shear / np.sqrt(stratification(z))).max()
        self._breaks, self._squared = (np.ascontiguousarray(array) for array in (flow.x, stratification.c))
        self._typical_shear = float(shear.mean()) or 1.0

    def _frame(self, wavevector: np.ndarray) -> np.ndarray:
        """As rows, the unit vectors along the wavevector and to its left."""
        x, y = wavevector / np.hypot(*wavevector) if wavevector.any() else (1.0, 0.0)
        return np.array([[x, y], [-y, x]])

    def _problem(self, wavevector: np.ndarray) -> Problem:
        physics = self.case.physics
        along, across = (self._flow.c @ axis for axis in self._frame(wavevector) @ physics.axes.T)
        column = self._breaks, along, across, self._squared, self._typical_shear
        return Problem(*column, physics.coriolis, physics.gravity, float(np.hypot(*wavevector)))

    def eigenvalues(self, wavevector: np.ndarray, slowest: float = 0.0, only_fastest: bool = False) -> list[complex]:
        """Those that grow faster than `slowest`, the fastest first, each confirmed by finer steps in z.

        They are looked for where the flow's Doppler shift, give or take f, meets their frequency.
        """
        if not wavevector.any():
            return []
        problem = self._problem(wavevector)
        slowest = max(slowest, self.slowest)
        shifts = -self._samples @ wavevector
        reach = abs(problem.coriolis) * (1 - 1e-3)
        found: list[complex] = []
        fast = _FAST * self.case.physics.growth_unit
        for slow in (fast, slowest) if only_fastest and fast > 2 * slowest else (slowest,):
            low, high = complex(slow, shifts.min() - reach), complex(self._bound, shifts.max() + reach)
            if found := _confirmed_zeros(problem, low, high, only_fastest):
                break
        return found

    def fastest(self, wavevector: np.ndarray, slowest: float = 0.0) -> tuple[complex, float]:
        """The fastest λ, and its error from ever finer steps in z. If none grows faster than `slowest`, 0 and that."""
        problem = self._problem(wavevector)
        for value in self.eigenvalues(wavevector, slowest, only_fastest=True):
            error = _MOST_SHIFT * value.real
            for fineness in _FINENESS[2:]:
                if np.isfinite(finer := newton(problem, value, fineness, _NONE, self.slowest / 2)):
                    error = abs(finer - value) + 1e-9 * finer.real
                    value = finer
            return value, error
        return 0j, max(slowest, self.slowest)

    def nearest(self, wavevector: np.ndarray, guess: complex, slowest: float) -> complex | None:
        """The eigenvalue that Newton's method reaches from `guess`, if that grows faster than `slowest`."""
        value = newton(self._problem(wavevector), guess, _FINENESS[1], _NONE, max(slowest, self.slowest))
        return value if np.isfinite(value) else None

    def shape(self, wavevector: np.ndarray, value: complex) -> np.ndarray:
        """A mode's u and v along x and y, and its b: (3, layers), at the middle of the case's layers."""
        problem = self._problem(wavevector)
        physics = self.case.physics
        z = self.case.heights
        path = np.concatenate([problem.breaks[:1], z, [0.0]])
        at_surface = (value + 1j * self._samples[-1] @ wavevector) / physics.gravity
        upwards = integrate(problem, value, _FINENESS[1], path, 0j, 1 + 0j)[1:-1]
        downwards = integrate(problem, value, _FINENESS[1], path[::-1].copy(), complex(at_surface), 1 + 0j)[::-1][1:-1]
        # Each integration is good only while the mode grows along it, so they are joined where it is largest.
        sizes = [np.log(abs(one[:, 1]) + 1e-300) + one[:, 2].real for one in (upwards, downwards)]
        joint = int(np.argmax(sizes[0] + sizes[1]))
        w, p = np.concatenate([_scaled(upwards, joint, slice(joint)), _scaled(downwards, joint, slice(joint, None))]).T

        f = physics.coriolis
        frame = self._frame(wavevector)
        shear, cross_shear = frame @ physics.axes.T @ self._flow(z, 1).T
        sigma = value + 1j * self._flow(z) @ physics.axes @ wavevector
        push_along = -1j * problem.wavenumber * p - shear * w
        push_across = -cross_shear * w
        along = (sigma * push_along + f * push_across) / (sigma**2 + f**2)
        across = (sigma * push_across - f * push_along) / (sigma**2 + f**2)
        buoyancy = (f * (shear * across - cross_shear * along) - self._stratification(z) * w) / sigma
        return np.vstack([frame.T @ [along, across], buoyancy])


def _confirmed_zeros(problem: Problem, low: complex, high: complex, only_fastest: bool) -> list[complex]:
    """Where modes slant strongly, coarse steps scatter them into other zeros. Those move when the steps shrink."""
    for coarse, fine in itertools.pairwise(_FINENESS):
        rough = zeros_in(problem, low, high, coarse, only_fastest)
        polished = [newton(problem, zero, fine, _NONE, low.real / 2) for zero in rough]
        steady = [new for old, new in zip(rough, polished, strict=True) if abs(new - old) < _MOST_SHIFT * old.real]
        if len(steady) == len(rough):
            break
    return sorted(steady, key=lambda zero: -zero.real)


def _scaled(traced: np.ndarray, joint: int, layers: slice) -> np.ndarray:
    """W and p in some layers, for p = 1 in the layer `joint`."""
    exponent = traced[:, 2:].sum(1)
    return traced[layers, :2] * (np.exp(exponent[layers] - exponent[joint]) / traced[joint, 1])[:, None]
