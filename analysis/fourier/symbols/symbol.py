"""Fourier symbols in closed form: sums of constant matrices times lattice phases."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

# A displacement is x quarters along x, and y halves plus root twelfths of √3 along y, in spacings.
# That covers the vertices, edges and faces of both the square and the triangular lattice.
X_UNIT, Y_UNIT, ROOT_UNIT = 1 / 4, 1 / 2, math.sqrt(3) / 12


class Term(NamedTuple):
    """The factor (i k)^dx (i l)^dy exp(i (k, l)·displacement), for the wavevector (k, l) times the spacing."""

    x: int = 0
    y: int = 0
    root: int = 0
    dx: int = 0
    dy: int = 0

    @property
    def displacement(self) -> tuple[float, float]:
        return self.x * X_UNIT, self.y * Y_UNIT + self.root * ROOT_UNIT


class Symbol:
    """A matrix function of the wavevector, for unit spacing. `@` composes, also with constant matrices."""

    __array_ufunc__ = None

    def __init__(self, shape: tuple[int, ...], terms: Iterable[tuple[Term, np.ndarray]] = ()) -> None:
        self.shape = shape
        total: dict[Term, np.ndarray] = {}
        for term, matrix in terms:
            total[term] = total.get(term, 0) + matrix
        self.terms = {
            term: np.where(abs(matrix) > 1e-13, matrix, 0)
            for term, matrix in total.items()
            if abs(matrix).max() > 1e-13
        }

    @classmethod
    def of(cls, value: Any) -> "Symbol":
        """A symbol, or a constant number or matrix as one."""
        if isinstance(value, Symbol):
            return value
        matrix = np.atleast_2d(np.asarray(value, float))
        return cls(matrix.shape, [(Term(), matrix)])

    def __call__(self, wavevectors: np.ndarray) -> np.ndarray:
        """The matrices (n, rows, columns) at `wavevectors` (n, 2), given in units of 1/spacing."""
        ik = 1j * wavevectors
        result = np.zeros((len(ik), *self.shape), complex)
        for term, matrix in self.terms.items():
            factor = np.exp(ik @ term.displacement) * ik[:, 0] ** term.dx * ik[:, 1] ** term.dy
            result += factor[:, None, None] * matrix
        return result

    def __add__(self, other: Any) -> "Symbol":
        return Symbol(self.shape, [*self.terms.items(), *Symbol.of(other).terms.items()])

    __radd__ = __add__

    def __sub__(self, other: Any) -> "Symbol":
        return self + -1 * other

    def __rsub__(self, other: Any) -> "Symbol":
        return -self + other

    def __neg__(self) -> "Symbol":
        return self * -1

    def __mul__(self, number: float) -> "Symbol":
        return Symbol(self.shape, ((term, number * matrix) for term, matrix in self.terms.items()))

    __rmul__ = __mul__

    def __truediv__(self, number: float) -> "Symbol":
        return self * (1 / number)

    def __matmul__(self, other: Any) -> "Symbol":
        other = Symbol.of(other)
        products = (
            (Term(*(a + b for a, b in zip(first, second, strict=True))), left @ right)
            for first, left in self.terms.items()
            for second, right in other.terms.items()
        )
        return Symbol((self.shape[0], other.shape[1]), products)

    def __rmatmul__(self, other: Any) -> "Symbol":
        return Symbol.of(other) @ self

    @property
    def adjoint(self) -> "Symbol":
        """The conjugate transpose: the same stencil, seen from its other end."""
        mirrored = (
            (Term(-term.x, -term.y, -term.root, term.dx, term.dy), (-1) ** (term.dx + term.dy) * matrix.T)
            for term, matrix in self.terms.items()
        )
        return Symbol(self.shape[::-1], mirrored)

    def taylor(self, degree: int) -> "Symbol":
        """The terms of that degree in the series about zero wavenumber."""
        terms = []
        for term, matrix in self.terms.items():
            x, y = term.displacement
            rest = degree - term.dx - term.dy
            for p in range(rest + 1):
                weight = x**p * y ** (rest - p) / (math.factorial(p) * math.factorial(rest - p))
                terms.append((Term(dx=term.dx + p, dy=term.dy + rest - p), weight * matrix))
        return Symbol(self.shape, terms)


def phase(**term: int) -> Symbol:
    """The 1 × 1 symbol of a single `Term`."""
    return Symbol((1, 1), [(Term(**term), np.ones((1, 1)))])


def block(rows: Sequence[Sequence[Any]]) -> Symbol:
    """A symbol from blocks, like `numpy.block`."""
    symbols = [[Symbol.of(entry) for entry in row] for row in rows]
    keys = dict.fromkeys([Term(), *(term for row in symbols for entry in row for term in entry.terms)])
    terms = [
        (key, np.block([[entry.terms.get(key, np.zeros(entry.shape)) for entry in row] for row in symbols]))
        for key in keys
    ]
    return Symbol(terms[0][1].shape, terms)


def column(*parts: Any) -> Symbol:
    return block([[part] for part in parts])


def each_component(symbol: Symbol) -> Symbol:
    """An operator on scalars, applied to both components of a vector."""
    return block([[symbol, 0 * symbol], [0 * symbol, symbol]])
