"""A wave's eigenproblem z x = S x as one small matrix for each layer, and one for the surface.

Both det(z − S) and (z − S)⁻¹ x cost one pass through the layers.
"""

from functools import cached_property

import numpy as np

from ..steps import STEPS
from ..wave import Wave
from . import tape
from .elimination import Pattern, Plan, plans
from .lanes import LANES, cells
from .plane import Plane
from .tracing import LOCAL, MULTIPLIER, STATE, Signal, Trace


class Pencil:
    """`matrix` (variables, variables, layers) defines the variables of `kinds`, of which the first `states` are x's.

    x has `size` rows, the last `elevations` of them a free surface's, and there are `degree` eigenvalues.
    """

    def __init__(self, wave: Wave) -> None:
        self.plane, self.stepped, self.layers = Plane(wave), wave.case.scheme.stepped, wave.case.scheme.layers
        trace = _trace(wave)
        self.kinds, self.matrix, self.states = trace.kinds, trace.matrix(), trace.kinds.count(STATE)
        surface_kinds, surface = _surface(wave, trace)
        _soften(wave, trace, self.matrix, surface)
        self.elevations = surface_kinds.count(STATE)
        self.size = self.states * self.layers + self.elevations
        self.degree = self.size - surface_kinds.count(MULTIPLIER)
        self._layer, self._inside = _packed(self.kinds, self.matrix)
        self._surface, self._on_top = _packed(surface_kinds, surface[..., None])

    def log_determinants(self, points: np.ndarray) -> np.ndarray:
        """log det(z − S) at each of `points`. Under the lid of the equations, a constant is added."""
        layer, surface = plans(self._layer, self._surface, self.stepped, False)
        registers = cells(max(layer.registers, surface.registers))
        return tape.log_determinants(layer.up, self._inside, surface.up, self._on_top, registers, points)

    def solve(self, points: np.ndarray, given: np.ndarray) -> np.ndarray:
        """(z − S)⁻¹ x for each of `points` z, with its row x of `given`. The results obey the lid."""
        batches = (slice(first, first + LANES) for first in range(0, len(points), LANES))
        return np.concatenate([self._solve(points[batch], given[batch]) for batch in batches])

    def _solve(self, points: np.ndarray, given: np.ndarray) -> np.ndarray:
        layer, surface, registers, inside, on_top = self._workspace
        count, split = len(points), self.states * self.layers
        places = inside[:, : self.states].T, on_top[:, : self.elevations].T
        for place, part in zip(places, (given[:, :split], given[:, split:]), strict=True):
            part = part.reshape(count, *place.shape[1:])
            place[:count], place[LANES : LANES + count] = part.real, part.imag
        tape.reset(registers, points, 0)
        tape.run(layer.up, self._inside, registers, inside, 1)
        tape.run(surface.up, self._on_top, registers, on_top, 1)
        tape.run(surface.down, self._on_top, registers, on_top, -1)
        tape.run(layer.down, self._inside, registers, inside, -1)
        return np.hstack([(place[:count] + 1j * place[LANES : LANES + count]).reshape(count, -1) for place in places])

    @cached_property
    def _workspace(self) -> tuple[Plan, Plan, np.ndarray, np.ndarray, np.ndarray]:
        layer, surface = plans(self._layer, self._surface, self.stepped, True)
        registers = cells(max(layer.registers, surface.registers))
        return layer, surface, registers, cells(self.layers, layer.cells), cells(1, surface.cells)


def _trace(wave: Wave) -> Trace:
    case, trace = wave.case, Trace(wave.case.scheme.layers)
    scales = [scale[:, None] for scale in wave.scales_of(wave.kinds)]
    firsts, states = zip(*(trace.new(STATE, len(scale)) for scale in scales), strict=True)
    signals = [state.times(1 / scale) for state, scale in zip(states, scales, strict=True)]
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


def _soften(wave: Wave, trace: Trace, matrix: np.ndarray, surface: np.ndarray) -> None:
    """Send p − N a W down in place of p, where a is the spacing. The eigenvalues stay the same.

    Elimination divides by the determinant of the layers below a cut, with nothing sent down. In a uniform column that
    would vanish at the very eigenvalues whose p has a node at the cut. Now the cut absorbs waves, and has none of them.
    """
    layers, case = wave.terms.layers, wave.case
    if layers.rise in trace.messages and layers.hydrostatic in trace.messages:
        rise, pressure = trace.messages[layers.rise], trace.messages[layers.hydrostatic]
        impedance = case.physics.buoyancy_frequency * case.mesh.spacing
        for w, p in zip(range(rise.start, rise.stop), range(pressure.start, pressure.stop), strict=True):
            users = matrix[:, p].any(axis=1)
            matrix[users] += impedance * matrix[users, p, None] * matrix[w]
            matrix[p, w] -= impedance
            surface[p, w] -= impedance


def _packed(kinds: str, matrix: np.ndarray) -> tuple[Pattern, np.ndarray]:
    used = matrix.any(axis=2)
    return Pattern(kinds, used.tobytes()), np.ascontiguousarray(-matrix[used].T)
