"""What an implicit step makes of external waves that Fourier analysis finds unstable.

Several schemes let the free surface's gravity waves grow. The model does not resolve those waves in time and
damps them, as ocean models do. Where one is the fastest mode, a simulation can only be held against the Fourier
analysis of the time-stepped equations.
"""

import numpy as np

from eady.model.stepping.stepper import DIAGONAL, EXPLICIT, IMPLICIT

from ..fourier.system import Wave

_SURFACE_SHARE = 0.02  # of the energy; internal waves have far less


def stepped_eigenvalue(wave: Wave, dt: float) -> complex | None:
    """λ of the fastest mode of one time step, if an external wave is the fastest mode of the equations."""
    values, vectors = wave.modes()
    size = wave.size
    if (abs(vectors[0, size:]) ** 2).sum() < _SURFACE_SHARE or abs(values[0].imag) < abs(wave.case.physics.coriolis):
        return None
    explicit = dt * wave.matrix()[0]
    implicit = np.zeros_like(explicit)
    implicit[:size, size:], implicit[size:, :size] = explicit[:size, size:], explicit[size:, :size]
    explicit -= implicit
    stages = [np.eye(len(explicit), dtype=complex)]
    for weight, weights in zip(EXPLICIT, IMPLICIT, strict=True):
        known = stages[0] + weight * explicit @ stages[-1] + implicit @ np.tensordot(weights, stages, 1)
        stages.append(np.linalg.solve(stages[0] - DIAGONAL * implicit, known))
    return complex(np.log(max(np.linalg.eigvals(stages[-1]), key=abs)) / dt)
