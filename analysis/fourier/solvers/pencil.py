"""A wave's eigenproblem z x = S x as a matrix pencil: one small block for each layer, and one for the surface.

Both det(z − S) and (z − S)⁻¹ x then cost one pass through the layers.
"""

from typing import Any

import numpy as np

from eady.runtime.simd import aligned_zeros

from ..steps import STEPS
from ..wave import Wave
from . import interpreter
from .complex_simd import CELL
from .elimination import Pattern, Plan, plan
from .plane import Plane
from .tracing import LOCAL, MULTIPLIER, STATE, Form, Trace

_LEAST_PIVOT = 0.1  # |z|, below which rows are exchanged in its place


class Pencil:
    """A layer has variables of `kinds`, of which the first `states` belong to x.

    x has `size` rows, the last of them a free surface's, and there are `degree` eigenvalues.
    """

    def __init__(self, wave: Wave) -> None:
        self.plane = Plane(wave)
        self.layers = wave.case.scheme.layers
        self._stepped = wave.case.scheme.stepped
        trace = _trace(wave, self.plane.unit)
        surface_kinds, surface = _surface(wave, trace)
        _make_cuts_absorb(wave, trace, surface)
        self.kinds = trace.kinds
        self.states = trace.kinds.count(STATE)
        self.size = self.states * self.layers + surface_kinds.count(STATE)
        self.degree = self.size - surface_kinds.count(MULTIPLIER)
        self._used, entries = trace.entries()
        self._inside = np.negative(entries.T, order="C")
        self._on_top = -surface[surface != 0][None]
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
                found, registers = self._determinant_plan(on_z)
                logs[chosen] = interpreter.log_determinants(
                    found.programs, self._inside, self._on_top, registers, points[chosen]
                )
        return logs

    def solve(self, point: complex, given: np.ndarray) -> np.ndarray:
        """(z − S)⁻¹ x at the `point` z, for the `given` x. The result obeys the lid."""
        found, registers, memories = self._solve_plan(bool(self._pivots_on_z(point)))
        split = self.states * self.layers
        in_layers = memories[0][:, : self.states].T
        on_top = memories[1][0, : self.size - split]
        in_layers[:] = given[:split].reshape(in_layers.shape)
        on_top[:] = given[split:]
        interpreter.solve(found.programs, self._inside, self._on_top, registers, memories, point)
        return np.concatenate([in_layers.ravel(), on_top])

    def _pivots_on_z(self, points: Any) -> Any:
        """Where z is a safe pivot. Each level of a step's history divides by it once more, so it must not be small."""
        return self._stepped & (abs(points) > _LEAST_PIVOT)

    def _determinant_plan(self, on_z: bool) -> tuple[Plan, np.ndarray]:
        if on_z not in self._for_determinants:
            found = plan(*self._patterns, on_z, solves=False)
            self._for_determinants[on_z] = found, aligned_zeros(found.registers, CELL)
        return self._for_determinants[on_z]

    def _solve_plan(self, on_z: bool) -> tuple[Plan, np.ndarray, tuple[np.ndarray, np.ndarray]]:
        if on_z not in self._for_solves:
            found = plan(*self._patterns, on_z, solves=True)
            memories = np.empty((self.layers, found.cells[0]), complex), np.empty((1, found.cells[1]), complex)
            self._for_solves[on_z] = found, np.empty(found.registers, complex), memories
        return self._for_solves[on_z]


def _trace(wave: Wave, unit: float) -> Trace:
    case = wave.case
    trace = Trace(case.scheme.layers)
    scales = [scale[:, None] for scale in wave.scales_of(wave.kinds)]
    firsts, forms = zip(*(trace.new(STATE, len(scale), 1 / scale[:, 0]) for scale in scales), strict=True)
    results: tuple[Form, ...]
    if case.scheme.stepped:
        results = STEPS[case.scheme.stepping].advance(wave.terms, case.run.dt, *forms)
    else:
        results = wave.terms.tendencies(*forms)
    for first, result, scale in zip(firsts, results, scales, strict=True):
        trace.definitions[first] = result.times(scale / unit)
    return trace


def _surface(wave: Wave, trace: Trace) -> tuple[str, np.ndarray]:
    """The kinds and matrix of a last layer. It returns the means; or takes W, and sends the surface pressure down."""
    case = wave.case
    terms = wave.terms
    first = len(trace.kinds)
    rank = 0 if case.scheme.stepped else terms.pressure_patterns.shape[1]
    kinds = trace.kinds.replace(STATE, LOCAL) + (MULTIPLIER if case.physics.rigid_lid else STATE) * rank
    matrix = np.zeros((len(kinds), len(kinds)), complex)
    for down, up in trace.reflected.items():
        matrix[down, up] = 1
    if rank:
        rise, pressure = trace.couplings[terms.layers.rise], trace.couplings[terms.layers.hydrostatic]
        patterns = terms.pressure_patterns
        unit = case.physics.growth_unit
        to_pressure = to_rise = 1.0
        if not case.physics.rigid_lid:  # in the scale of `Wave.matrix`
            to_pressure = np.sqrt(len(patterns) * case.physics.gravity * case.thickness)
            to_rise = case.physics.gravity / (to_pressure * unit)
            matrix[first:, first:] = -terms.surface[2] / unit
        matrix[pressure, first:] = to_pressure * patterns
        matrix[first:, rise] = to_rise * patterns.conj().T
    return kinds, matrix


def _make_cuts_absorb(wave: Wave, trace: Trace, surface: np.ndarray) -> None:
    """An impedance condition: send p − N a W down in place of p, where a is the spacing. The eigenvalues stay.

    Elimination divides by the determinant of the layers below a cut, with nothing sent down. In a uniform column that
    would vanish at the very eigenvalues whose p has a node at the cut. Now the cut absorbs waves, and has none of them.
    """
    layers = wave.terms.layers
    definitions = trace.definitions
    rise, pressure = trace.couplings[layers.rise], trace.couplings[layers.hydrostatic]
    impedance = wave.case.physics.buoyancy_frequency * wave.case.mesh.spacing
    at_top = impedance * definitions[rise.start]
    at_bottom = impedance * trace.variables(rise)
    for first, form in definitions.items():
        if np.count_nonzero(of_pressure := form.weights[:, pressure]):
            definitions[first] = form + of_pressure.transpose(2, 0, 1) @ at_top
    definitions[pressure.start] -= at_bottom
    surface[pressure, rise] -= impedance * np.eye(len(at_top))
