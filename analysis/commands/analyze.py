"""Fourier growth rates of a case."""

from collections.abc import Sequence

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from eady.cases import Case
from eady.cases.catalogue import CONTINUOUS
from eady.runtime.progress import Progress, silent

from ..bridge.limit import limit_attributes
from ..bridge.problem import need_layers, set_up
from ..datasets.variables import variable, wave_dataset
from ..fourier.solvers.fastest import fastest
from ..fourier.system import System

SAMPLES = 200  # along an axis
_MATRIX = {False: ("S in dx/dt = S x", "s-1"), True: ("S in x(t + dt) = S x(t)", "1")}


def fourier_spectrum(system: System, k: np.ndarray, values: np.ndarray, axis: str | None, content: str) -> xr.Dataset:
    dataset = wave_dataset(system.case, content, k).assign(
        growth_rate=variable("wavevector", values.real, "growth rate of the fastest mode"),
        frequency=variable("wavevector", -values.imag, "frequency of the fastest mode"),
    )
    dataset.attrs |= {"symbols": system.grid.source} | ({"axis": axis} if axis else {})
    return dataset.assign_attrs(limit_attributes(system, k, values.real))


def analyze(
    case: Case,
    *,
    axis: str | None = None,
    wavevectors: ArrayLike | None = None,
    samples: int = SAMPLES,
    exact: Sequence[str] = (),
    progress: Progress = silent,
) -> xr.Dataset:
    """The fastest Fourier mode at `samples` points of an `axis`, at `wavevectors` (rad/m), or at all of the mesh's.

    The operators named in `exact` are replaced by their limits for vanishing spacing. The grid `continuous` gives
    0 where nothing grows, and each rate's `growth_rate_error`.
    """
    system, k = set_up(case, axis, wavevectors, samples, exact)
    if case.scheme.grid != CONTINUOUS:
        return fourier_spectrum(system, k, fastest(system, k, progress), axis, "spectrum")
    from ..fourier.continuous.sampled import true_fastest  # numba is slow to import

    values, errors = true_fastest(system.case, k, progress)
    error = variable("wavevector", errors, "estimated error of the growth rate")
    return fourier_spectrum(system, k, values, axis, "spectrum").assign(growth_rate_error=error)


def eigenmodes(case: Case, wavevector: ArrayLike) -> xr.Dataset:
    """The system matrix at one wavevector, with all its modes, the fastest growing first.

    A vector holds each velocity amplitude and then each buoyancy amplitude over the layers from the bottom up,
    and last any surface elevation, scaled so that its squared length is twice the energy. The matrix and the
    vectors are complex, which netCDF cannot store as they are. Under the rigid lid the matrix also has eigenvalues
    of very fast decay, for the flows that break the constraint; they are not among the modes. With a model's own
    step, the matrix is that of one step, and the vectors end with its history.
    """
    need_layers(case, "matrix")
    system, k = set_up(case, None, wavevector, 1)
    wave = system.waves(k)[0]
    values, vectors = wave.modes()
    return wave_dataset(system.case, "eigenmodes", k[:1]).assign(
        growth_rate=variable("mode", values.real, "growth rate"),
        frequency=variable("mode", -values.imag, "frequency"),
        vector=variable(("mode", "column"), vectors, "eigenvector", "1"),
        matrix=variable(("row", "column"), wave.matrix()[0], *_MATRIX[case.scheme.stepped]),
    )
