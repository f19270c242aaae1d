"""The eigenproblem of one wavevector: dx/dt = S x, or for a model's own step x⁺ = S x.

x holds, each over the layers from the bottom up, the velocity amplitudes and then the buoyancy amplitudes. Last
comes the elevation of a free surface, or the step's history. Amplitudes are scaled so that |x|²/2 is the energy.
Eigenvalues are always given as λ = −iω in 1/s, which for a step is the logarithm of its factor over Δt.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from eady.cases import Case

from .steps import STEPS
from .terms import Terms


@dataclass(frozen=True, eq=False)
class Wave:
    """`scales` (amplitudes, layers) turns true amplitudes into those of x. The first `velocities` are the flow's.

    `generic` is the wave of the same equations at a wavevector with no symmetry, unless this is that wave.
    """

    wavevector: np.ndarray
    terms: Terms
    scales: np.ndarray
    velocities: int
    generic: "Wave | None"

    @property
    def case(self) -> Case:
        return self.terms.case

    @property
    def size(self) -> int:
        """The number of amplitudes of u and b in the layers."""
        return self.scales.size

    @property
    def kinds(self) -> str:
        """A letter for each field in x: "ub", and then those of the step's history."""
        return "ub" + (STEPS[self.case.scheme.stepping].history if self.case.scheme.stepped else "")

    @property
    def layered_size(self) -> int:
        """The number of amplitudes in the layers, with those of the step's history."""
        return sum(part.size for part in self.scales_of(self.kinds))

    @property
    def rows(self) -> int:
        """The length of x."""
        return self.layered_size + (0 if self.case.physics.rigid_lid else self.terms.pressure_patterns.shape[1])

    def scales_of(self, kinds: str) -> list[np.ndarray]:
        """For each letter of `kinds`, that field's `scales`."""
        return [self.scales[: self.velocities] if kind == "u" else self.scales[self.velocities :] for kind in kinds]

    def fields(self, vectors: np.ndarray, kinds: str = "ub") -> list[np.ndarray]:
        """The true fields (layers, amplitudes, n) of the first rows of `vectors` (rows, n)."""
        fields = []
        for part in self.scales_of(kinds):
            block = vectors[: part.size].reshape(*part.shape, vectors.shape[1])
            fields.append((block / part[..., None]).swapaxes(0, 1))
            vectors = vectors[part.size :]
        return fields

    def vectors(self, fields: Any, kinds: str = "ub") -> np.ndarray:
        """The reverse of `fields`."""
        return np.concatenate(
            [
                (field.swapaxes(0, 1) * part[..., None]).reshape(part.size, field.shape[2])
                for field, part in zip(fields, self.scales_of(kinds), strict=True)
            ]
        )

    def surface(self) -> tuple[np.ndarray, np.ndarray]:
        """−G (size, patterns) and Σ h D (patterns, size) over the mean thickness, between x and the surface."""
        gradient, divergence, _ = self.terms.surface
        scales = self.scales[: self.velocities, :, None]
        shares = self.terms.layers.shares[:, None]
        weight = np.sqrt(len(self.scales) - self.velocities)  # A cell's scalars share its energy.
        push, outflow = np.zeros((2, *self.scales.shape, len(divergence)), complex)
        push[: self.velocities] = -gradient[:, None] * scales * weight
        outflow[: self.velocities] = divergence.T[:, None] * shares / (scales * weight)
        return push.reshape(self.size, len(divergence)), outflow.reshape(self.size, len(divergence)).T

    def matrix(self) -> tuple[np.ndarray, int]:
        """S, and how many of its eigenvalues are not the equations'.

        Under the rigid lid, flows that break the constraint are no solutions. Projecting them out would leave
        extra zero eigenvalues, so they are made to decay faster than anything else, and are to be dropped.
        """
        case = self.case
        kinds = self.kinds
        each = self.fields(np.eye(self.layered_size, dtype=complex), kinds)
        if case.scheme.stepped:
            return self.vectors(STEPS[case.scheme.stepping].advance(self.terms, case.run.dt, *each), kinds), 0
        interior = self.vectors(self.terms.tendencies(*each))
        push, outflow = self.surface()
        if case.physics.rigid_lid:
            pressure = np.linalg.solve(outflow @ push, outflow)
            decay = 2 * np.linalg.norm(interior, 1) * (1 + np.linalg.norm(push) * np.linalg.norm(pressure))
            return interior - push @ (pressure @ interior + decay * pressure), len(outflow)
        speed = np.sqrt(case.physics.gravity * case.thickness)
        return np.block([[interior, speed * push], [-speed * outflow, -self.terms.surface[2]]]), 0

    def rates(self, values: np.ndarray) -> np.ndarray:
        """λ for eigenvalues of S."""
        if not self.case.scheme.stepped:
            return values
        return np.log(np.where(values == 0, np.finfo(float).tiny, values)) / self.case.run.dt

    def normalized(self, vectors: np.ndarray) -> np.ndarray:
        """Rows with unit energy, in which a step's history does not count."""
        length = np.linalg.norm(vectors[:, : self.size] if self.case.scheme.stepped else vectors, axis=1)
        return vectors / np.where(length > 0, length, 1)[:, None]

    def eigenvalues(self) -> np.ndarray:
        """Every λ, the fastest growing first."""
        matrix, extra = self.matrix()
        values = self.rates(np.linalg.eigvals(matrix))
        return values[np.argsort(-values.real)[: len(values) - extra]]

    def modes(self) -> tuple[np.ndarray, np.ndarray]:
        """Every λ, the fastest growing first, and as rows their `normalized` eigenvectors."""
        matrix, extra = self.matrix()
        values, vectors = np.linalg.eig(matrix)
        values = self.rates(values)
        order = np.argsort(-values.real)[: len(values) - extra]
        return values[order], self.normalized(vectors.T[order])

    def round_off(self) -> float:
        """How far errors of the size that a long integration gathers move the largest growth rate."""
        matrix = self.matrix()[0]
        noise = 1e-13 * abs(matrix) * np.random.default_rng(0).standard_normal(matrix.shape)
        plain, disturbed = (self.rates(np.linalg.eigvals(one)).real.max() for one in (matrix, matrix + noise))
        return float(abs(disturbed - plain))
