"""Hold a simulation against Fourier analysis, or on an irregular mesh against an eigensolve."""

from functools import partial

import numpy as np
import xarray as xr

from eady.cases import Case
from eady.cases.runtime.progress import Progress, silent
from eady.mesh.polygons import dual_polygons
from eady.mesh.tables import cross
from eady.model import Model

from ..bridge.external import stepped_eigenvalue
from ..bridge.problem import grid_of, ideal
from ..datasets.sampling import AXES, along, axis_direction, mesh_angle, mesh_wavevectors, reciprocal_basis
from ..datasets.variables import variable, wavevectors_of
from ..fourier.solvers.fastest import fastest, solve_all
from ..fourier.system import System, Wave
from ..simulation.assembled import leading_eigenvalues
from ..simulation.measure import THRESHOLD, TOLERANCE, Measurement
from ..simulation.simulate import SAMPLES, prepare, simulate_model
from ..simulation.waves import Whole

_CURVE_SAMPLES = 160
_RESTARTS = 12


def validate(case: Case, *, axis: str | None = None, samples: int = SAMPLES, progress: Progress = silent) -> xr.Dataset:
    """Growth rates by both routes. The attribute `passed` is 1 if they agree, else 0.

    They must agree to 1e-3 M²/N wherever either gives more than 0.02 M²/N.
    """
    model = prepare(case, axis, samples)
    system = System(model.case, grid_of(case), mesh_angle(model.mesh))
    result, found = simulate_model(model, axis, progress)
    result = result.rename(growth_rate="growth_rate_simulated", frequency="frequency_simulated")
    result.attrs |= {"title": "eady validation", "eady_content": "validation", "symbols": system.grid.source}
    if model.mesh.lattice is None:
        return _against_eigensolve(result, model, system, found, progress)

    k = wavevectors_of(result)
    values = fastest(system, k, progress)
    if not case.physics.rigid_lid:
        external = np.full(len(k), np.nan)
        growing = np.flatnonzero(values.real > (THRESHOLD - TOLERANCE) * case.physics.growth_unit)
        growing = growing[abs(values[growing].imag) > abs(case.physics.coriolis)]
        stepped = solve_all(system, k[growing], partial(stepped_eigenvalue, dt=found.dt), progress, "External waves")
        for i, value in zip(growing, stepped, strict=True):
            if value is not None:
                external[i], values[i] = values[i].real, value
        meaning = "Fourier growth rate of an external wave that leads but that the implicit step damps"
        result["growth_rate_external"] = variable("wavevector", external, meaning)
    result["growth_rate_fourier"] = variable("wavevector", values.real, "Fourier growth rate")
    result["frequency_fourier"] = variable("wavevector", -values.imag, "Fourier frequency")
    result = result.assign(_curves(system, k, axis, mesh_angle(model.mesh), progress))
    basis = reciprocal_basis(model.case, mesh_angle(model.mesh))
    result["reciprocal_basis"] = variable(("basis", "xy"), basis, "reciprocal lattice vectors", "rad m-1")
    result = _judged(result, "fourier")

    tolerance, touchy = TOLERANCE * case.physics.growth_unit, np.zeros(len(k), bool)
    wrong = np.flatnonzero(
        result["compared"].values & (abs(result["growth_rate_simulated"].values - values.real) > tolerance)
    )
    touchy[wrong] = np.array(solve_all(system, k[wrong], Wave.round_off, progress, "Conditioning")) > tolerance
    meaning = "whether the routes differ where round-off alone moves the eigenvalue as far"
    return result.assign(ill_conditioned=variable("wavevector", touchy, meaning, None))


def _judged(result: xr.Dataset, reference: str) -> xr.Dataset:
    unit = result.attrs["growth_unit"]
    simulated, expected = (result[f"growth_rate_{name}"].values / unit for name in ("simulated", reference))
    compared = (simulated > THRESHOLD) | (expected > THRESHOLD)
    largest = float(np.nan_to_num(abs(simulated - expected), nan=np.inf)[compared].max(initial=0))
    result["compared"] = variable(result["kx"].dims, compared, "whether either rate exceeds 0.02 M2/N", None)
    return result.assign_attrs(reference=reference, passed=int(largest <= TOLERANCE), largest_difference=largest * unit)


