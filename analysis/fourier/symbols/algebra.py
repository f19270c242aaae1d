"""Symbols as SymPy matrices in the wavevector (k, l) and the spacing a."""

import math
from fractions import Fraction

import numpy as np
import sympy

from .symbol import Symbol, Term

K, L = sympy.symbols("k l", real=True)
A = sympy.Symbol("a", positive=True)
_PARTS = 576  # a common denominator


def _exact(number: float) -> sympy.Expr:
    """A lattice weight is a small fraction, perhaps times a root. Any other number stays a decimal."""
    for square in (1, 3, 2):
        fraction = Fraction(number / math.sqrt(square)).limit_denominator(10**5)
        if abs(fraction * math.sqrt(square) - number) <= 2e-14 * abs(number) + 1e-15:
            return sympy.Rational(fraction) * sympy.sqrt(square)
    # A flow at 30° mixes a fraction with a multiple of √3.
    multiples = np.arange(-_PARTS, _PARTS + 1)
    rest = number * _PARTS - multiples * math.sqrt(3)
    for i in np.flatnonzero(abs(rest - np.rint(rest)) < 1e-11):
        return (round(rest[i]) + int(multiples[i]) * sympy.sqrt(3)) / _PARTS
    return sympy.Float(number, 14)


def closed_form(symbol: Symbol, power: int) -> sympy.Matrix:
    """The symbol of an operator that goes as 1/a^`power`, with opposite phases joined into cosines and sines."""
    total = sympy.zeros(*symbol.shape)
    nothing = np.zeros(symbol.shape)
    for term in {max(term, _mirrored(term)) for term in symbol.terms}:
        ahead = symbol.terms.get(term, nothing)
        behind = symbol.terms.get(_mirrored(term), nothing) if term != _mirrored(term) else nothing
        x, y = map(_exact, term.displacement)
        angle = A * (K * x + L * y)
        factor = (sympy.I * A * K) ** term.dx * (sympy.I * A * L) ** term.dy
        even, odd = (
            sympy.Matrix(part).applyfunc(lambda c: _exact(float(c))) for part in (ahead + behind, ahead - behind)
        )
        total += factor * (even * sympy.cos(angle) + sympy.I * odd * sympy.sin(angle))
    return total / A**power


def series(symbol: Symbol, power: int, orders: int) -> sympy.Matrix:
    """The expansion for small wavenumber, up to and including the terms in a^`orders`."""
    parts = (closed_form(symbol.taylor(degree), power) for degree in range(power + orders + 1))
    return sum(parts, sympy.zeros(*symbol.shape)).applyfunc(lambda entry: sympy.collect(sympy.expand(entry), A))


def _mirrored(term: Term) -> Term:
    return term._replace(x=-term.x, y=-term.y, root=-term.root)
