"""The regular lattice that fits a model's mesh best at one place, by the bond-orientational order parameter ψ₆."""

from dataclasses import dataclass

import numpy as np

LEAST_REGULARITY = 0.5  # Below it, a vertex's edges form no clear rows.


@dataclass(frozen=True)
class Lattice:
    """The triangles around one vertex. In MPAS that is the centre of a cell.

    spacing     the mean length of the vertex's edges, in m
    angle       of the rows, in degrees from east towards north, between −30 and 30
    regularity  1 for equal angles of 60°, and near 0 where there are no rows at all
    """

    spacing: float
    angle: float
    regularity: float

    @classmethod
    def of(cls, edges: np.ndarray) -> "Lattice":
        """From the edges as vectors, east and north in m. ψ₆ is the mean of exp(6iα) over their angles α."""
        order = np.exp(6j * np.arctan2(edges[:, 1], edges[:, 0])).mean()
        return cls(float(np.hypot(*edges.T).mean()), float(np.degrees(np.angle(order)) / 6), float(abs(order)))

    def flow_angle(self, from_east: float) -> float:
        """The angle between the rows and a flow, from 0 to 60°, after which the lattice repeats."""
        return (from_east - self.angle) % 60
