"""The Fourier system of a case, and the wavevectors that were asked for."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from eady.cases import Case, InputError
from eady.cases.catalogue import IDEAL
from eady.cases.runtime.limits import check_memory, cores
from eady.model.equations.domain import case_mesh

from ..datasets.sampling import along, axis_direction, mesh_angle, mesh_wavevectors
from ..fourier.symbols.grid import Grid
from ..fourier.symbols.registry import WithExact, closed_form
from ..fourier.system import System
from .probing import Probed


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
