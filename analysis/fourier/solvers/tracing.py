"""Tracing by operator overloading: the equations, as they are written, yield their block structure in z.

They run on linear forms in place of arrays. A layer has a few variables, and a field is a linear form in those of its
own layer. Whatever a vertical operator needs from a neighbouring layer becomes one more variable. That neighbour sends
such a coupling variable, as a form in its own variables.

The elimination is cheapest when a layer does not send back what it has received. So an operator that reaches further
than the next layer, but acts on the state alone, is written with coupling variables that travel one way.

The weights of a form are recorded, so that the work is done once for all wavevectors. For each of those the equations
then run only on `Operands`, which collects their horizontal matrices as the inputs of the recording.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..layers import Vertical
from .bands import Sweeps, bands_of, sweeps_of
from .recording import MINUS_ONE, ONE, ZERO, Recorder

# The kinds of variable, and what the definition of each stands for:
STATE = "x"  # its tendency, or its value after a step
LOCAL = "y"  # itself
UP = "s"  # its value in the layer above
DOWN = "t"  # its value in the layer below
MULTIPLIER = "p"  # zero

_COMES_FROM = {-1: UP, 1: DOWN}
_ROUND_OFF = 1e-13


class Trace:
    """A letter of `kinds` for each variable, and their definitions by the number of the first that each defines."""

    def __init__(self, layers: int) -> None:
        self.recorder = Recorder(layers)
        self.kinds = ""
        self.definitions: dict[int, Form] = {}
        self.couplings: dict[Vertical, slice] = {}  # the variables that carry each operator's first recurrence
        self.reflected: dict[int, int] = {}  # for a DOWN variable, the UP one that the surface turns into it
        self.means: list[tuple[Form, Form]] = []  # forms, and their means
        self.copies: dict[int, tuple[int, int]] = {}  # a variable of the state, and how many layers higher it lies
        self._known: list[tuple[Any, Form, Form]] = []

    def new(self, kind: str, count: int, factors: Any = None) -> tuple[int, "Form"]:
        """The number of the first of `count` new variables, and their form times `factors` (count, layers)."""
        first = len(self.kinds)
        self.kinds += kind * count
        if kind == STATE:
            self.copies |= {i: (i, 0) for i in range(first, first + count)}
        return first, self.variables(slice(first, first + count), factors)

    def variables(self, span: slice, factors: Any = None) -> "Form":
        weights = np.full((span.stop - span.start, span.stop), ZERO)
        weights.ravel()[span.start :: span.stop + 1] = ONE if factors is None else self.recorder.constants(factors)
        return Form(self, weights)

    def define(self, kind: str, definition: "Form") -> "Form":
        first, variables = self.new(kind, len(definition))
        self.definitions[first] = definition
        return variables

    def copy_beside(self, variable: int, offset: int) -> int:
        """The variable that holds one of the `copies` as it is in the layer below (−1) or above (1)."""
        state, place = self.copies[variable]
        if (state, place + offset) not in self.copies.values():
            self.copies[len(self.kinds)] = state, place + offset
            self.define(_COMES_FROM[offset], self.variables(slice(variable, variable + 1)))
        return next(i for i, its in self.copies.items() if its == (state, place + offset))

    def recall(self, operation: Any, argument: "Form") -> "Form | None":
        """The result of `operation`, if it has met an equal argument before."""
        for known, earlier, result in self._known:
            if known == operation and earlier.equals(argument):
                return result
        return None

    def remember(self, operation: Any, argument: "Form", result: "Form") -> "Form":
        self._known.append((operation, argument, result))
        return result

    def weights(self) -> np.ndarray:
        """The square matrix of all definitions."""
        weights = np.full((len(self.kinds), len(self.kinds)), ZERO)
        for first, form in self.definitions.items():
            weights[first : first + len(form), : form.width] = form.weights
        return weights


class Operands(list[np.ndarray]):
    """In place of every `Form`: it notes the arrays that act on it, and does nothing else."""

    __array_ufunc__ = None

    def _same(self, _: Any) -> "Operands":
        return self

    def _noted(self, operand: Any) -> "Operands":
        if isinstance(operand, np.ndarray):
            self.append(operand)
        return self

    __add__ = __iadd__ = __sub__ = through = averaged = _same  # type: ignore[assignment]
    __mul__ = __rmul__ = __rmatmul__ = _noted  # type: ignore[assignment]


@dataclass(eq=False, slots=True)
class Form:
    """A linear form. Its `weights` (amplitudes, width) are recorded profiles, and multiply the first variables.

    An array that acts on it by `*` or `@` may depend on the wavevector. A number may not, nor the argument of `times`.
    """

    trace: Trace
    weights: np.ndarray

    __array_ufunc__ = None

    def __len__(self) -> int:
        return len(self.weights)

    @property
    def width(self) -> int:
        return self.weights.shape[1]

    @property
    def values(self) -> np.ndarray:
        """(amplitudes, width, layers): the weights at the wavevector of the recording."""
        return self.trace.recorder.values[self.weights]

    def equals(self, other: "Form") -> bool:
        return self.weights.shape == other.weights.shape and np.array_equal(self.values, other.values)

    def __add__(self, other: "Form") -> "Form":
        return self._combined(other, ONE)

    def __sub__(self, other: "Form") -> "Form":
        return 0 * self if other is self else self._combined(other, MINUS_ONE)

    def _combined(self, other: "Form", sign: int) -> "Form":
        if not other.width:
            return self
        both = np.full((len(self), max(self.width, other.width), 2), ZERO)
        both[:, : self.width, 0] = self.weights
        both[:, : other.width, 1] = other.weights
        return self._dot(both, (ONE, sign))

    def __mul__(self, factor: float | np.ndarray) -> "Form":
        """With a number, or with an array (layers, amplitudes or 1, 1) that spreads as it would over an array."""
        if isinstance(factor, np.ndarray):
            return self._dot(self.weights[..., None], self.trace.recorder.inputs(factor)[..., None])
        return self.times(factor) if factor else Form(self.trace, self.weights[:, :0])

    __rmul__ = __mul__

    def times(self, factors: Any) -> "Form":
        """With a number, a factor for each layer, or an array (amplitudes, 1, layers) of them."""
        return self._dot(self.weights[..., None], self.trace.recorder.constants(factors)[..., None])

    def __rmatmul__(self, matrix: np.ndarray) -> "Form":
        """With one matrix, or with one for each layer."""
        return self.after(self.trace.recorder.inputs(matrix))

    def after(self, matrix: np.ndarray) -> "Form":
        """The product of a `matrix` of recorded profiles and this form."""
        if not matrix.any():
            return Form(self.trace, np.full((len(matrix), 0), ZERO))
        return self._dot(matrix[:, None], self.weights.T)

    def _dot(self, first: Any, second: Any) -> "Form":
        return Form(self.trace, self.trace.recorder.dot(first, second))

    def beside(self, offset: int) -> "Form":
        """This form in the layer below (−1) or above (1)."""
        trace = self.trace
        if known := trace.recall(offset, self):
            return known
        if len(self) > 1 or not all(i in trace.copies for i in self._used()):
            return trace.remember(offset, self, trace.define(_COMES_FROM[offset], self))
        copies = [trace.copy_beside(i, offset) for i in self._used()]
        weights = np.full((1, len(trace.kinds)), ZERO)
        weights[0, copies] = [trace.recorder.shifted(self.weights[0, i], offset) for i in self._used()]
        return trace.remember(offset, self, Form(trace, weights))

    def averaged(self, shares: np.ndarray) -> "Form":
        """The mean over depth: summed on the way up, and handed down from the surface.

        Only what earlier means do not give is summed. Means of nearly equal forms would cancel, and lose digits.
        """
        if self._is_uniform():
            return self
        trace = self.trace
        rest = self
        mean = 0 * self
        for earlier, its_mean in trace.means:
            largest = np.unravel_index((sizes := abs(earlier.values)).argmax(), sizes.shape)
            if len(earlier) == len(self) and largest[1] < rest.width:
                factor = rest.values[largest] / earlier.values[largest]
                rest -= factor * earlier
                mean += factor * its_mean
        if rest._is_round_off_of(self):
            return mean
        up, partial = trace.new(UP, len(self))
        down, total = trace.new(DOWN, len(self))
        trace.definitions |= {up: partial + rest.times(shares), down: total}
        trace.reflected |= {down + i: up + i for i in range(len(self))}
        trace.means.append((rest, total))
        return mean + total

    def _is_uniform(self) -> bool:
        return all(i in self.trace.reflected for i in self._used()) and (self.values == self.values[..., :1]).all()

    def _is_round_off_of(self, other: "Form") -> bool:
        sizes = abs(other.values).max(axis=(0, 2))
        return self.width == other.width and (abs(self.values) <= _ROUND_OFF * sizes[:, None]).all()

    def _used(self) -> list[int]:
        """The variables that it depends on."""
        return np.flatnonzero(self.weights.any(axis=0)).tolist()

    def _swept(self, sweeps: Sweeps) -> "Form":
        trace = self.trace
        own = self.times(sweeps.own)
        up, from_below = trace.new(UP, len(self))
        down, from_above = trace.new(DOWN, len(self), sweeps.above)
        trace.definitions |= {up: own + from_below.times(sweeps.below), down: own + from_above}
        result = trace.definitions[up] + from_above
        trace.remember(-1, result, from_below + trace.definitions[down].times(np.append(0, sweeps.above[:-1])))
        return result

    def through(self, operator: Vertical) -> "Form":
        """The result of a vertical operator."""
        trace = self.trace
        if known := trace.recall(operator, self):
            return known
        bands = bands_of(operator)
        if len(bands.of_y) == 2 and all(i in trace.copies or i in trace.reflected for i in self._used()):
            return trace.remember(operator, self, self._swept(sweeps_of(operator)))
        result = self.times(bands.own)
        firsts = {}
        for offset, weights in bands.of_x.items():
            result += self.beside(offset).times(weights)
        for offset, weights in bands.of_y.items():
            firsts[offset], coupling = trace.new(_COMES_FROM[offset], len(self), weights)
            result += coupling
        if len(firsts) == 2:  # Sent both ways, it is cheaper as a variable.
            result = trace.define(LOCAL, result)
        for offset, first in firsts.items():
            span = slice(first, first + len(self))
            trace.couplings.setdefault(operator, span)
            if offset in bands.with_y:
                trace.definitions[first] = result + self.times(bands.with_y[offset])
            else:
                trace.definitions[first] = result
                trace.remember(offset, result, trace.variables(span))
        return trace.remember(operator, self, result)
