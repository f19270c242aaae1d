"""The vertical forms: how the background is carried by W, and how pressure follows from buoyancy.

Layers count from the bottom. With q̂ the background's value at interfaces,

    carried(q)_j = [ W_{j+½} (q̂_{j+½} − q_j) + W_{j−½} (q_j − q̂_{j−½}) ] / h_j
"""

from typing import NamedTuple

import numpy as np

from eady.cases import Case


class Carried(NamedTuple):
    """carried(q)_j = of_w_j w_j + of_divergence_j D u_j, since W_{j±½} = w_j ∓ h_j D u_j / 2."""

    of_w: np.ndarray
    of_divergence: np.ndarray


def carried_flow(case: Case, axis: int) -> Carried:
    """For the component along e (0) or e⊥ (1)."""
    h = case.column.thickness
    flow = case.column.flow_vectors[:, axis]
    form = case.scheme.vertical
    if form == "standard":
        return Carried(case.column.shear_vectors[:, axis], np.zeros(len(h)))
    inner = _linear(flow, h) if form.startswith("mpas") else _mean(flow)
    return _carried(np.append(inner, flow[-1]) - flow, flow - np.append(flow[0], inner), h)


def carried_buoyancy(case: Case) -> Carried:
    h = case.column.thickness
    stratification = case.column.stratification
    form = case.scheme.vertical
    if form == "standard" and not case.scheme.vertical_limiter:
        return Carried(stratification, np.zeros(len(h)))
    exact = np.cumsum(stratification * h)  # at each layer's top
    layer = exact - stratification * h / 2
    inner = {"standard": exact[:-1].copy(), "fesom": _mean(layer)}.get(form, _linear(layer, h))
    if len(h) > 3 and form != "standard":
        inner[1:-1] = _HIGH_ORDER[form](layer, h)
    if case.scheme.vertical_limiter:
        inner[0] = (inner[0] + layer[0]) / 2
        inner[-1] = (inner[-1] + layer[-1]) / 2
    surface = exact[-1] if form == "standard" else layer[-1]
    above = np.append(inner, surface) - layer
    return _carried(above, layer - np.append(layer[0], inner), h)


def hydrostatic_weights(case: Case) -> tuple[np.ndarray, np.ndarray]:
    """m and c in p_j = Σ_{i<j} m_i b_i + m_j b_j / 2 + c_j b_j, up to a constant. c is 0 in the top layer."""
    h = case.column.thickness
    if case.scheme.vertical not in ("mpas-jacobian", "icon"):  # p_{j+1} − p_j = (h_j b_j + h_{j+1} b_{j+1}) / 2
        return h, np.zeros(len(h))
    apart = np.pad(_mean(h), 1, "edge")  # p_{j+1} − p_j = δ (b_j + b_{j+1}) / 2
    return _mean(apart), -np.diff(apart) / 4


def mixing_matrix(case: Case, coefficient: float | np.ndarray) -> np.ndarray:
    """𝒱(ν), in 1/s, with no flux at the top and bottom. ν is one number, or one for each inner interface."""
    h = case.column.thickness
    jumps = np.diff(np.eye(len(h)), axis=0)
    return -coefficient * jumps.T @ (jumps / _mean(h)[:, None]) / h[:, None]


def _carried(above: np.ndarray, below: np.ndarray, h: np.ndarray) -> Carried:
    """From q̂ − q at each layer's top, and q − q̂ at its bottom."""
    return Carried((above + below) / h, (below - above) / 2)


def _mean(q: np.ndarray) -> np.ndarray:
    return (q[:-1] + q[1:]) / 2


def _linear(q: np.ndarray, h: np.ndarray) -> np.ndarray:
    return q[:-1] + np.diff(q) * h[:-1] / (h[:-1] + h[1:])


def _fesom(q: np.ndarray, h: np.ndarray) -> np.ndarray:
    """The mean, plus [(2 s + s₋) h_j − (2 s + s₊) h_{j+1}]/12 with the slopes s at three interfaces."""
    slopes = np.diff(q) / _mean(h)
    below, here, above = slopes[:-2], slopes[1:-1], slopes[2:]
    return _mean(q)[1:-1] + ((2 * here + below) * h[1:-2] - (2 * here + above) * h[2:-1]) / 12


def _mpas(q: np.ndarray, h: np.ndarray) -> np.ndarray:
    return (7 * (q[1:-2] + q[2:-1]) - (q[:-3] + q[3:])) / 12


def _icon(q: np.ndarray, h: np.ndarray) -> np.ndarray:
    """The cubic with the four nearest layers' means: the slope of the quartic through their running integral."""
    values = []
    for first in range(len(h) - 3):
        four = slice(first, first + 4)
        z = np.cumsum([0, *h[four]])
        integral = np.cumsum([0, *(h[four] * q[four])])
        values.append(np.polynomial.Polynomial.fit(z, integral, 4).deriv()(z[2]))
    return np.array(values)


_HIGH_ORDER = {"fesom": _fesom, "mpas": _mpas, "mpas-jacobian": _mpas, "icon": _icon}
