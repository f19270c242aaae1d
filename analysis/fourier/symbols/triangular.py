"""Symbols on the equilateral lattice of unit side.

A unit cell has one vertex, two triangles (up, down) and three edges, whose tangents t point at −60°, 60° and 0°.
Vectors on triangles are ordered u up, u down, v up, v down.
"""

import numpy as np

from .grid import Formulas
from .symbol import Symbol, block, column, each_component, phase

ROOT3 = np.sqrt(3)
T = np.array([[1, -ROOT3], [1, ROOT3], [2, 0]]) / 2
N = T[:, ::-1] * [-1, 1]
TX, TY, NX, NY = (np.diag(part) for part in (*T.T, *N.T))
TURN = np.array([[0, -1], [1, 0]])  # u → u⊥

# Phases from an edge's midpoint: to its second vertex, and to the triangle ahead of n.
HALF_EDGE = [phase(x=1, root=-3), phase(x=1, root=3), phase(x=2)]
_WHOLE_EDGE = [half @ half for half in HALF_EDGE]
_HALF_DUAL = [phase(x=1, root=1), phase(x=-1, root=1), phase(root=2)]
SECOND, FIRST = column(*HALF_EDGE), column(*(half.adjoint for half in HALF_EDGE))
AHEAD = block([[0, _HALF_DUAL[0]], [0, _HALF_DUAL[1]], [_HALF_DUAL[2], 0]])
BEHIND = block([[_HALF_DUAL[0].adjoint, 0], [_HALF_DUAL[1].adjoint, 0], [0, _HALF_DUAL[2].adjoint]])

# With ℓ = 1, d = 1/√3, A_c = √3/4 and A_v = √3/2:
MEAN_V, GRAD_T = (FIRST + SECOND) / 2, SECOND - FIRST
MEAN_C, GRAD_N = (BEHIND + AHEAD) / 2, ROOT3 * (AHEAD - BEHIND)
DIV_V, DIV_C = -2 / 3 * GRAD_T.adjoint, -4 / 3 * GRAD_N.adjoint
EDGES_TO_V, EDGES_TO_C = 2 / 3 * MEAN_V.adjoint, 4 / 3 * MEAN_C.adjoint  # (1/A) Σ_e (ℓ d / 2) q_e
TO_C = EDGES_TO_C @ MEAN_V / 2
TO_V = TO_C.adjoint / 2
LAPLACIAN_V, LAPLACIAN_C = DIV_V @ GRAD_T, DIV_C @ GRAD_N


def along(vector: np.ndarray) -> np.ndarray:
    """Multiplies each edge by vector·t."""
    return np.diag(T @ vector)


def across(vector: np.ndarray) -> np.ndarray:
    """Multiplies each edge by vector·n."""
    return np.diag(N @ vector)


class VertexScalars(Formulas):
    flux: Symbol  # F, along t

    def divergence(self) -> Symbol:
        return DIV_V @ self.flux

    def scalar_advection(self, flow: np.ndarray) -> Symbol:
        if self.order == 3:
            ends, slopes = self.third_order(T @ flow, _WHOLE_EDGE)
            return ends + slopes
        centred = DIV_V @ along(flow) @ MEAN_V
        return centred if self.order == 2 else centred @ (1 - LAPLACIAN_V / 8)

    def scalar_advection_slopes(self, flow: np.ndarray) -> Symbol:
        return self.third_order(T @ flow, _WHOLE_EDGE)[1]

    def velocity_to_scalar(self, slope: np.ndarray) -> Symbol:
        return EDGES_TO_V @ along(slope) @ self.flux

    def scalar_laplacian(self) -> Symbol:
        return LAPLACIAN_V


class TriA(VertexScalars):
    components = np.eye(2)
    flux = block([[TX @ MEAN_V, TY @ MEAN_V]])

    def gradient(self) -> Symbol:
        return column(DIV_V @ TX @ MEAN_V, DIV_V @ TY @ MEAN_V)

    def coriolis(self) -> np.ndarray:
        return TURN

    def momentum_advection(self, flow: np.ndarray) -> Symbol:
        return each_component(flow @ self.gradient())

    def w_to_velocity(self, shear: np.ndarray) -> np.ndarray:
        return shear[:, None]

    def velocity_laplacian(self) -> Symbol:
        return each_component(LAPLACIAN_V)


class TriB(VertexScalars):
    components = np.repeat(np.eye(2), 2, axis=0)
    flux = block([[TX @ MEAN_C, TY @ MEAN_C]])

    def gradient(self) -> Symbol:
        return column(DIV_C @ NX @ MEAN_V, DIV_C @ NY @ MEAN_V)

    def coriolis(self) -> np.ndarray:
        return np.kron(TURN, np.eye(2))

    def w_to_velocity(self, shear: np.ndarray) -> Symbol:
        return column(shear[0] * TO_C, shear[1] * TO_C)

    def velocity_laplacian(self) -> Symbol:
        return each_component(LAPLACIAN_C)

    def smoothed_velocity(self) -> Symbol:
        return each_component(TO_C @ TO_V)

    def vertex_derivative(self, direction: np.ndarray) -> Symbol:
        """direction·∇_v, with ∇_v = to_v G."""
        return TO_V @ DIV_C @ across(direction) @ MEAN_V

    def vertex_divergence(self, direction: np.ndarray) -> Symbol:
        """div_v (direction·t q̄)."""
        return DIV_V @ along(direction) @ MEAN_V

    def smoothed_scalar(self) -> Symbol:
        return TO_V @ TO_C

    @staticmethod
    def derivative(direction: np.ndarray) -> Symbol:
        """direction·∇_c, with ∇_c q = (2/3) Σ_e n_out (q_neighbour − q_c) / d."""
        return EDGES_TO_C @ across(direction) @ GRAD_N


