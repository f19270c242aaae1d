"""Rearrange stages so that the kernel gathers fewer columns. Only speed and round-off change.

First a stencil that several terms share is factored out: G p + G K = G (p + K). Then an intermediate is inlined into
its readers where that is cheaper than storing it, as when a curl meets a gradient.

Without this, the steps of a large `run` take 3% longer on tri-b, and 11% on tri-c.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .fields import ROUND_OFF, Field, Stage, Variable, Vertical, in_order, tidy

_STORING = 2  # gathers that take as long as storing a column

Terms = dict[Variable | Stage, Any]


@dataclass
class _Formula:
    """A mutable copy of a stage. The stages among its sources serve only as names of other formulas."""

    size: int
    plain: Terms
    scaled: Terms
    profile: np.ndarray | None
    vertical: Vertical
    matrix: np.ndarray | None
    layered: Sequence[tuple[Field, np.ndarray]]

    @classmethod
    def of(cls, stage: Stage) -> "_Formula":
        terms = dict(stage.plain.terms), dict(stage.scaled.terms)
        return cls(stage.size, *terms, stage.profile, stage.vertical, stage.matrix, stage.layered)

    @property
    def gathers(self) -> int:
        return sum(weights.nnz for weights in (*self.plain.values(), *self.scaled.values()))

    def stage(self, meanings: dict[Variable | Stage, Stage]) -> Stage:
        """The stage, with each name replaced by the rewritten stage that `meanings` gives for it."""
        plain, scaled = (Field(self.size, _renamed(terms, meanings)) for terms in (self.plain, self.scaled))
        layered = [(Field(self.size, _renamed(field.terms, meanings)), profile) for field, profile in self.layered]
        return Stage(plain, scaled, self.profile if self.scaled else None, self.vertical, self.matrix, layered)


def factored(outputs: Sequence[Stage]) -> list[Stage]:
    """Stages with the same values as `outputs`."""
    named = {stage: _Formula.of(stage) for stage in in_order(outputs)}
    results = [_Formula.of(stage) for stage in outputs]
    for result in results:
        named |= _factor_out(result)
    for name in reversed(list(named)):
        if _inline(name, named[name], [*named.values(), *results]):
            del named[name]
    meanings: dict[Variable | Stage, Stage] = {}
    for name, formula in named.items():
        meanings[name] = formula.stage(meanings)
    return [result.stage(meanings) for result in results]


def _factor_out(formula: _Formula) -> dict[Stage, _Formula]:
    """Let `formula` apply each stencil once, to a sum, and return those sums."""
    sums = {}
    left = [(terms, source) for terms in (formula.plain, formula.scaled) for source in terms]
    while left:
        terms, source = left[0]
        stencil = terms[source]
        size = source.size
        ratios = [ratio_of(terms[source], stencil) for terms, source in left]
        alike = [(*term, ratio) for term, ratio in zip(left, ratios, strict=True) if ratio]
        left = [term for term, ratio in zip(left, ratios, strict=True) if not ratio]
        if (len(alike) - 1) * stencil.nnz < (len(alike) + _STORING) * size:
            continue
        plain = scaled = Field(size)
        for terms, source, ratio in alike:
            del terms[source]
            if terms is formula.plain:
                plain += ratio * Field.of(source)
            else:
                scaled += ratio * Field.of(source)
        name = Stage(plain, scaled, formula.profile if scaled.terms else None)
        sums[name] = _Formula.of(name)
        _add(formula.plain, name, stencil)
    return sums


def ratio_of(weights: Any, stencil: Any) -> float:
    """The number by which `weights` is a multiple of `stencil`, or 0."""
    if weights is stencil:
        return 1.0
    if weights.shape != stencil.shape or weights.nnz != stencil.nnz:
        return 0.0
    ratios = weights.data / stencil.data
    same_places = np.array_equal(weights.indptr, stencil.indptr) and np.array_equal(weights.indices, stencil.indices)
    return float(ratios[0]) if same_places and np.ptp(ratios) <= ROUND_OFF * abs(ratios[0]) else 0.0


def _inline(name: Stage, inner: _Formula, formulas: list[_Formula]) -> bool:
    """Substitute `inner` into all `formulas` that read it, if that is possible and cheaper."""
    if inner.layered or any(name in field.terms for formula in formulas for field, _ in formula.layered):
        return False
    readers = [formula for formula in formulas if name in formula.plain or name in formula.scaled]
    if inner.vertical != Vertical.NOTHING or not all(_can_inline(reader, name, inner) for reader in readers):
        return False
    saved = inner.gathers + _STORING * inner.size
    changed = [_substituted(reader, name, inner) for reader in readers]
    if sum(new.gathers - old.gathers for old, new in zip(readers, changed, strict=True)) >= saved:
        return False
    for old, new in zip(readers, changed, strict=True):
        old.plain = new.plain
        old.scaled = new.scaled
        old.profile = new.profile
    return True


def _can_inline(reader: _Formula, name: Stage, inner: _Formula) -> bool:
    """Whether `reader` would still have only one profile."""
    if not inner.scaled:
        return True
    return name not in reader.scaled and (not reader.scaled or np.array_equal(reader.profile, inner.profile))  # type: ignore[arg-type]


def _substituted(reader: _Formula, name: Stage, inner: _Formula) -> _Formula:
    plain = dict(reader.plain)
    scaled = dict(reader.scaled)
    outer_plain = plain.pop(name, None)
    outer_scaled = scaled.pop(name, None)
    routes = (plain, outer_plain, inner.plain), (scaled, outer_plain, inner.scaled), (scaled, outer_scaled, inner.plain)
    for terms, outer, inner_terms in routes:
        for source, weights in inner_terms.items() if outer is not None else ():
            product = outer @ weights
            if abs(product.data).max(initial=0) > ROUND_OFF * (abs(outer.data).max() * abs(weights.data).max()):
                _add(terms, source, product)
    return replace(reader, plain=plain, scaled=scaled, profile=inner.profile if inner.scaled else reader.profile)


def _add(terms: Terms, source: Variable | Stage, weights: Any) -> None:
    total = tidy(terms.pop(source) + weights if source in terms else weights)
    if total.nnz:
        terms[source] = total


def _renamed(terms: Terms, meanings: dict[Variable | Stage, Stage]) -> Terms:
    """The terms with their new sources. Where two names now mean the same stage, their weights add up."""
    result: Terms = {}
    for source, weights in terms.items():
        source = meanings.get(source, source)
        result[source] = result[source] + weights if source in result else weights
    return result
