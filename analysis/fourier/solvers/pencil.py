"""A wave's eigenproblem z x = S x as a matrix pencil: one small block for each layer, and one for the surface.

Both det(z − S) and (z − S)⁻¹ x then cost one pass through the layers.
"""

from dataclasses import dataclass
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from eady.runtime.simd import aligned_zeros

from ..steps import STEPS
from ..wave import Wave
from . import interpreter
from .complex_simd import CELL
from .elimination import Pattern, Plan, plan
from .plane import Plane
from .recording import MINUS_ONE, ZERO, Program
from .tracing import LOCAL, MULTIPLIER, STATE, Form, Operands, Trace

_LEAST_PIVOT = 0.1  # A smaller |z| is no safe pivot, since each level of a step's history divides by it once more.


class Pencil:
    """A layer has variables of `kinds`, of which the first `states` belong to x.

    x has `size` rows, the last of them a free surface's, and there are `degree` eigenvalues. The `coefficients`
    (layers, n) are −M at the entries `used` of a layer's matrix M, which defines its variables.
    """

    def __init__(self, wave: Wave) -> None:
        self.plane = Plane(wave)
        self.layers = wave.case.scheme.layers
        block = _block_of(wave)
        operands = Operands()
        _equations(wave, [operands] * len(wave.kinds))
        self.used = block.used
        self.coefficients = block.program(operands)
        surface_kinds, surface = _surface(wave, block)
        self._on_top = -surface[surface != 0][None]
        self._patterns = block.pattern, Pattern(surface_kinds, (surface != 0).tobytes())
        self.kinds = block.pattern.kinds
        self.states = self.kinds.count(STATE)
        self.size = self.states * self.layers + surface_kinds.count(STATE)
        self.degree = self.size - surface_kinds.count(MULTIPLIER)
        self._for_solves: dict[bool, tuple[Plan, np.ndarray, tuple[np.ndarray, np.ndarray]]] = {}

    def determinant(self) -> interpreter.Determinant:
        """For compiled code. It has registers of its own, so it serves one thread."""
        found = plan(*self._patterns, on_z=self.plane.stepped, solves=False)
        return interpreter.Determinant(
            found.programs, self.coefficients, self._on_top, aligned_zeros(found.registers, CELL)
        )

    def log_determinants(self, points: np.ndarray) -> np.ndarray:
        """log det(z − S) at each of `points`. The lid and implicit mixing add a constant.

        For a step the round-off grows as 1/|z|³, and reaches 1e-7 at |z| = 1e-3. Roots so near 0 need few digits.
        """
        return interpreter.log_determinants(self.determinant(), points)

    def solve(self, point: complex, given: np.ndarray) -> np.ndarray:
        """(z − S)⁻¹ x at the `point` z, for the `given` x. The result obeys the lid."""
        found, registers, memories = self._solve_plan(on_z=bool(self.plane.stepped and abs(point) > _LEAST_PIVOT))
        split = self.states * self.layers
        in_layers = memories[0][:, : self.states].T
        on_top = memories[1][0, : self.size - split]
        in_layers[:] = given[:split].reshape(in_layers.shape)
        on_top[:] = given[split:]
        interpreter.solve(found.programs, self.coefficients, self._on_top, registers, memories, point)
        return np.concatenate([in_layers.ravel(), on_top])

    def _solve_plan(self, on_z: bool) -> tuple[Plan, np.ndarray, tuple[np.ndarray, np.ndarray]]:
        if on_z not in self._for_solves:
            found = plan(*self._patterns, on_z, solves=True)
            memories = np.empty((self.layers, found.cells[0]), complex), np.empty((1, found.cells[1]), complex)
            self._for_solves[on_z] = found, np.empty(found.registers, complex), memories
        return self._for_solves[on_z]


@dataclass(frozen=True)
class _Block:
    """What the layers' matrices M have in common at all wavevectors. The `program` gives −M at the entries `used`.

    `rise` and `pressure` are the variables of W and p. `reflected` is that of the `Trace`.
    """

    pattern: Pattern
    used: np.ndarray
    program: Program
    rise: slice
    pressure: slice
    reflected: dict[int, int]


