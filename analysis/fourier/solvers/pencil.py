"""A wave's eigenproblem z x = S x as one small matrix for each layer, and one for the surface.

Both det(z − S) and (z − S)⁻¹ x then cost one pass through the layers.
"""

from typing import Any

import numpy as np

from ..steps import STEPS
from ..wave import Wave
from . import tape
from .elimination import Pattern, Plan, plan
from .lanes import cells
from .plane import Plane
from .tracing import LOCAL, MULTIPLIER, STATE, Signal, Trace

_LEAST_PIVOT = 0.1  # |z|, below which rows are exchanged in its place


class Pencil:
    """A layer has variables of `kinds`, of which the first `states` belong to x.

    x has `size` rows, the last of them a free surface's, and there are `degree` eigenvalues.
    """

    def __init__(self, wave: Wave) -> None:
        self.plane, self.layers, self._stepped = Plane(wave), wave.case.scheme.layers, wave.case.scheme.stepped
        trace = _trace(wave)
        surface_kinds, surface = _surface(wave, trace)
        _soften(wave, trace, surface)
        self.kinds, self.states = trace.kinds, trace.kinds.count(STATE)
        self.size = self.states * self.layers + surface_kinds.count(STATE)
        self.degree = self.size - surface_kinds.count(MULTIPLIER)
        self._used, entries = trace.entries()
        self._inside, self._on_top = np.negative(entries.T, order="C"), -surface[surface != 0][None]
        layer = Pattern(self.kinds, self._used.tobytes(), frozenset([*trace.reflected, *trace.reflected.values()]))
        self._patterns = layer, Pattern(surface_kinds, (surface != 0).tobytes())
        self._for_determinants: dict[bool, tuple[Plan, np.ndarray]] = {}
        self._for_solves: dict[bool, tuple[Plan, np.ndarray, tuple[np.ndarray, np.ndarray]]] = {}

    def matrices(self) -> np.ndarray:
        """(layers, variables, variables): the definitions of each layer's variables."""
        matrices = np.zeros((self.layers, *self._used.shape), complex)
        matrices[:, self._used] = -self._inside
        return matrices

    def log_determinants(self, points: np.ndarray, rough_near_zero: bool = False) -> np.ndarray:
        """log det(z − S) at each of `points`. The lid and implicit mixing add a constant.

        For a step, `rough_near_zero` is quicker. Its round-off grows as 1/|z|³, and reaches 1e-7 at |z| = 1e-3.
        """
        logs = np.empty(len(points), complex)
        quick = self._pivots_on_z(points) | (rough_near_zero and self._stepped)
        for on_z in (True, False):
            if (chosen := quick == on_z).any():
                found, registers = self._lanes(on_z)
                logs[chosen] = tape.log_determinants(found.tapes, self._inside, self._on_top, registers, points[chosen])
        return logs

    def solve(self, point: complex, given: np.ndarray) -> np.ndarray:
        """(z − S)⁻¹ x at the `point` z, for the `given` x. The result obeys the lid."""
        found, registers, memories = self._workspace(bool(self._pivots_on_z(point)))
        split = self.states * self.layers
        in_layers, on_top = memories[0][:, : self.states].T, memories[1][0, : self.size - split]
        in_layers[:], on_top[:] = given[:split].reshape(in_layers.shape), given[split:]
        tape.solve(found.tapes, self._inside, self._on_top, registers, memories, point)
        return np.concatenate([in_layers.ravel(), on_top])

    def _pivots_on_z(self, points: Any) -> Any:
        """Where z is a safe pivot. Each level of a step's history divides by it once more, so it must not be small."""
        return self._stepped & (abs(points) > _LEAST_PIVOT)

    def _lanes(self, on_z: bool) -> tuple[Plan, np.ndarray]:
        if on_z not in self._for_determinants:
            found = plan(*self._patterns, on_z, solves=False)
            self._for_determinants[on_z] = found, cells(found.registers)
        return self._for_determinants[on_z]

    def _workspace(self, on_z: bool) -> tuple[Plan, np.ndarray, tuple[np.ndarray, np.ndarray]]:
        if on_z not in self._for_solves:
            found = plan(*self._patterns, on_z, solves=True)
            memories = np.empty((self.layers, found.cells[0]), complex), np.empty((1, found.cells[1]), complex)
            self._for_solves[on_z] = found, np.empty(found.registers, complex), memories
        return self._for_solves[on_z]


def _trace(wave: Wave) -> Trace:
    case, trace = wave.case, Trace(wave.case.scheme.layers)
    scales = [scale[:, None] for scale in wave.scales_of(wave.kinds)]
    firsts, signals = zip(*(trace.new(STATE, len(scale), 1 / scale[:, 0]) for scale in scales), strict=True)
    results: tuple[Signal, ...]
    if case.scheme.stepped:
        results, unit = STEPS[case.scheme.stepping].advance(wave.terms, case.run.dt, *signals), 1.0
    else:
        results, unit = wave.terms.tendencies(*signals), case.physics.growth_unit
    for first, result, scale in zip(firsts, results, scales, strict=True):
        trace.definitions[first] = result.times(scale / unit)
    return trace


def _surface(wave: Wave, trace: Trace) -> tuple[str, np.ndarray]:
    """The kinds and matrix of a last layer. It returns the means; or takes W, and sends the surface pressure down."""
    case, terms, first = wave.case, wave.terms, len(trace.kinds)
    rank = 0 if case.scheme.stepped else terms.pressure_patterns.shape[1]
    kinds = trace.kinds.replace(STATE, LOCAL) + (MULTIPLIER if case.physics.rigid_lid else STATE) * rank
    matrix = np.zeros((len(kinds), len(kinds)), complex)
    for down, up in trace.reflected.items():
        matrix[down, up] = 1
    if rank:
        rise, pressure = trace.messages[terms.layers.rise], trace.messages[terms.layers.hydrostatic]
        patterns, unit = terms.pressure_patterns, case.physics.growth_unit
        to_pressure = to_rise = 1.0
        if not case.physics.rigid_lid:  # in the scale of `Wave.matrix`
            to_pressure = np.sqrt(len(patterns) * case.physics.gravity * case.thickness)
            to_rise = case.physics.gravity / (to_pressure * unit)
            matrix[first:, first:] = -terms.surface[2] / unit
        matrix[pressure, first:], matrix[first:, rise] = to_pressure * patterns, to_rise * patterns.conj().T
    return kinds, matrix


def _soften(wave: Wave, trace: Trace, surface: np.ndarray) -> None:
    """Send p − N a W down in place of p, where a is the spacing. The eigenvalues stay the same.

    Elimination divides by the determinant of the layers below a cut, with nothing sent down. In a uniform column that
    would vanish at the very eigenvalues whose p has a node at the cut. Now the cut absorbs waves, and has none of them.
    """
    layers, definitions = wave.terms.layers, trace.definitions
    rise, pressure = trace.messages[layers.rise], trace.messages[layers.hydrostatic]
    impedance = wave.case.physics.buoyancy_frequency * wave.case.mesh.spacing
    at_top, at_bottom = impedance * definitions[rise.start], impedance * trace.variables(rise)
    for first, signal in definitions.items():
        if np.count_nonzero(of_pressure := signal.weights[:, pressure]):
            definitions[first] = signal + of_pressure.transpose(2, 0, 1) @ at_top
    definitions[pressure.start] -= at_bottom
    surface[pressure, rise] -= impedance * np.eye(len(at_top))
