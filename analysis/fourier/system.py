"""The system matrix S of one wavevector: dx/dt = S x, so that an eigenvalue is λ = −iω, in 1/s.

x holds, each over the layers from the bottom up, the velocity amplitudes and then the buoyancy amplitudes, and
last, with a free surface, the elevation. Amplitudes are scaled so that |x|²/2 is the energy.
"""

import copy
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from eady.cases import Case

from .symbols.grid import OPERATORS, Grid

_NULL = 1e-11  # singular values of D G, times spacing², below which a pressure pattern is null


@dataclass(frozen=True, eq=False)
class Wave:
    """The equations at one wavevector.

    terms       name → vertical operator → its horizontal factor (m, m). S sums their Kronecker products.
    vertical    name → (layers, layers)
    to_w, to_p  (m, scalars): what w and p do to the amplitudes of a layer
    divergence, buoyancy  (scalars, m): D u and b from those amplitudes
    top_advection  (scalars, scalars): Γ(U of the top layer)
    """

    case: Case
    wavevector: np.ndarray
    terms: dict[str, dict[str, np.ndarray]]
    vertical: dict[str, np.ndarray]
    to_w: np.ndarray
    to_p: np.ndarray
    divergence: np.ndarray
    buoyancy: np.ndarray
    top_advection: np.ndarray

    @property
    def size(self) -> int:
        """The number of amplitudes in the layers."""
        return len(self.to_w) * self.case.scheme.layers

    def horizontal(self, vertical: str) -> np.ndarray:
        """The sum of the horizontal factors that go with one vertical operator."""
        return np.sum([term[vertical] for term in self.terms.values() if vertical in term], axis=0)

    @cached_property
    def pressure_patterns(self) -> np.ndarray:
        """(scalars, rank): orthonormal surface pressures that span all that continuity can feel."""
        _, size, rows = np.linalg.svd(self.divergence @ self.to_p * self.case.mesh.spacing**2)
        return rows[size > _NULL].conj().T

    def matrix(self) -> tuple[np.ndarray, int]:
        """S, and how many of its eigenvalues are not the equations'.

        Under the rigid lid, flows that break the constraint are no solutions. Projecting them out would leave
        false zero eigenvalues, so they are made to decay faster than anything else, and are to be dropped.
        """
        case, layers, patterns = self.case, self.case.scheme.layers, self.pressure_patterns
        interior = sum(np.kron(self.horizontal(name), operator) for name, operator in self.vertical.items())
        push = np.repeat(self.to_p @ patterns, layers, axis=0)
        outflow = np.repeat(patterns.conj().T @ self.divergence, layers, axis=1)
        if case.physics.rigid_lid:
            pressure = np.linalg.solve(outflow @ push, outflow)
            decay = 2 * np.linalg.norm(interior, 1) * (1 + np.linalg.norm(push) * np.linalg.norm(pressure))
            return interior - push @ (pressure @ interior + decay * pressure), patterns.shape[1]
        speed = np.sqrt(case.physics.gravity * case.thickness)
        advection = patterns.conj().T @ self.top_advection @ patterns
        return np.block([[interior, speed * push], [-speed * outflow, -advection]]), 0

    def eigenvalues(self) -> np.ndarray:
        """Every λ, the fastest growing first."""
        matrix, false = self.matrix()
        values = np.linalg.eigvals(matrix)
        return values[np.argsort(-values.real)[: len(values) - false]]

    def modes(self) -> tuple[np.ndarray, np.ndarray]:
        """Every λ, the fastest growing first, and as rows their eigenvectors of unit length."""
        matrix, false = self.matrix()
        values, vectors = np.linalg.eig(matrix)
        order = np.argsort(-values.real)[: len(values) - false]
        return values[order], vectors.T[order]

    def round_off(self) -> float:
        """How far errors of the size that a long integration gathers move the largest growth rate."""
        matrix = self.matrix()[0]
        noise = 1e-13 * abs(matrix) * np.random.default_rng(0).standard_normal(matrix.shape)
        return float(abs(np.linalg.eigvals(matrix + noise).real.max() - np.linalg.eigvals(matrix).real.max()))