def _curves(
    system: System, k: np.ndarray, axis: str | None, angle: float, progress: Progress
) -> dict[str, xr.Variable]:
    """Fourier and ideal growth along the lines of the mesh's wavevectors that best follow the axes."""
    case, names = system.case, [axis] if axis else list(AXES)
    directions = np.array([_fullest_line(k, axis_direction(case, name)) for name in names])
    lines = np.array([along(case, direction, _CURVE_SAMPLES, angle) for direction in directions])
    curves = {
        f"curve_{name}": variable(
            ("cut", "sample"),
            fastest(equations, lines.reshape(-1, 2), progress, f"{name.capitalize()} curves").real.reshape(
                len(names), -1
            ),
            f"{name} growth rate along the cut",
        )
        for name, equations in (("fourier", system), ("ideal", ideal(case)))
    }
    return curves | {
        "cut": variable("cut", names, "axis that the cut follows", None),
        "cut_direction": variable(("cut", "xy"), directions, "unit vector along the cut", "1"),
        "curve_wavenumber": variable(("cut", "sample"), np.linalg.norm(lines, axis=2), "wavenumber", "rad m-1"),
    }


def _fullest_line(k: np.ndarray, direction: np.ndarray) -> np.ndarray:
    """The direction of the line through the most wavevectors near `direction`."""
    waves = k[k.any(1)]
    units = waves / np.hypot(*waves.T)[:, None]
    sense = np.where(units @ direction < 0, -1, 1)  # k and −k lie on one line
    tilt = np.arcsin(np.clip(cross(direction, units), -1, 1)) * sense
    tilts, first, counts = np.unique(np.round(tilt, 8), return_index=True, return_counts=True)
    merit = np.log(counts) - abs(np.degrees(tilts)) / 3  # three degrees off need e times the wavevectors
    best = units[first[np.argmax(merit)]]
    return best if best @ direction >= 0 else -best


def _against_eigensolve(
    result: xr.Dataset, model: Model, system: System, found: Measurement, progress: Progress
) -> xr.Dataset:
    """Each measured mode meets the nearest eigenvalue, but the first must have the largest one's growth rate."""
    # Neutral eigenvalues lie too close together to converge, so ask only for as many as seem to grow.
    growing = found.growth_rate[0] > THRESHOLD * model.case.physics.growth_unit
    count = int(np.where(found.frequency[0], 2, 1)[growing].sum())
    values = leading_eigenvalues(model, max(count, 2), _RESTARTS if count else 1, progress)
    measured = found.growth_rate[0] - 1j * abs(found.frequency[0])
    matched = np.full(len(measured), np.nan)
    if len(values):
        # A mode slower than all that the eigensolve reached has no partner, and is left out.
        kept = (measured.real >= values[-1].real - TOLERANCE * model.case.physics.growth_unit) | (
            measured == measured[0]
        )
        nearest = abs(measured[:, None] - (values.real - 1j * abs(values.imag))).argmin(1)
        matched = np.append(values[0].real, values.real[nearest[1:]])
    else:
        kept = np.ones(len(measured), bool)
    regular = fastest(system, wavevectors_of(result)).real
    k = mesh_wavevectors(model.case, model.mesh)
    largest = fastest(system, k, progress, "Regular mesh").real.max()

    scheme, mesh = model.scheme, model.mesh
    modes = [Whole(model).join(mode[None]).columns[-model.scalars :, -1] for mode in found.vectors[0]]
    shapes = dual_polygons(mesh, scheme.voronoi) if scheme.scalars_at == "vertex" else mesh.corner_xy
    result = result.assign(
        growth_rate_eigensolve=variable("mode", matched, "growth rate from an eigensolve of the assembled operator"),
        growth_rate_fourier=variable("mode", regular, "the regular mesh's growth rate at the mode's main wavevector"),
        mode_buoyancy=variable(
            ("mode", "cell"), [mode / (abs(mode).max() or 1) for mode in modes], "top buoyancy", "1"
        ),
        cell_corners=variable(("cell", "corner", "xy"), shapes, "corners of the scalars' cells", "m"),
    )
    return _judged(result.isel(mode=kept).assign_attrs(regular_growth_rate=largest), "eigensolve")
