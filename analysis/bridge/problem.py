"""The Fourier system of a case, and the wavevectors that were asked for."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from eady.cases import Case, InputError, plugins
from eady.cases.catalogue import CONTINUOUS, IDEAL
from eady.cases.doubts import question_units
from eady.model.equations.domain import case_mesh
from eady.runtime.limits import check_memory, cores

from ..datasets.sampling import along, axis_direction, mesh_angle, mesh_wavevectors
from ..fourier.symbols.grid import Grid
from ..fourier.symbols.registry import WithExact, closed_form
from ..fourier.system import System
from .probing import Probed


def grid_of(case: Case, exact: Iterable[str] = ()) -> Grid:
    """The closed forms of a built-in scheme, or the probed symbols of a user's."""
    scheme = case.scheme
    if plugins.find(scheme.variant, scheme.plugin):
        grid: Grid = Probed(scheme.variant, scheme.plugin, scheme.upwinding)
    else:
        grid = closed_form(scheme.variant, scheme.upwinding)
    return WithExact(grid, exact) if exact else grid


def set_up(
    case: Case, axis: str | None, wavevectors: ArrayLike | None, samples: int, exact: Iterable[str] = ()
) -> tuple[System, np.ndarray]:
    """The Fourier system, and the wavevectors asked for: along `axis`, as given, or else the mesh's own."""
    if axis is not None and wavevectors is not None:
        raise InputError("Give --axis or --wavevector, not both.")
    amplitudes = (14 if case.scheme.stepped else 5) * case.scheme.layers
    check_memory(cores() * 16 * 16 * amplitudes**2, "Use fewer layers.")
    question_units(case)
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


def need_layers(case: Case, what: str) -> None:
    if case.scheme.grid == CONTINUOUS:
        raise InputError(
            f"The continuous equations have no layers, and so no {what}. Use them with `eady analyze` or `eady sweep`, "
            f"or choose scheme.grid = {IDEAL}, which has layers and exact horizontal operators."
        )


def lattice_of(case: Case) -> tuple[Case, float]:
    """The case with its spacing settled, and the angle of its lattice's rows, for work that needs no mesh."""
    question_units(case)
    if not case.mesh.file:
        return case, 0.0
    case, mesh = case_mesh(case, states=0)
    return case, mesh_angle(mesh)
