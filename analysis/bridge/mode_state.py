"""A Fourier mode as a state of the model."""

import numpy as np
from numpy.typing import ArrayLike

from eady.cases import InputError
from eady.model import Model, State

from ..fourier.solvers.fastest import fastest
from ..fourier.system import System
from ..fourier.wave import Wave
from .problem import grid_of

_SPEED = 1e-3  # m/s


def mode_state(model: Model, wavevector: ArrayLike | None = None, rank: int = 0) -> State:
    """The mode at `wavevector`, or at the mesh's most unstable one. `rank` counts from the fastest, which is 0."""
    lattice = model.mesh.lattice
    case = model.case
    if lattice is None:
        raise InputError("An irregular mesh has no Fourier modes. Start from noise, or use a regular mesh.")
    system = System(case, grid_of(case), lattice.angle)
    fitting = lattice.wavevectors()[1]
    if wavevector is None:
        k = fitting[np.argmax(fastest(system, fitting).real)]
    else:
        turns = model.mesh.periods @ np.asarray(wavevector, float) / (2 * np.pi)
        k = 2 * np.pi * np.linalg.solve(model.mesh.periods, np.rint(turns)) + 0.0
        if not abs(turns - np.rint(turns)).max() <= 0.05:
            raise InputError(f"That wavevector does not fit the mesh's periods. The nearest is {k[0]:.6g},{k[1]:.6g}.")
    wave = system.waves(k[None])[0]
    vectors = wave.modes()[1]
    if not 0 <= rank < len(vectors):
        raise InputError(f"There is no mode of rank {rank}. Choose from 0 to {len(vectors) - 1}.")
    return plane_wave(model, system, wave, vectors[rank] * _SPEED * np.sqrt(model.layers))


def plane_wave(model: Model, system: System, wave: Wave, vector: np.ndarray) -> State:
    """The real part of an eigenvector's wave at the model's points. A step's history is left out."""
    lattice = model.mesh.lattice
    case = model.case
    k = wave.wavevector
    assert lattice is not None
    amplitudes = vector[: wave.size].reshape(system.scales.shape) / system.scales

    # Amplitudes are in the lattice's own frame, and an edge of the mesh may point against its amplitude.
    rows = model.amplitude_rows()[: len(amplitudes)]
    velocity = amplitudes[: system.velocities]
    if model.scheme.velocity_at == "edge":
        axes = np.stack([model.scheme.axis.x, model.scheme.axis.y], 1)[rows[: system.velocities, 0]]
        velocity *= (axes @ system.to_lattice * system.grid.components).sum(1, keepdims=True)
    else:
        velocity[:] = (system.to_lattice @ velocity.reshape(2, -1)).reshape(velocity.shape)

    phases = np.exp(1j * (model.positions[rows] - lattice.origin) @ k)
    columns = np.empty((model.rows, model.layers))
    eta = np.zeros(model.scalars)
    columns[rows] = (phases[..., None] * amplitudes[:, None]).real
    if not case.physics.rigid_lid:
        scale = np.sqrt(system.grid.scalars * case.thickness / case.physics.gravity)
        heights = scale * wave.terms.pressure_patterns @ vector[wave.size :]
        cells = rows[system.velocities :] - (model.rows - model.scalars)
        eta[cells] = (phases[system.velocities :] * heights[:, None]).real
    return State(columns, eta)
