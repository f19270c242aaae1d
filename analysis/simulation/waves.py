"""Split a state into parts that evolve independently: on a lattice its Fourier components, by FFT.

Each part is a vector, scaled so that its squared length is proportional to its energy.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import fft

from eady.model import Model, State


class Parts(ABC):
    """`real` marks the parts whose vectors are real. The others each stand for a conjugate pair."""

    real: np.ndarray

    def __init__(self, model: Model) -> None:
        self.model = model
        self.free_surface = not model.case.physics.rigid_lid
        self._scales = model.scales()

    def _scaled(self, state: State) -> np.ndarray:
        """The state's columns above its history's."""
        return (state.columns if state.history is None else np.vstack([state.columns, state.history])) * self._scales

    def _state(self, scaled: np.ndarray, eta: np.ndarray) -> State:
        columns, history = np.split(scaled / self._scales, [self.model.rows])
        return State(columns, eta, history if len(history) else None)

    @abstractmethod
    def split(self, state: State) -> np.ndarray:
        """(parts, length)."""

    @abstractmethod
    def join(self, vectors: np.ndarray) -> State:
        """The state with these parts and no others."""

    def through(self, evolve: Callable[[State], State], vectors: np.ndarray) -> np.ndarray:
        """What a linear map of states does to `vectors`, which may be complex even in the real parts."""
        imaginary = vectors.imag * self.real[:, None]
        result = self.split(evolve(self.join(vectors - 1j * imaginary)))
        if not imaginary.any():
            return result
        return result + 1j * self.real[:, None] * self.split(evolve(self.join(imaginary)))


class Whole(Parts):
    """On an irregular mesh everything interacts, so there is one part."""

    real = np.array([True])

    def split(self, state: State) -> np.ndarray:
        layered = self._scaled(state).ravel()
        return (np.append(layered, state.eta * self.model.eta_weights) if self.free_surface else layered)[None]

    def join(self, vectors: np.ndarray) -> State:
        model = self.model
        layered, surface = np.split(vectors[0].real, [self._scales.size])
        eta = surface / model.eta_weights if self.free_surface else np.zeros(model.scalars)
        return self._state(layered.reshape(self._scales.shape), eta)


class _HalfPlane(NamedTuple):
    """The `waves` that a real FFT holds, and their `bins` in it. Of the others it holds the mirror images."""

    waves: np.ndarray
    bins: tuple[np.ndarray, ...]

    @classmethod
    def of(cls, indices: np.ndarray, shape: tuple[int, ...]) -> "_HalfPlane":
        bins = indices % shape
        waves = np.flatnonzero(bins[:, 1] <= shape[1] // 2)
        return cls(waves, tuple(bins[waves].T))


class Waves(Parts):
    """On a lattice, wavevectors do not interact. `chosen` picks some of those in `Lattice.wavevectors`."""

    def __init__(self, model: Model, chosen: np.ndarray | slice = slice(None)) -> None:
        super().__init__(model)
        lattice = model.mesh.lattice
        assert lattice is not None
        self.shape = lattice.shape
        bins, wavevectors = lattice.wavevectors()
        self.wavevectors = wavevectors[chosen]
        # A wave is real if it is its own mirror image: if k and −k fall into the same bin of the FFT.
        indices = np.stack(np.unravel_index(bins[chosen], self.shape), 1)
        self.real = (2 * indices % self.shape).sum(1) == 0
        self._direct = _HalfPlane.of(indices, self.shape)
        self._mirrored = _HalfPlane.of(-indices, self.shape)
        self._rows = model.amplitude_rows().T
        self._eta_rows = lattice.sublattices(model.positions[-model.scalars :]).T

    def _transform(self, cells: np.ndarray) -> np.ndarray:
        spectrum = fft.rfft2(cells.reshape(*self.shape, -1), axes=(0, 1), norm="ortho")
        vectors = np.empty((len(self.real), cells.shape[1]), complex)
        vectors[self._mirrored.waves] = spectrum[self._mirrored.bins].conj()
        vectors[self._direct.waves] = spectrum[self._direct.bins]
        return vectors

    def _invert(self, vectors: np.ndarray) -> np.ndarray:
        spectrum = np.zeros((self.shape[0], self.shape[1] // 2 + 1, vectors.shape[1]), complex)
        spectrum[self._mirrored.bins] = vectors[self._mirrored.waves].conj()
        spectrum[self._direct.bins] = vectors[self._direct.waves]
        cells = fft.irfft2(spectrum, self.shape, axes=(0, 1), norm="ortho", overwrite_x=True)
        return cells.reshape(len(self._rows), -1)

    def split(self, state: State) -> np.ndarray:
        cells = self._scaled(state)[self._rows].reshape(len(self._rows), -1)
        if self.free_surface:
            cells = np.hstack([cells, (state.eta * self.model.eta_weights)[self._eta_rows]])
        vectors = self._transform(cells)
        vectors.imag[self.real] = 0
        return vectors

    def join(self, vectors: np.ndarray) -> State:
        model = self.model
        layered, surface = np.split(self._invert(vectors), [self._rows.shape[1] * model.layers], axis=1)
        columns = np.empty(self._scales.shape)
        eta = np.zeros(model.scalars)
        columns[self._rows] = layered.reshape(*self._rows.shape, -1)
        if self.free_surface:
            eta[self._eta_rows] = surface / model.eta_weights[self._eta_rows]
        return self._state(columns, eta)
