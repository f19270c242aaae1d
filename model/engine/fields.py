"""The algebra in which schemes are written, by operator overloading.

A `Field` holds no values. It is a symbolic linear expression: for each element of the mesh, which neighbours to gather
with which weights. So running a scheme's formulas once on fields traces them, and gives the kernel's tables.
"""

import enum
import hashlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

ROUND_OFF = 1e-14  # relative differences of weights that count as none


class Vertical(enum.IntEnum):
    """What a stage does to each column after gathering it."""

    NOTHING = 0
    SUM_FROM_BOTTOM = 1  # Σ_{i<j} q_i + q_j / 2
    SUM_FROM_TOP = 2  # the same, less its value in the top layer
    SUM_OF_ALL = 3  # Σ q_i, in every layer
    TIMES_MATRIX = 4  # M q, for a tridiagonal M
    SOLVE = 5  # M⁻¹ q


@dataclass(frozen=True)
class Variable:
    """A part of the state: one value for each of `size` elements in each layer."""

    name: str
    size: int


class Field:
    """A linear function of the state. Add fields, or multiply one by a number or by an array over its elements."""

    __array_ufunc__ = None  # makes `array * field` come here

    def __init__(self, size: int, terms: Mapping["Variable | Stage", sparse.csr_array] | None = None) -> None:
        self.size = size
        self.terms = {source: kept for source, weights in (terms or {}).items() if (kept := tidy(weights)).nnz}

    @classmethod
    def of(cls, source: "Variable | Stage") -> "Field":
        return cls(source.size, {source: sparse.eye_array(source.size, format="csr")})

    def __add__(self, other: "Field") -> "Field":
        if not isinstance(other, Field) or other.size != self.size:
            raise TypeError("a field can only be added to a field on the same elements")
        terms = dict(self.terms)
        for source, weights in other.terms.items():
            terms[source] = terms[source] + weights if source in terms else weights
        return Field(self.size, terms)

    def __mul__(self, factor: Any) -> "Field":
        if isinstance(factor, Vector):
            return NotImplemented
        if isinstance(factor, Field):
            raise TypeError("a product of two fields is not linear")
        return Stencil(sparse.diags_array(np.broadcast_to(factor, self.size).astype(float)))(self)

    __rmul__ = __mul__

    def __truediv__(self, divisor: Any) -> "Field":
        return self * (1 / divisor)

    def __neg__(self) -> "Field":
        return self * -1

    def __sub__(self, other: "Field") -> "Field":
        return self + -other

    @property
    def gathers(self) -> int:
        """How many weighted values it takes."""
        return sum(weights.nnz for weights in self.terms.values())

    def matrix(self, inputs: Iterable[Variable]) -> sparse.csr_array:
        """A horizontal operator as one sparse matrix that acts on `inputs`, stacked."""
        inputs = list(inputs)
        total = sum(variable.size for variable in inputs)
        starts = dict(zip(inputs, np.cumsum([0, *(variable.size for variable in inputs)]), strict=False))
        result = sparse.csr_array((self.size, total))
        for source, weights in self.terms.items():
            if isinstance(source, Stage):
                result = result + weights @ source.plain.matrix(inputs)
            else:
                result = result + weights @ sparse.eye_array(source.size, total, k=starts[source])
        return tidy(result)


class Stage:
    """A field that the kernel computes and stores: `vertical` of (`profile`(z) · `scaled` + `plain`).

    Some kinds of `vertical` have a `matrix` over the layers. A `layered` stage is only a sum of fields, each times its
    own profile. Stages of the same content are equal, so a common subexpression is computed once.
    """

    def __init__(
        self,
        plain: Field,
        scaled: Field | None = None,
        profile: np.ndarray | None = None,
        vertical: Vertical = Vertical.NOTHING,
        matrix: np.ndarray | None = None,
        layered: Sequence[tuple[Field, np.ndarray]] = (),
    ) -> None:
        self.size = plain.size
        self.plain = plain
        self.scaled = scaled or Field(plain.size)
        self.profile = profile
        self.vertical = vertical
        self.matrix = matrix
        self.layered = layered
        content = hashlib.sha1(repr((self.size, vertical)).encode())
        for numbers in (profile, matrix, *(its for _, its in layered)):
            content.update(b"|" if numbers is None else numbers.tobytes())
        for field in self.fields:
            for source, weights in field.terms.items():
                content.update(source.key if isinstance(source, Stage) else source.name.encode())
                for part in (weights.indptr, weights.indices, weights.data):
                    content.update(np.ascontiguousarray(part).data)
            content.update(b"|")
        self.key: bytes = content.digest()

    @classmethod
    def of(cls, field: Field, vertical: Vertical = Vertical.NOTHING, matrix: np.ndarray | None = None) -> "Stage":
        """The stage of `field`. Its `by_layer` terms of one profile are inlined, so they need not be stored."""
        by_profile: dict[bytes, list[Stage]] = {}
        for source, weights in field.terms.items():
            if isinstance(source, Stage) and source.only_scales and _is_diagonal(weights):
                by_profile.setdefault(np.asarray(source.profile).tobytes(), []).append(source)
        if not by_profile:
            return cls(field, vertical=vertical, matrix=matrix)
        inlined = max(by_profile.values(), key=lambda stages: sum(stage.scaled.gathers for stage in stages))
        scaled = sum((Stencil(field.terms[stage])(stage.scaled) for stage in inlined), Field(field.size))
        plain = Field(field.size, {source: weights for source, weights in field.terms.items() if source not in inlined})
        return cls(plain, scaled, inlined[0].profile, vertical, matrix)

    @property
    def fields(self) -> list[Field]:
        """All that it gathers."""
        return [self.scaled, self.plain, *(field for field, _ in self.layered)]

    @property
    def only_scales(self) -> bool:
        return self.profile is not None and not self.plain.terms and self.vertical == Vertical.NOTHING

    def __hash__(self) -> int:
        return hash(self.key)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Stage) and other.key == self.key


