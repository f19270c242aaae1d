"""Sums Σ field · profile(z), as a veering flow and the eddy schemes need them.

The kernel gathers such a sum at once: each neighbour's weight is then a profile over the layers, from a table.
Without this, FESOM's step with a veering flow, GM and Redi takes a fifth longer.
"""

from collections.abc import Sequence
from functools import reduce
from operator import add
from typing import Any

import numpy as np
from scipy import sparse

from .factoring import ratio_of
from .fields import Field, Stage, Stencil, Vector, by_layer

_ROUND_OFF_BITS = 6
_SAMPLE = 1000  # so many of a field's weights tell whether they repeat, as on a lattice
_FEW = 4  # so few parts are quicker to sum one by one than from a table without repeats


def sum_by_layer(parts: Sequence[tuple[Any, np.ndarray]]) -> Any:
    """Σ value · profile, over fields or vectors that each come with one number for each layer."""
    if isinstance(parts[0][0], Vector):
        x, y = (sum_by_layer([(getattr(value, axis), profile) for value, profile in parts]) for axis in "xy")
        return Vector(x, y)
    size = parts[0][0].size
    parts = [(field, profile) for field, profile in parts if field.terms and profile.any()]
    if len(parts) > 1 and (summed := _factored_out(parts)):
        return summed
    if len(parts) > _FEW or (len(parts) > 1 and all(_repeats(field) for field, _ in parts)):
        return Field.of(Stage(Field(size), layered=parts))
    return reduce(add, (by_layer(field, profile) for field, profile in parts), Field(size))


def _factored_out(parts: Sequence[tuple[Field, np.ndarray]]) -> Field | None:
    """S Σ q · profile, if all parts apply the same stencil S to stored fields q. Those q then need not be stored."""
    stencil = next(iter(parts[0][0].terms.values()))
    inner = []
    for field, profile in parts:
        (source, weights), *others = field.terms.items()
        if others or not isinstance(source, Stage) or source.vertical or source.scaled.terms or source.layered:
            return None
        if not (ratio := ratio_of(weights, stencil)):
            return None
        inner.append((source, ratio * source.plain, profile))
    if len({source for source, _, _ in inner}) < len(inner) or stencil.nnz == stencil.shape[0]:
        return None
    return Stencil(stencil)(sum_by_layer([(field, profile) for _, field, profile in inner]))


def tabulated(weights: Sequence[sparse.csr_array], profiles: np.ndarray) -> tuple[sparse.csr_array, np.ndarray]:
    """Σ weights · profile as a table of profiles, and a matrix whose entries are rows of that table, counted from 1."""
    rows, columns = (union := reduce(add, map(abs, weights))).nonzero()
    values = np.column_stack([one[rows, columns] for one in weights])
    fingerprints = _rounded(values) @ (2 * np.random.default_rng(0).integers(2**62, size=len(weights)) + 1)
    _, firsts, which = np.unique(fingerprints, return_index=True, return_inverse=True)
    return sparse.csr_array((which + 1.0, (rows, columns)), shape=union.shape), values[firsts] @ profiles


def _rounded(values: np.ndarray) -> np.ndarray:
    """Their bits as integers, without the last few, in which a lattice's equal weights may differ."""
    return (values.view(np.int64) + 2 ** (_ROUND_OFF_BITS - 1)) >> _ROUND_OFF_BITS


def _repeats(field: Field) -> bool:
    sample = np.concatenate([weights.data[:_SAMPLE] for weights in field.terms.values()])
    return 8 * len(np.unique(_rounded(sample))) <= len(sample)
