"""Fourier growth rates of a case."""

from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from eady.cases import Case, InputError
from eady.cases.catalogue import IDEAL
from eady.model.domain import case_mesh
from eady.model.limits import check_memory
from eady.model.progress import Progress, silent

from .fourier.grid import Grid
from .fourier.registry import WithExact, closed_form
from .fourier.spectrum import cores, each_wave, fastest_mode
from .fourier.system import System, Wave
from .probing import Probed
from .sampling import along, axis_direction, mesh_angle, mesh_wavevectors, spectrum, variable

Result = TypeVar("Result")
SAMPLES = 200  # along an axis


def grid_of(case: Case, exact: Iterable[str] = ()) -> Grid:
    grid = closed_form(case.scheme.variant) or Probed(case.scheme.variant, case.scheme.plugin)
    return WithExact(grid, exact) if exact else grid


def ideal(case: Case) -> System:
    """The same physics and layers, with exact horizontal operators and no dissipation."""
    scheme = {"scheme.grid": IDEAL, "scheme.momentum": None, "scheme.buoyancy_order": None}
    case = case.updated(scheme | {"scheme.viscosity": 0, "scheme.diffusivity": 0})
    return System(case, grid_of(case))


def set_up(
    case: Case, axis: str | None, wavevectors: ArrayLike | None, samples: int, exact: Iterable[str] = ()
) -> tuple[System, np.ndarray]:
    """The Fourier system, and the wavevectors asked for: along `axis`, as given, or else the mesh's own."""
    if axis is not None and wavevectors is not None:
        raise InputError("Give --axis or --wavevector, not both.")
    check_memory(cores() * 6 * 16 * (5 * case.scheme.layers) ** 2, "Lower scheme.layers.")
    angle = 0.0
    if case.mesh.file or (axis is None and wavevectors is None):
        case, mesh = case_mesh(case, states=0)
        angle = mesh_angle(mesh)
    if axis is not None:
        k = along(case, axis_direction(case, axis), samples, angle)
    elif wavevectors is not None:
        k = np.atleast_2d(np.asarray(wavevectors, float))
        if k.ndim != 2 or k.shape[1] != 2 or not (abs(k) * case.mesh.spacing < 1e6).all():
            raise InputError("A wavevector is two finite numbers in rad/m, such as 4e-5,0.")
    else:
        k = mesh_wavevectors(case, mesh)
    return System(case, grid_of(case, exact), angle), k


def solve_all(
    system: System, k: np.ndarray, solve: Callable[[Wave], Result], progress: Progress = silent, task: str = "Fourier"
) -> list[Result]:
    results = []
    for result in each_wave(system, k, solve):
        results.append(result)
        progress(task, len(results), len(k))
    return results


def fastest(system: System, k: np.ndarray, progress: Progress = silent, task: str = "Fourier") -> np.ndarray:
    """The eigenvalue λ = −iω of largest real part at each wavevector."""
    return np.array(solve_all(system, k, fastest_mode, progress, task), complex)


def fourier_spectrum(system: System, k: np.ndarray, values: np.ndarray, axis: str | None, content: str) -> xr.Dataset:
    dataset = spectrum(system.case, content, k).assign(
        growth_rate=variable("wavevector", values.real, "growth rate of the fastest mode"),
        frequency=variable("wavevector", -values.imag, "frequency of the fastest mode"),
    )
    return dataset.assign_attrs({"symbols": system.grid.source} | ({"axis": axis} if axis else {}))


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

    The operators named in `exact` are replaced by their limits for vanishing spacing.
    """
    system, k = set_up(case, axis, wavevectors, samples, exact)
    return fourier_spectrum(system, k, fastest(system, k, progress), axis, "spectrum")


def eigenmodes(case: Case, wavevector: ArrayLike) -> xr.Dataset:
    """The system matrix at one wavevector, with all its modes, the fastest growing first.

    A vector holds each velocity amplitude and then each buoyancy amplitude over the layers from the bottom up,
    and last any surface elevation, scaled so that its squared length is twice the energy. The matrix and the
    vectors are complex, which netCDF cannot store as they are. Under the rigid lid the matrix also has eigenvalues
    of very fast decay, for the flows that break the constraint; they are not among the modes.
    """
    system, k = set_up(case, None, wavevector, 1)
    wave = system.waves(k)[0]
    values, vectors = wave.modes()
    return spectrum(system.case, "eigenmodes", k[:1]).assign(
        growth_rate=variable("mode", values.real, "growth rate"),
        frequency=variable("mode", -values.imag, "frequency"),
        vector=variable(("mode", "column"), vectors, "eigenvector", "1"),
        matrix=variable(("row", "column"), wave.matrix()[0], "S in dx/dt = S x"),
    )
