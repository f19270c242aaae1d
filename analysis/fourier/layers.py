"""The vertical operators of a case.

They act on fields: arrays (layers, amplitudes, columns), bottom layer first, that hold one state to a column.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from eady.cases import Case


@dataclass(frozen=True, eq=False)
class Vertical:
    """y from x by `left` y = `right` x. Both matrices join only neighbouring layers; `left` is 1 by default."""

    right: np.ndarray
    left: np.ndarray | None = None

    @cached_property
    def matrix(self) -> np.ndarray:
        return self.right if self.left is None else np.linalg.solve(self.left, self.right)

    def __call__(self, field: Any) -> Any:
        if not isinstance(field, np.ndarray):  # A linear form of `solvers.tracing`.
            return field.through(self)
        flat = np.ascontiguousarray(field, complex).view(float).reshape(len(field), -1)
        return (self.matrix @ flat).view(complex).reshape(field.shape)


def per_layer(values: np.ndarray) -> np.ndarray:
    """One number for each layer, as a factor of fields."""
    return values[:, None, None]


class Layers:
    """W is the upward velocity at each layer's top.

    rise             W from D u
    carry_flow       carried(U) from W, which stands for w U_z: along e, and if the flow veers along e⊥
    carry_buoyancy   carried(B) from W, which stands for w N²
    hydrostatic      p from b, with p = 0 in the top layer
    mixing           𝒱(1)
    """

    def __init__(self, case: Case) -> None:
        column = case.column
        form = case.scheme.vertical
        h = column.thickness
        count = case.scheme.layers
        same, above, below = (np.eye(count, k=k) for k in (0, 1, -1))
        self._same = same
        self._below = below
        self._h = h
        self._apart = (h[1:] + h[:-1]) / 2
        self.shares = h / case.thickness

        self.rise = Vertical(-np.diag(h), same - below)
        self.carry_flow = [
            self._carry_flow(column.flow_vectors[:, axis], column.shear_vectors[:, axis], form)
            for axis in range(1 + column.veers)
        ]
        self.carry_buoyancy = self._carry_buoyancy(column.stratification, form, case.scheme.vertical_limiter)

        lower, upper = (self._apart, self._apart) if form in ("mpas-jacobian", "icon") else (h[:-1], h[1:])
        self.hydrostatic = Vertical(-(np.diag(np.append(lower, 0)) + np.diag(upper, 1)) / 2, same - above)
        self._weights = h / h.sum()
        exchange = np.diag(1 / self._apart, 1) + np.diag(1 / self._apart, -1)
        self.mixing = Vertical((exchange - np.diag(exchange.sum(1))) / h[:, None])
        self._implicit: dict[tuple[float, float, Vertical | None], Vertical] = {}

    def mean(self, field: Any) -> Any:
        """⟨x⟩, weighted by h, in every layer."""
        if not isinstance(field, np.ndarray):
            return field.averaged(self._weights)
        return np.broadcast_to(np.tensordot(self._weights, field, 1), field.shape)

    def mixed(self, field: Any, dt: float, coefficient: float, more: Vertical | None = None) -> Any:
        """(1 − Δt 𝒱(ν) − Δt `more`)⁻¹ x, where ν is the `coefficient`."""
        if not coefficient and more is None:
            return field
        if (key := (dt, coefficient, more)) not in self._implicit:
            change = dt * coefficient * self.mixing.right + (dt * more.right if more else 0)
            self._implicit[key] = Vertical(self._same, self._same - change)
        return self._implicit[key](field)

    def _carry(self, layer: np.ndarray, inner: np.ndarray, surface: float) -> Vertical:
        """[W_{j+½} (q̂_{j+½} − q_j) + W_{j−½} (q_j − q̂_{j−½})] / h_j."""
        weights = np.diag(np.append(inner, surface) - layer) + np.diag(layer[1:] - inner, -1)
        return Vertical(weights / self._h[:, None])

    def _carry_flow(self, flow: np.ndarray, shear: np.ndarray, form: str) -> Vertical:
        if form == "standard":
            return Vertical(shear[:, None] * (self._same + self._below) / 2)
        weight = self._h[1:] / (2 * self._apart) if form.startswith("mpas") else 0.5
        return self._carry(flow, _between(flow, weight), flow[-1])

    def _carry_buoyancy(self, stratification: np.ndarray, form: str, limiter: bool) -> Vertical:
        if form == "standard" and not limiter:
            return Vertical(stratification[:, None] * (self._same + self._below) / 2)
        h = self._h
        apart = self._apart
        integral = np.append(0, np.cumsum(h * stratification))
        layer = _between(integral, 0.5)
        if form == "standard":
            inner = integral[1:-1].copy()
        else:
            inner = _between(layer, 0.5 if form == "fesom" else h[1:] / (2 * apart))
        slope = np.diff(layer) / apart
        for j in range(1, len(h) - 2):  # the interface between layers j and j + 1
            near = slice(j - 1, j + 3)
            if form == "fesom":
                inner[j] += ((2 * slope[j] + slope[j - 1]) * h[j] - (2 * slope[j] + slope[j + 1]) * h[j + 1]) / 12
            elif form == "icon":
                inner[j] = _cubic(layer[near], h[near])
            elif form != "standard":
                inner[j] = layer[near] @ [-1, 7, 7, -1] / 12
        if limiter:
            for end in (0, -1):
                inner[end] += (layer[end] - inner[end]) / 2
        return self._carry(layer, inner, integral[-1] if form == "standard" else layer[-1])


def _between(values: np.ndarray, lower_weight: Any) -> np.ndarray:
    return lower_weight * values[:-1] + (1 - lower_weight) * values[1:]


def _cubic(means: np.ndarray, h: np.ndarray) -> float:
    """At the middle interface of four layers, the cubic that has their `means`."""
    z = (np.append(0, np.cumsum(h)) - h[:2].sum()) / h.sum()
    powers = np.arange(1, 5)
    moments = np.diff(z[:, None] ** powers / powers, axis=0) / np.diff(z)[:, None]
    return float(np.linalg.solve(moments, means)[0])