class TriBAsc(TriB):
    def momentum_advection(self, flow: np.ndarray) -> Symbol:
        return each_component(self.derivative(flow))


class TriBFdv(TriB):
    def momentum_advection(self, flow: np.ndarray) -> Symbol:
        return each_component(TO_C @ DIV_V @ along(flow) @ MEAN_C)


class TriBAvi(TriB):
    def momentum_advection(self, flow: np.ndarray) -> Symbol:
        vorticity = DIV_V @ block([[-TY @ MEAN_C, TX @ MEAN_C]])
        kinetic = block([[flow[0] * TO_V, flow[1] * TO_V]])
        return self.w_to_velocity(TURN @ flow) @ vorticity + self.gradient() @ kinetic


class TriBFdcre(TriB):
    def momentum_advection(self, flow: np.ndarray) -> Symbol:
        def at_edge(side: Symbol, towards: float) -> Symbol:
            slope = NX @ side @ self.derivative(np.array([1, 0])) + NY @ side @ self.derivative(np.array([0, 1]))
            return side + towards / (2 * ROOT3) * slope

        speed = across(flow)
        flux = np.maximum(speed, 0) @ at_edge(BEHIND, 1) + np.minimum(speed, 0) @ at_edge(AHEAD, -1)
        return each_component(DIV_C @ flux)


def _trisk() -> Symbol:
    """T: the m-th edge anticlockwise around either end weighs (1/2 − m/6) s s' d/ℓ."""
    spokes = [(2, 1), (1, 1), (0, -1), (2, -1), (1, -1), (0, 1)]  # edge and s, at 0°, 60°, ... from a vertex

    def outwards(edge: int, sign: int) -> Symbol:
        return HALF_EDGE[edge] if sign > 0 else HALF_EDGE[edge].adjoint

    entries = [[Symbol.of(0) for _ in range(3)] for _ in range(3)]
    for start, (edge, sign) in enumerate(spokes):
        for m in range(1, 6):
            other, other_sign = spokes[(start + m) % 6]
            weight = (1 / 2 - m / 6) * sign * other_sign / ROOT3
            entries[edge][other] += weight * outwards(edge, -sign) @ outwards(other, other_sign)
    return block(entries)


class HexC(VertexScalars):
    components = T
    staggered = True
    flux = Symbol.of(np.eye(3))
    trisk = _trisk()
    vorticity = -DIV_C
    energy_mean = EDGES_TO_V  # from U_e u_e to K

    def gradient(self) -> Symbol:
        return GRAD_T

    def coriolis(self) -> Symbol:
        return -self.trisk

    def momentum_advection(self, flow: np.ndarray) -> Symbol:
        # T turns the uniform U·t into U·n.
        rotational = (self.trisk @ along(flow) + across(flow)) @ MEAN_C @ self.vorticity
        return GRAD_T @ self.energy_mean @ along(flow) - rotational / 2

    def w_to_velocity(self, shear: np.ndarray) -> Symbol:
        return along(shear) @ MEAN_V

    def grad_div(self) -> Symbol:
        return GRAD_T @ DIV_V

    def velocity_laplacian(self) -> Symbol:
        return self.grad_div() - GRAD_N @ self.vorticity


class HexCVertex(HexC):
    energy_mean = 5 / 8 * EDGES_TO_V + 3 / 8 * TO_V @ EDGES_TO_C


class TriC(Formulas):
    components = N
    staggered = True
    scalars = 2
    perot = column(EDGES_TO_C @ NX, EDGES_TO_C @ NY)  # Π
    mass = block([[NX @ MEAN_C, NY @ MEAN_C]]) @ perot  # Πᵀ Π

    def gradient(self) -> Symbol:
        return GRAD_N

    def divergence(self) -> Symbol:
        return DIV_C @ self.mass

    def coriolis(self) -> Symbol:
        return NY @ MEAN_V @ EDGES_TO_V @ NX - NX @ MEAN_V @ EDGES_TO_V @ NY

    def kinetic_gradient(self, flow: np.ndarray) -> Symbol:
        return GRAD_N @ EDGES_TO_C @ across(flow)

    def momentum_advection(self, flow: np.ndarray) -> Symbol:
        return along(flow) @ MEAN_V @ DIV_V + self.kinetic_gradient(flow)

    def w_to_velocity(self, shear: np.ndarray) -> Symbol:
        return across(shear) @ MEAN_C

    def scalar_advection(self, flow: np.ndarray) -> Symbol:
        return DIV_C @ across(flow) @ MEAN_C

    def velocity_to_scalar(self, slope: np.ndarray) -> Symbol:
        """Each side brings (ℓ d / 2 A_c) (∇B·n) n·Πu from the neighbouring triangle."""

        def swapped(normal: np.ndarray) -> Symbol:
            weight = across(slope) @ normal
            return 2 / 3 * (BEHIND.adjoint @ weight @ AHEAD + AHEAD.adjoint @ weight @ BEHIND)

        return block([[swapped(NX), swapped(NY)]]) @ self.perot

    def grad_div(self) -> Symbol:
        return GRAD_N @ DIV_C

    def velocity_laplacian(self) -> Symbol:
        return self.grad_div() + GRAD_T @ DIV_V

    def scalar_laplacian(self) -> Symbol:
        return LAPLACIAN_C


class TriCFiltered(TriC):
    def kinetic_gradient(self, flow: np.ndarray) -> Symbol:
        return self.mass @ super().kinetic_gradient(flow)
