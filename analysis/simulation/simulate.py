"""The spectrum that a simulation shows: over a mesh's wavevectors, along one axis, or of an irregular mesh."""

import numpy as np
import xarray as xr

from eady.cases import Case, InputError
from eady.cases.doubts import question_domain
from eady.mesh.generate import lattice_mesh, strip_cycles
from eady.mesh.lattice import rotation
from eady.model import Model, State
from eady.model.equations.domain import case_mesh, check_model_memory
from eady.model.schemes import scheme_class
from eady.runtime.progress import Progress, silent

from ..datasets.sampling import along, axis_direction, mesh_angle, mesh_wavevectors
from ..datasets.variables import variable, wave_dataset
from .external import with_external_waves
from .integration import BASIS_SIZE
from .measure import Measurement, measure
from .waves import Waves, Whole

SAMPLES = 64  # along an axis
LEADING = 4  # modes of an irregular mesh
_STATES = BASIS_SIZE + 30  # copies of the state in memory
_WITH_HISTORY = 3  # a model's step remembers up to twice its state


def simulate(case: Case, *, axis: str | None = None, samples: int = SAMPLES, progress: Progress = silent) -> xr.Dataset:
    """Growth rates and frequencies measured from one noise-seeded integration.

    On a regular mesh there is one for each wavevector; with `axis`, for about `samples` along it, on a thin strip.
    On an irregular mesh there is one for each of the leading modes, with the wavevector that holds most of it.
    """
    return simulate_model(prepare(case, axis, samples), axis, progress)[0]


def prepare(case: Case, axis: str | None, samples: int) -> Model:
    """The model to step: on the case's mesh, or on a strip of its lattice."""
    scheme_class(case.scheme.variant, case.scheme.plugin)
    states = _STATES * (_WITH_HISTORY if case.scheme.stepped else 1)
    if axis is None:
        model = Model(*case_mesh(case, states))
        question_domain(model.case, model.mesh.periods)
        return model
    angle = 0.0
    if case.mesh.file or case.mesh.jitter:
        case, mesh = case_mesh(case)
        if mesh.lattice is None:
            raise InputError("An irregular mesh has no axes to sample. Leave out --axis, or use a regular mesh.")
        angle = mesh_angle(mesh)
    direction = axis_direction(case, axis)
    corners = case.scheme.corners
    step = np.hypot(*along(case, direction, samples, angle)[0]) * case.mesh.spacing
    cycles = strip_cycles(direction @ rotation(-angle), step, corners)
    check_model_memory(case, round(abs(np.linalg.det(cycles))), states)
    return Model(case, lattice_mesh(cycles, case.mesh.spacing, corners, angle))


def simulate_model(model: Model, axis: str | None, progress: Progress) -> tuple[xr.Dataset, Measurement]:
    lattice = model.mesh.lattice
    if lattice is None:
        whole = Whole(model)
        found = measure(whole, LEADING, progress)
        candidates = mesh_wavevectors(model.case, model.mesh)
        halves = [(whole.join(mode.real[None]), whole.join(mode.imag[None])) for mode in found.vectors[0]]
        k = np.array([_strongest_wave(model, candidates, *pair) for pair in halves])
        return _dataset(model.case, found, k, np.ones(len(k)), "mode"), found

    k = lattice.wavevectors()[1]
    chosen = np.arange(len(k))
    sign = np.ones(len(k))
    if axis is not None:
        reach = k @ axis_direction(model.case, axis)
        chosen = np.flatnonzero((abs(k @ model.mesh.periods[0]) < 1e-6) & k.any(1))
        chosen = chosen[np.argsort(abs(reach[chosen]))]
        sign = np.sign(reach[chosen])
    waves = Waves(model, chosen)
    found = measure(waves, 1, progress)
    if waves.free_surface:
        found = with_external_waves(waves, found)
    dataset = _dataset(model.case, found, k[chosen], sign, "wavevector")
    return dataset.assign_attrs({"axis": axis} if axis else {}), found


def _dataset(case: Case, found: Measurement, k: np.ndarray, sign: np.ndarray, dimension: str) -> xr.Dataset:
    """`sign` reverses a wavevector, and with it the frequency."""
    case = case.updated({"run.dt": found.dt, "run.duration": found.duration})
    return wave_dataset(case, "spectrum", k * sign[:, None] + 0.0, dimension).assign(
        growth_rate=variable(dimension, found.growth_rate.ravel(), "simulated growth rate"),
        frequency=variable(dimension, found.frequency.ravel() * sign, "simulated frequency"),
        growth_rate_error=variable(dimension, found.error.ravel(), "the measurement's own error estimate"),
        converged=variable(dimension, found.converged.ravel(), "whether that error is below 1e-3 M2/N", None),
    )


def _strongest_wave(model: Model, candidates: np.ndarray, real: State, imaginary: State) -> np.ndarray:
    """The one of ±`candidates` whose plane waves hold most of a mode's energy."""
    mode = (real.columns + 1j * imaginary.columns) * model.scales()[: model.rows]
    candidates = np.concatenate([candidates, -candidates])
    # Edges carry components in many directions, so on a C grid only the scalars form plane waves.
    rows = [part for part, at in zip(model.split(np.arange(model.rows)), model.locations, strict=True) if at != "edge"]
    energy = [
        sum((abs(np.exp(-1j * group @ model.positions[part].T) @ mode[part]) ** 2).sum(1) for part in rows)
        for group in np.array_split(candidates, -(-len(candidates) // 256))
    ]
    return candidates[np.argmax(np.concatenate(energy))]
