"""The surface pressure: that of the rigid lid, or of a linear free surface whose waves are implicit.

A stage leaves the velocity ũ, with the outflow F̃ = Σ_j h_j D ũ_j. The pressure's impulse Q = ∫ g η dt then
corrects it to ũ − G Q. With τ the stage's implicit time and ε = 1/(g τ²),

    (ε − H D G) Q = ε Q* + η*/τ − F̃,

where Q* and η* are the parts that earlier stages fixed. The rigid lid is the case ε = 0, η* = 0.

D G is singular beyond the constant on several grids. Its null space is found numerically, and Q holds none of
it: on tri-c such a pressure would drive a flow that continuity cannot see.
"""

from typing import Any

import numpy as np
from numba import njit
from scipy import linalg, sparse

from eady.cases import Case

from ..engine.fields import Vector
from ..schemes import Scheme
from .factor import Factor, factorize

_NULL = 1e-11  # eigenvalues of −A D G, whose entries are about 1, below which a pattern counts as null


def null_space(stiffness: Any, area: np.ndarray) -> np.ndarray:
    """Rows span the null space of `stiffness`, and are orthonormal under the weights `area`."""
    count = len(area)
    shifted = factorize(stiffness + 10 * _NULL * sparse.eye_array(count))
    for block in (8 << power for power in range(count.bit_length())):
        basis = np.random.default_rng(0).standard_normal((count, min(block, count)))
        for _ in range(6):
            basis = np.linalg.qr(shifted.solve(basis))[0]
        _, size, turn = np.linalg.svd(stiffness @ basis, full_matrices=False)
        if size[0] > _NULL or block >= count:
            break
    root = np.sqrt(area)[:, None]
    return np.ascontiguousarray((np.linalg.qr(root * (basis @ turn[size <= _NULL].T))[0] / root).T)


class Barotropic:
    """The depth-independent operators of a case: D, G, Γ(U of the top layer), and the null space of D G."""

    def __init__(self, case: Case, scheme: Scheme) -> None:
        self.depth, self.area = case.physics.depth, scheme.area(scheme.scalars_at)
        self.outflow = case.thickness * scheme.matrix(scheme.divergence(scheme.velocity), of_velocity=True)
        self.gradient = scheme.matrix(scheme.gradient(scheme.scalar), of_velocity=False)
        top = Vector.of(case.flow[-1] * case.physics.direction)
        self.advection = scheme.matrix(scheme.scalar_advection(top, scheme.scalar), of_velocity=False)
        self.stiffness = -sparse.diags_array(self.area / case.thickness) @ self.outflow @ self.gradient
        self.null = null_space(self.stiffness, self.area)

    def matrix(self, inertia: float) -> Any:
        """A (ε − H D G), made invertible for ε = 0 by tying down one value for each null pattern."""
        diagonal = inertia * self.area
        if not inertia:
            diagonal[linalg.qr(self.null, mode="r", pivoting=True)[1][: len(self.null)]] = self.depth
        return self.depth * self.stiffness + sparse.diags_array(diagonal)


class Surface:
    """Solves for the impulse Q. It owns its work space, so a solve allocates nothing."""

    def __init__(self, barotropic: Barotropic, inertia: float = 0.0) -> None:
        self._area, self._null = barotropic.area, barotropic.null
        self._factor = Factor(barotropic.matrix(inertia))
        self._outflow, self._gradient = csr(barotropic.outflow), csr(barotropic.gradient)
        self.impulse = np.zeros(len(self._area))

    def outflow(self, sums: np.ndarray, out: np.ndarray) -> None:
        """F = D Σ_j h_j u_j, from the velocity's depth sums, which count h in mean thicknesses."""
        multiply(*self._outflow, sums, out)

    def solve(self, sums: np.ndarray, forcing: np.ndarray, shift: np.ndarray) -> None:
        """Set `impulse` to Q and the velocity rows of `shift` to G Q. `forcing` is ε Q* + η*/τ."""
        self.outflow(sums, self.impulse)
        np.subtract(forcing, self.impulse, out=self.impulse)
        self.impulse *= self._area
        self._factor.solve(self.impulse)
        self.remove_null(self.impulse)
        multiply(*self._gradient, self.impulse, shift)

    def remove_null(self, values: np.ndarray) -> None:
        _remove(self._null, self._area, values)


def csr(matrix: Any) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """A matrix as `multiply` takes it."""
    matrix = sparse.csr_array(matrix)
    return matrix.indptr.astype(np.uint32), matrix.indices.astype(np.uint32), matrix.data


@njit(cache=True)
def multiply(indptr: np.ndarray, indices: np.ndarray, data: np.ndarray, values: np.ndarray, out: np.ndarray) -> None:
    for row in range(len(indptr) - 1):
        total = 0.0
        for entry in range(indptr[row], indptr[row + 1]):
            total += data[entry] * values[indices[entry]]
        out[row] = total


@njit(cache=True, fastmath={"reassoc", "contract"})
def _remove(null: np.ndarray, area: np.ndarray, values: np.ndarray) -> None:
    for pattern in range(len(null)):
        amount = 0.0
        for i in range(len(values)):
            amount += null[pattern, i] * area[i] * values[i]
        for i in range(len(values)):
            values[i] -= amount * null[pattern, i]