@dataclass(frozen=True, eq=False)
class Vector:
    """A horizontal vector whose components are fields, arrays over elements, or numbers."""

    x: Any
    y: Any

    __array_ufunc__ = None

    @classmethod
    def of(cls, array: np.ndarray) -> "Vector":
        """From an array whose last axis is (x, y)."""
        return cls(array[..., 0], array[..., 1])

    @property
    def perp(self) -> "Vector":
        """(x, y)⊥ = (−y, x)."""
        return Vector(-self.y, self.x)

    def dot(self, other: "Vector") -> Any:
        return self.x * other.x + self.y * other.y

    def __add__(self, other: "Vector") -> "Vector":
        return Vector(self.x + other.x, self.y + other.y)

    def __sub__(self, other: "Vector") -> "Vector":
        return Vector(self.x - other.x, self.y - other.y)

    def __neg__(self) -> "Vector":
        return Vector(-self.x, -self.y)

    def __mul__(self, factor: Any) -> "Vector":
        return Vector(self.x * factor, self.y * factor)

    __rmul__ = __mul__


class Stencil:
    """A weighted gather. Call it on a field, on an array over elements, or on a vector of either."""

    def __init__(self, weights: Any) -> None:
        self.weights = sparse.csr_array(weights)

    def __call__(self, value: Any) -> Any:
        if isinstance(value, Vector):
            return Vector(self(value.x), self(value.y))
        if isinstance(value, Field):
            if value.size != self.weights.shape[1]:
                raise TypeError(f"a stencil that reads {self.weights.shape[1]} elements got a field on {value.size}")
            terms = {source: self.weights @ weights for source, weights in value.terms.items()}
            return Field(self.weights.shape[0], terms)
        return self.weights @ np.broadcast_to(value, self.weights.shape[1])


def gather(table: np.ndarray, weights: Any, size: int) -> Stencil:
    """out[i] = Σ_j weights[i, j] · in[table[i, j]], from `size` elements. Entries of −1 in `table` are skipped."""
    rows, places = np.nonzero(table >= 0)
    values = np.broadcast_to(weights, table.shape)[rows, places].astype(float)
    indices = rows.astype(np.int32), table[rows, places].astype(np.int32)
    return Stencil(sparse.coo_array((values, indices), shape=(len(table), size)))


def keep(value: Any) -> Any:
    """Store an intermediate field or vector, instead of folding it into wider stencils. Only speed changes."""
    if isinstance(value, Vector):
        return Vector(keep(value.x), keep(value.y))
    is_stored = len(value.terms) == 1 and _is_diagonal(*value.terms.values())
    return value if is_stored or not value.terms else Field.of(Stage.of(value))


def by_layer(value: Any, profile: np.ndarray) -> Any:
    """A field or vector times one number for each layer."""
    if isinstance(value, Vector):
        return Vector(by_layer(value.x, profile), by_layer(value.y, profile))
    if not np.ptp(profile) or not value.terms:
        return value * profile[0]
    return Field.of(Stage(Field(value.size), value, profile))


def depth_sum(value: Any, weights: np.ndarray) -> Any:
    """Σ_j weights_j value_j, in every layer."""
    if isinstance(value, Vector):
        return Vector(depth_sum(value.x, weights), depth_sum(value.y, weights))
    return Field.of(Stage(Field(value.size), value, weights, Vertical.SUM_OF_ALL))


def times_vertically(value: Field, matrix: np.ndarray) -> Field:
    """Each column times a tridiagonal matrix over the layers."""
    return Field.of(Stage.of(value, Vertical.TIMES_MATRIX, matrix)) if value.terms else value


def solve_vertically(value: Field, matrix: np.ndarray) -> Field:
    """Each column times the inverse of a tridiagonal matrix, whose diagonal must dominate."""
    return Field.of(Stage.of(value, Vertical.SOLVE, matrix)) if value.terms else value


def components(value: Field | Vector) -> list[Field]:
    return [value.x, value.y] if isinstance(value, Vector) else [value]


def in_order(outputs: Sequence[Stage]) -> list[Stage]:
    """The intermediate stages of `outputs`, in topological order: each after those that it reads."""
    found: dict[Stage, None] = {}

    def visit(stage: Stage) -> None:
        for source in (source for field in stage.fields for source in field.terms):
            if isinstance(source, Stage) and source not in found:
                visit(source)
                found[source] = None

    for output in outputs:
        visit(output)
    return list(found)


def variables_read(outputs: Sequence[Stage]) -> set[Variable]:
    stages = (*in_order(outputs), *outputs)
    sources = (source for stage in stages for field in stage.fields for source in field.terms)
    return {source for source in sources if isinstance(source, Variable)}


def _is_diagonal(weights: sparse.csr_array) -> bool:
    return weights.shape[0] == weights.shape[1] == weights.nnz == np.count_nonzero(weights.diagonal())


def tidy(weights: Any) -> sparse.csr_array:
    """Drop the weights that are only round-off from a cancellation."""
    weights = sparse.csr_array(weights)
    weights.sum_duplicates()
    size = abs(weights.data)
    if not np.isfinite(size).all():
        raise FloatingPointError("a stencil has weights that are not finite")
    negligible = size <= ROUND_OFF * size.max(initial=0)
    if negligible.any():
        weights = weights.copy()
        weights.data[negligible] = 0
        weights.eliminate_zeros()
    return weights
