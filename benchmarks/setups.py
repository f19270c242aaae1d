"""The cases that are timed. All have 64 layers."""

import numpy as np

from eady.cases import Case, load_case

GRIDS = ("tri-b", "tri-c", "hex-c")
MODELS = ("fesom2", "e3sm", "icon-r2b9")

_STRETCHED = np.geomspace(1, 20, 64)  # top first
COLUMN = {
    "physics.profile": "thermocline",
    "scheme.thicknesses": list(4000 * _STRETCHED / _STRETCHED.sum()),
    "scheme.vertical_viscosity": 1e-4,
    "scheme.vertical_diffusivity": 1e-5,
}


def plain(grid: str, size: int = 48, more: dict[str, object] | None = None) -> Case:
    """Eady's problem, with viscosity and diffusion."""
    return load_case("bc4", {"scheme.grid": grid, "mesh.nx": size, "mesh.ny": size} | (more or {}))


def production(name: str) -> Case:
    """A model's own set-up and step, in a thermocline with stretched layers and vertical mixing."""
    return load_case(name, COLUMN)
