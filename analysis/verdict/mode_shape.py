"""One mode's shape, on a patch of the mesh and in depth, as variables."""

import numpy as np
import xarray as xr

from eady.cases.catalogue import IDEAL
from eady.mesh.generate import lattice_mesh
from eady.mesh.polygons import dual_polygons
from eady.model import Model

from ..bridge.mode_state import plane_wave
from ..datasets.variables import variable
from .branches import depth, energies, strongest_layer
from .problem import Discrete, Mode

_SIZES = 8, 24  # the fewest and the most vertices across the patch, which shows about two waves


def mode_shape(problem: Discrete, mode: Mode) -> dict[str, xr.Variable]:
    """In the layer where the mode has most energy. Buoyancy over N and velocity share one scale."""
    system = problem.system
    case = problem.case
    kinetic, potential = energies(mode)
    layer = strongest_layer(mode)

    waves_across = np.hypot(*mode.k) * case.mesh.spacing / (2 * np.pi)
    size = 2 * int(np.clip(1 / (waves_across + 1e-9), _SIZES[0] / 2, _SIZES[1] / 2))
    corners = case.scheme.corners
    cycles = np.array([[size, 0], [-size // 2 if corners == 3 else 0, size]])
    drawn = case.updated({"scheme.grid": "tri-a"}) if case.scheme.grid == IDEAL else case
    model = Model(drawn, lattice_mesh(cycles, case.mesh.spacing, corners, system.rotation))
    scheme = model.scheme
    mesh = model.mesh
    state = plane_wave(model, system, problem.wave(mode.k), mode.vector)
    *velocity, buoyancy = model.split(state.columns[:, layer])
    arrows = np.stack([scheme.axis.x * velocity[0], scheme.axis.y * velocity[0]] if len(velocity) == 1 else velocity, 1)
    buoyancy = buoyancy / np.sqrt(case.column.stratification[layer])
    scale = max(abs(arrows).max(), abs(buoyancy).max())
    cells = dual_polygons(mesh, scheme.voronoi) if scheme.scalars_at == "vertex" else mesh.corner_xy
    return {
        "mode_depth": variable((), depth(mode), "depth at which the mode shown has most energy", "m"),
        "kinetic_profile": variable("z", kinetic, "share of its energy that is kinetic, in each layer", "1"),
        "potential_profile": variable("z", potential, "share of its energy that is potential, in each layer", "1"),
        "mode_buoyancy": variable("cell", buoyancy / scale, "its buoyancy over N, at that depth", "1"),
        "cell_corners": variable(("cell", "corner", "xy"), cells, "corners of the scalars' cells", "m"),
        "mode_velocity": variable(("point", "xy"), arrows / scale, "its velocity, at that depth", "1"),
        "velocity_points": variable(("point", "xy"), mesh.points(scheme.velocity_at), "where velocities lie", "m"),
    }