_blocks: WeakKeyDictionary[Wave, _Block] = WeakKeyDictionary()


def _block_of(wave: Wave) -> _Block:
    """That of the generic wave. Only where a pattern of surface pressure is null does a wave need its own."""
    generic = wave.generic
    if generic is None or generic.terms.pressure_patterns.shape != wave.terms.pressure_patterns.shape:
        generic = wave
    if generic not in _blocks:
        _blocks[generic] = _traced(generic)
    return _blocks[generic]


def _equations(wave: Wave, fields: list[Any]) -> tuple[Any, ...]:
    case = wave.case
    if case.scheme.stepped:
        return STEPS[case.scheme.stepping].advance(wave.terms, case.run.dt, *fields)
    return wave.terms.tendencies(*fields)


def _traced(wave: Wave) -> _Block:
    trace = Trace(wave.case.scheme.layers)
    scales = wave.scales_of(wave.kinds)
    firsts, forms = zip(*(trace.new(STATE, len(scale), 1 / scale) for scale in scales), strict=True)
    for first, result, scale in zip(firsts, _equations(wave, list(forms)), scales, strict=True):
        trace.definitions[first] = result.times(scale[:, None] / Plane(wave).unit)
    rise = trace.couplings[wave.terms.layers.rise]
    pressure = trace.couplings[wave.terms.layers.hydrostatic]
    _make_cuts_absorb(trace, rise, pressure, _impedance(wave))

    weights = trace.weights()
    used = weights != ZERO
    program = trace.recorder.program(trace.recorder.dot(weights[used, None], MINUS_ONE))
    pattern = Pattern(trace.kinds, used.tobytes(), frozenset([*trace.reflected, *trace.reflected.values()]))
    return _Block(pattern, used, program, rise, pressure, trace.reflected)


def _surface(wave: Wave, block: _Block) -> tuple[str, np.ndarray]:
    """The kinds and matrix of a last layer. It returns the means; or takes W, and sends the surface pressure down."""
    case = wave.case
    first = len(block.used)
    rank = 0 if case.scheme.stepped else wave.terms.pressure_patterns.shape[1]
    kinds = block.pattern.kinds.replace(STATE, LOCAL) + (MULTIPLIER if case.physics.rigid_lid else STATE) * rank
    matrix = np.zeros((len(kinds), len(kinds)), complex)
    for down, up in block.reflected.items():
        matrix[down, up] = 1
    np.fill_diagonal(matrix[block.pressure, block.rise], -_impedance(wave))
    if rank:
        patterns = wave.terms.pressure_patterns
        unit = case.physics.growth_unit
        to_pressure = to_rise = 1.0
        if not case.physics.rigid_lid:  # in the scale of `Wave.matrix`
            to_pressure = np.sqrt(len(patterns) * case.physics.gravity * case.thickness)
            to_rise = case.physics.gravity / (to_pressure * unit)
            matrix[first:, first:] = -wave.terms.surface[2] / unit
        matrix[block.pressure, first:] = to_pressure * patterns
        matrix[first:, block.rise] = to_rise * patterns.conj().T
    return kinds, matrix


def _impedance(wave: Wave) -> float:
    return wave.case.physics.buoyancy_frequency * wave.case.mesh.spacing


def _make_cuts_absorb(trace: Trace, rise: slice, pressure: slice, impedance: float) -> None:
    """An impedance condition: send p − `impedance` · W down in place of p. The eigenvalues stay the same.

    Elimination divides by the determinant of the layers below a cut, with nothing sent down. In a uniform column that
    would vanish at the very eigenvalues whose p has a node at the cut. Now the cut absorbs waves, and has none of them.
    """
    definitions = trace.definitions
    at_top = impedance * definitions[rise.start]
    for first, form in definitions.items():
        definitions[first] = form + at_top.after(form.weights[:, pressure])
    sent = definitions[pressure.start] - impedance * trace.variables(rise)
    definitions[pressure.start] = Form(trace, np.where(sent.values.any(axis=2), sent.weights, ZERO))  # W cancels.