class System:
    """The equations of `case` with the symbols of `grid`, whose rows lie at `rotation` radians to the x axis."""

    def __init__(self, case: Case, grid: Grid, rotation: float = 0.0) -> None:
        self.case, self.grid = case, grid
        self.to_lattice = np.array([[np.cos(rotation), -np.sin(rotation)], [np.sin(rotation), np.cos(rotation)]])
        along, across = case.physics.direction @ self.to_lattice, case.physics.across @ self.to_lattice
        self._forward = {
            name: grid.symbol(name, across if name == "velocity_to_scalar" else along) for name in OPERATORS
        }
        self._backward = {name: grid.symbol(name, -along) for name in ("momentum_advection", "scalar_advection")}

        # A scaled amplitude is the true one times `scales`, in which a uniform flow has its true energy.
        self.velocities = len(grid.components)
        self.scales = np.concatenate(
            [
                np.full(self.velocities, np.sqrt(2 / (grid.components**2).sum())),
                np.full(grid.scalars, 1 / (np.sqrt(grid.scalars) * case.physics.buoyancy_frequency)),
            ]
        )
        layers = case.scheme.layers
        integral = case.thickness * (np.tri(layers) - np.eye(layers) / 2)
        self._vertical = {
            "same": np.eye(layers),
            "forward": np.diag(np.maximum(case.flow, 0)),
            "backward": np.diag(np.maximum(-case.flow, 0)),
            "w": -integral,
            "p": integral - integral[-1],
        }

    def with_case(self, case: Case) -> "System":
        """The system of a case that differs only in its dissipation."""
        other = copy.copy(self)
        other.case = case
        return other

    def waves(self, wavevectors: np.ndarray) -> list[Wave]:
        """The equations at each of `wavevectors` (n, 2), in rad/m."""
        case, physics, spacing = self.case, self.case.physics, self.case.mesh.spacing
        k = wavevectors @ self.to_lattice * spacing
        ahead = {name: symbol(k) / spacing ** OPERATORS[name] for name, symbol in self._forward.items()}
        back = {name: symbol(k) / spacing for name, symbol in self._backward.items()}

        # u and b pick the true amplitudes out of the scaled ones; to_u and to_b put a tendency back, negated.
        u, b = np.split(np.diag(1 / self.scales), [self.velocities])
        to_u, to_b = np.split(-np.diag(self.scales), [self.velocities], axis=1)
        # w, p and η are scaled too, so that all of them together keep the energy's norm.
        weight = 1 / np.sqrt(self.grid.scalars)
        divergence, buoyancy = weight * ahead["divergence"] @ u, weight * b
        to_p = to_u @ ahead["gradient"] / weight
        tilting = physics.shear * to_u @ ahead["w_to_velocity"] / weight
        lifting = physics.buoyancy_frequency**2 * to_b / weight

        def biharmonic(name: str, speed: float) -> np.ndarray:
            return speed * spacing**3 * ahead[name] @ ahead[name]

        def advection(name: str, into: np.ndarray, of: np.ndarray) -> dict[str, np.ndarray]:
            return {"forward": into @ ahead[name] @ of, "backward": into @ back[name] @ of}

        terms = {
            "shear_production": {"w": tilting @ divergence},
            "buoyancy_conversion": {"same": physics.front * to_b @ ahead["velocity_to_scalar"] @ u},
            "momentum_advection": advection("momentum_advection", to_u, u),
            "buoyancy_advection": advection("scalar_advection", to_b, b),
            "coriolis": {"same": physics.coriolis * to_u @ ahead["coriolis"] @ u},
            "pressure": {"p": to_p @ buoyancy, "w": lifting @ divergence},
            "viscosity": {"same": to_u @ biharmonic("velocity_laplacian", case.scheme.viscosity) @ u},
            "diffusion": {"same": to_b @ biharmonic("scalar_laplacian", case.scheme.diffusivity) @ b},
        }
        top = abs(case.flow[-1]) * (ahead if case.flow[-1] > 0 else back)["scalar_advection"]
        return [
            Wave(
                case,
                wavevectors[i],
                {name: {key: factor[i] for key, factor in term.items()} for name, term in terms.items()},
                self._vertical,
                tilting[i] + lifting,
                to_p[i],
                divergence[i],
                buoyancy,
                top[i],
            )
            for i in range(len(k))
        ]
