"""The mesh that a case describes, built only once it is clear that it fits in memory."""

import math

from eady.cases import Case, InputError
from eady.mesh import Mesh, MeshError, jittered_mesh, read_mesh, regular_mesh
from eady.mesh.readers import vertex_count
from eady.runtime.limits import check_factorization, check_memory

from ..engine.program import padded_width

# The rows and entries of the surface pressure's matrix for each vertex. A user's grid is checked when it is built.
PRESSURE_MATRIX = {
    "tri-a": (1, 19), "tri-b": (1, 7), "tri-c": (2, 20), "hex-c": (1, 7),
    "quad-a": (1, 5), "quad-b": (1, 5), "quad-c": (1, 5),
}  # fmt: skip


def case_vertices(case: Case) -> int:
    """The size of the case's mesh, without building it."""
    try:
        return vertex_count(case.mesh.file) if case.mesh.file else case.mesh.nx * case.mesh.ny
    except MeshError as error:
        raise InputError(f"mesh.file: {error}") from None


def case_mesh(case: Case, states: float = 8) -> tuple[Case, Mesh]:
    """The case with its spacing settled, and its mesh. There must be memory for `states` copies of the state."""
    settings = case.mesh
    corners = case.scheme.corners
    check_model_memory(case, case_vertices(case), states)
    if settings.jitter:
        return case, jittered_mesh(settings.nx, settings.ny, settings.spacing, settings.jitter, case.run.seed)
    if not settings.file:
        return case, regular_mesh(settings.nx, settings.ny, settings.spacing, corners)
    try:
        mesh = read_mesh(settings.file, (settings.x_period, settings.y_period))
    except MeshError as error:
        raise InputError(f"mesh.file: {error}") from None
    if mesh.corners != corners:
        raise InputError(
            f"mesh.file has faces of {mesh.corners} corners, but {case.scheme.grid} needs {corners}. "
            "Choose another scheme.grid or another mesh."
        )
    if settings.keeps_file_scale:
        case = case.updated({"mesh.spacing": mesh.spacing})
    return case, mesh.scaled(case.mesh.spacing / mesh.spacing)


def check_model_memory(case: Case, vertices: int, states: float) -> None:
    """Count `states` copies of the largest grid's state, the mesh's and kernel's tables, and the factorization."""
    state = 8 * 5 * padded_width(case.scheme.layers)
    check_memory(vertices * (states * state + 12_000 + 1_200 * math.log2(vertices + 2)))
    if states:
        rows, entries = PRESSURE_MATRIX.get(case.scheme.grid, (1, 1))
        check_factorization(rows * vertices, entries * vertices)
