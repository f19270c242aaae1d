"""Symbols of the Arakawa grids of unit spacing, and of the exact operators."""

import numpy as np

from .grid import Formulas
from .symbol import Symbol, block, column, each_component, phase

ONE = Symbol.of(1)
AX, AY = (phase(x=2) + phase(x=-2)) / 2, (phase(y=1) + phase(y=-1)) / 2  # cos(k/2), cos(l/2)
DX, DY = phase(x=2) - phase(x=-2), phase(y=1) - phase(y=-1)  # 2i sin(k/2), 2i sin(l/2)
SX, SY = 1 + DX @ DX / 6, 1 + DY @ DY / 6
_STEPS = phase(x=4), phase(y=2)  # exp(ik), exp(il)


class Arakawa(Formulas):
    """Each grid gives the x and y parts of its differences and means."""

    components = np.eye(2)
    differences: tuple[Symbol, Symbol]  # in G and D
    w_means: tuple[Symbol, Symbol] = (ONE, ONE)  # Au
    velocity_means: tuple[Symbol, Symbol] = (ONE, ONE)  # Ab
    coriolis_mean = ONE
    centred = (AX @ DX, AY @ DY)
    fourth_order = (1 - DX @ DX / 6, 1 - DY @ DY / 6)
    laplacian = DX @ DX + DY @ DY

    def gradient(self) -> Symbol:
        return column(*self.differences)

    def divergence(self) -> Symbol:
        return block([self.differences])

    def coriolis(self) -> Symbol:
        return block([[0, -self.coriolis_mean], [self.coriolis_mean, 0]])

    def momentum_advection(self, flow: np.ndarray) -> Symbol:
        return each_component(flow @ column(*self.centred))

    def w_to_velocity(self, shear: np.ndarray) -> Symbol:
        return np.diag(shear) @ column(*self.w_means)

    def scalar_advection(self, flow: np.ndarray) -> Symbol:
        if self.order == 3:
            ends, slopes = self.third_order(flow, _STEPS)
            return ends + slopes
        x, y = self.fourth_order if self.order == 4 else (ONE, ONE)
        return flow @ column(self.centred[0] @ x, self.centred[1] @ y)

    def scalar_advection_slopes(self, flow: np.ndarray) -> Symbol:
        return self.third_order(flow, _STEPS)[1]

    def velocity_to_scalar(self, slope: np.ndarray) -> Symbol:
        return block([self.velocity_means]) @ np.diag(slope)

    def velocity_laplacian(self) -> Symbol:
        return each_component(self.laplacian)

    def scalar_laplacian(self) -> Symbol:
        return self.laplacian


class QuadA(Arakawa):
    differences = (AX @ DX, AY @ DY)
    velocity_means = (AX @ AX, AY @ AY)


class QuadB(Arakawa):
    differences = (AY @ DX, AX @ DY)
    w_means = velocity_means = (AX @ AY, AX @ AY)


class QuadC(Arakawa):
    staggered = True
    differences = (DX, DY)
    w_means = velocity_means = (AX, AY)
    coriolis_mean = AX @ AY

    def grad_div(self) -> Symbol:
        return self.gradient() @ self.divergence()


class QuadCEen(QuadC):
    energy_means = (AX, AY)

    def momentum_advection(self, flow: np.ndarray) -> Symbol:
        rotational = column(-flow[1] * SX @ AY, flow[0] * SY @ AX) @ block([[-DY, DX]])
        return rotational + self.gradient() @ block([self.energy_means]) @ np.diag(flow)


class QuadCEenCorrected(QuadCEen):
    energy_means = (SY @ AX, SX @ AY)


class Ideal(Arakawa):
    differences = centred = (phase(dx=1), phase(dy=1))
    laplacian = phase(dx=2) + phase(dy=2)

    def __init__(self, order: int, upwinding: float = 0.0) -> None:
        super().__init__(2)  # Every order has the same limit.

    def scalar_advection_slopes(self, flow: np.ndarray) -> Symbol:
        return Symbol.of(0)

    def vertex_derivative(self, direction: np.ndarray) -> Symbol:
        return direction @ self.gradient()

    vertex_divergence = vertex_derivative

    def smoothed_scalar(self) -> Symbol:
        return ONE
