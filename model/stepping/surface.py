"""The surface pressure, by a projection method: under the rigid lid, or a linear free surface with implicit waves.

A stage leaves the velocity ũ, with the outflow F̃ = Σ_j h_j D ũ_j. The pressure's impulse Q = ∫ g η dt then
corrects it to ũ − G Q. With τ the stage's implicit time and ε = 1/(g τ²),

    (ε − H D G) Q = ε Q* + η*/τ − F̃,

where Q* and η* are the parts that earlier stages fixed. The rigid lid is the case ε = 0, η* = 0.

D G is singular beyond the constant on several grids. Its null space is found numerically, and Q holds none of
it: on tri-c such a pressure would drive a flow that continuity cannot see.
"""

from functools import partial
from typing import Any

import numpy as np
from scipy import linalg, sparse

from eady.cases import Case

from ..engine.fields import Vector
from ..engine.plan import Plan
from ..engine.tasks import Call, Task, helper
from ..engine.vectors import Matrix
from ..schemes import Scheme
from .factor import Factor, factorize

_NULL = 1e-11  # eigenvalues of −A D G, whose entries are about 1, below which a pattern counts as null


def null_space(stiffness: Any, area: np.ndarray) -> np.ndarray:
    """Rows span the null space of `stiffness`, and are orthonormal under the weights `area`.

    It is found by subspace iteration with the shifted inverse, on a block that is doubled until it is large enough.
    """
    count = len(area)
    shifted = factorize(stiffness + 10 * _NULL * sparse.eye_array(count))
    for block in (8 << power for power in range(count.bit_length())):
        basis = np.random.default_rng(0).standard_normal((count, min(block, count)))
        for _ in range(6):
            basis = np.linalg.qr(shifted.solve(basis))[0]
        _, singular_values, right_vectors = np.linalg.svd(stiffness @ basis, full_matrices=False)
        if singular_values[0] > _NULL or block >= count:
            break
    root = np.sqrt(area)[:, None]
    return np.ascontiguousarray((np.linalg.qr(root * (basis @ right_vectors[singular_values <= _NULL].T))[0] / root).T)


class Barotropic:
    """The depth-independent operators of a case: D, G, Γ(U of the top layer), and the null space of D G."""

    def __init__(self, case: Case, scheme: Scheme) -> None:
        self.depth = case.physics.depth
        self.area = scheme.area(scheme.scalars_at)
        self.outflow = case.thickness * scheme.matrix(scheme.divergence(scheme.velocity), of_velocity=True)
        self.gradient = scheme.matrix(scheme.gradient(scheme.scalar), of_velocity=False)
        top = Vector.of(case.column.flow_vectors[-1] @ case.physics.axes)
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
        self._area = barotropic.area
        self._null = barotropic.null
        self._factor = Factor(barotropic.matrix(inertia))
        self._gain = Matrix(-sparse.diags_array(self._area) @ barotropic.outflow)
        self._gradient = Matrix(barotropic.gradient)
        self.impulse = np.zeros(len(self._area))

    def calls(self, sums: np.ndarray, shift: np.ndarray, forcing: np.ndarray | None = None) -> list[Call]:
        """Set `impulse` to Q and the velocity rows of `shift` to G Q. `forcing` is ε Q* + η*/τ, and is overwritten.

        `sums` are the velocity's depth sums, which count h in mean thicknesses.
        """
        return [
            *([] if forcing is None else [_weigh(self._area, forcing)]),
            self._gain.times(sums, self.impulse, plus=forcing),
            *self._factor.calls(self.impulse),
            self.null_removal(self.impulse),
            self._gradient.times(self.impulse, shift),
        ]

    def solve(self, sums: np.ndarray, forcing: np.ndarray, shift: np.ndarray) -> None:
        Plan(self.calls(sums, shift, forcing.copy() if forcing.any() else None)).run()

    def null_removal(self, values: np.ndarray) -> Call:
        return _remove(self._null, self._area, values)

    def remove_null(self, values: np.ndarray) -> None:
        values -= np.einsum("p,pi->i", np.einsum("pi,i->p", self._null, self._area * values), self._null)


@Task
def _weigh(part: int, parts: int, area: np.ndarray, values: np.ndarray) -> None:
    for i in range(len(values)):
        values[i] *= area[i]


@partial(helper, fastmath={"reassoc", "contract"})
def _overlap(pattern: np.ndarray, area: np.ndarray, values: np.ndarray) -> float:
    amount = 0.0
    for i in range(len(values)):
        amount += pattern[i] * area[i] * values[i]
    return amount


@Task
def _remove(part: int, parts: int, null: np.ndarray, area: np.ndarray, values: np.ndarray) -> None:
    for pattern in range(len(null)):
        amount = _overlap(null[pattern], area, values)
        for i in range(len(values)):
            values[i] -= amount * null[pattern, i]
