"""Tracing by operator overloading: the equations, as they are written, yield their block structure in z.

They run on linear forms in place of arrays. A layer has a few variables, and a field is a linear form in those of its
own layer. Whatever a vertical operator needs from a neighbouring layer becomes one more variable. That neighbour sends
such a coupling variable, as a form in its own variables.

The elimination is cheapest when a layer does not send back what it has received. So an operator that reaches further
than the next layer, but acts on the state alone, is written with coupling variables that travel one way.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..layers import Vertical
from .bands import Sweeps, bands_of, sweeps_of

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
        self.layers = layers
        self.kinds = ""
        self.definitions: dict[int, Form] = {}
        self.couplings: dict[Vertical, slice] = {}  # the variables that carry each operator's first recurrence
        self.reflected: dict[int, int] = {}  # for a DOWN variable, the UP one that the surface turns into it
        self.means: list[tuple[Form, Any, Form]] = []  # a form, the index of its largest weight, and its mean
        self.copies: dict[int, tuple[int, int]] = {}  # a variable of the state, and how many layers higher it lies
        self._known: list[tuple[Any, Form, Form]] = []

    def new(self, kind: str, count: int, factors: Any = 1) -> tuple[int, "Form"]:
        """The number of the first of `count` new variables, and their form times `factors` (count, layers)."""
        first = len(self.kinds)
        self.kinds += kind * count
        if kind == STATE:
            self.copies |= {i: (i, 0) for i in range(first, first + count)}
        return first, self.variables(slice(first, first + count), factors)

    def variables(self, span: slice, factors: Any = 1) -> "Form":
        weights = np.zeros((span.stop - span.start, span.stop, self.layers), complex)
        weights.reshape(-1, self.layers)[span.start :: span.stop + 1] = factors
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
            if known == operation and np.array_equal(earlier.weights, argument.weights):
                return result
        return None

    def remember(self, operation: Any, argument: "Form", result: "Form") -> "Form":
        self._known.append((operation, argument, result))
        return result

    def entries(self) -> tuple[np.ndarray, np.ndarray]:
        """Of the matrix of all definitions: where any layer's is not 0, and those entries (n, layers), row by row."""
        used = np.zeros((len(self.kinds), len(self.kinds)), bool)
        entries = []
        for first, form in sorted(self.definitions.items()):
            used[first : first + len(form), : form.width] = its = form.weights.view(float).any(axis=2)
            entries.append(form.weights[its])
        return used, np.concatenate(entries)


@dataclass(eq=False, slots=True)
class Form:
    """A linear form. Its `weights` (amplitudes, width, layers) multiply the first `width` variables."""

    trace: Trace
    weights: np.ndarray

    __array_ufunc__ = None

    def __len__(self) -> int:
        return len(self.weights)

    @property
    def width(self) -> int:
        return self.weights.shape[1]

    def __add__(self, other: "Form") -> "Form":
        return self._combined(np.add, other)

    def __sub__(self, other: "Form") -> "Form":
        return self._combined(np.subtract, other)

    def _combined(self, operation: np.ufunc, other: "Form") -> "Form":
        """The narrower of the two counts as 0 in the variables that it lacks."""
        mine, theirs = self.weights, other.weights
        if not theirs.size:
            return self
        if mine.shape == theirs.shape:
            return Form(self.trace, operation(mine, theirs))
        if mine.size > theirs.size:
            result = mine.copy()
            shared = result[:, : other.width]
            operation(shared, theirs, out=shared)
        else:
            result = operation(0, theirs)
            result[:, : self.width] += mine
        return Form(self.trace, result)

    def __mul__(self, factor: float | np.ndarray) -> "Form":
        """With a number, or with an array (layers, amplitudes or 1, 1) that spreads as it would over an array."""
        if isinstance(factor, np.ndarray):
            return self.times(np.ascontiguousarray(factor.transpose(1, 2, 0)))
        return self.times(factor) if factor else Form(self.trace, self.weights[:, :0])

    __rmul__ = __mul__

    def times(self, factors: Any) -> "Form":
        """With a factor for each layer, or an array (amplitudes, 1, layers) of them."""
        return Form(self.trace, self.weights * factors)

    def __rmatmul__(self, matrix: np.ndarray) -> "Form":
        if matrix.ndim == 3:
            return Form(self.trace, np.einsum("lab,bvl->avl", matrix, self.weights, order="C"))
        if not np.count_nonzero(matrix):
            return Form(self.trace, np.zeros((len(matrix), 0, self.trace.layers), complex))
        product = matrix @ self.weights.reshape(len(self), -1)
        return Form(self.trace, product.reshape(len(matrix), self.width, self.trace.layers))

    def beside(self, offset: int) -> "Form":
        """This form in the layer below (−1) or above (1)."""
        trace = self.trace
        if known := trace.recall(offset, self):
            return known
        if len(self) > 1 or not all(i in trace.copies for i in self._used()):
            return trace.remember(offset, self, trace.define(_COMES_FROM[offset], self))
        weights = np.roll(self.weights, -offset, axis=2)
        weights[..., min(-offset, 0)] = 0  # There is no layer beyond the ends.
        moved = {trace.copy_beside(i, offset): weights[0, i] for i in self._used()}
        result = np.zeros((1, len(trace.kinds), trace.layers), complex)
        for i, its in moved.items():
            result[0, i] = its
        return trace.remember(offset, self, Form(trace, result))

    def averaged(self, shares: np.ndarray) -> "Form":
        """The mean over depth: summed on the way up, and handed down from the surface.

        Only what earlier means do not give is summed. Means of nearly equal forms would cancel, and lose digits.
        """
        if self._is_uniform():
            return self
        trace = self.trace
        rest = self
        mean = 0 * self
        for earlier, largest, its_mean in trace.means:
            if len(earlier) == len(self) and largest[1] < rest.width:
                factor = rest.weights[largest] / earlier.weights[largest]
                rest -= factor * earlier
                mean += factor * its_mean
        if rest._is_round_off_of(self):
            return mean
        up, partial = trace.new(UP, len(self))
        down, total = trace.new(DOWN, len(self))
        trace.definitions |= {up: partial + rest.times(shares), down: total}
        trace.reflected |= {down + i: up + i for i in range(len(self))}
        trace.means.append((rest, np.unravel_index(abs(rest.weights).argmax(), rest.weights.shape), total))
        return mean + total

    def _is_uniform(self) -> bool:
        return all(i in self.trace.reflected for i in self._used()) and (self.weights == self.weights[..., :1]).all()

    def _is_round_off_of(self, other: "Form") -> bool:
        sizes = abs(other.weights).max(axis=(0, 2))
        return self.width == other.width and (abs(self.weights) <= _ROUND_OFF * sizes[:, None]).all()

    def _used(self) -> list[int]:
        """The variables that it depends on."""
        return np.flatnonzero(self.weights.any(axis=(0, 2))).tolist()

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
