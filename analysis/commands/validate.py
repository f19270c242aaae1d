"""Compare a simulation with Fourier analysis, or on an irregular mesh with an eigenvalue solver."""

import numpy as np
import xarray as xr

from eady.cases import Case
from eady.mesh.polygons import dual_polygons
from eady.model import Model
from eady.runtime.progress import Progress, silent

from ..bridge.cuts import cuts
from ..bridge.problem import grid_of
from ..datasets.sampling import mesh_angle, mesh_wavevectors, reciprocal_basis
from ..datasets.variables import variable, wavevectors_of
from ..fourier.solvers.fastest import fastest, solve_all
from ..fourier.system import System
from ..fourier.wave import Wave
from ..simulation.eigensolve import leading_eigenvalues
from ..simulation.integration import THRESHOLD
from ..simulation.measure import TOLERANCE, Measurement
from ..simulation.simulate import SAMPLES, prepare, simulate_model
from ..simulation.waves import Whole
from ..verdict.findings import findings

_ROUND_OFF_MARGIN = 10  # round-off explains a difference of up to this many times its estimated effect
_RESTARTS = 12
_SMALL_ERROR = 1e-8  # M²/N
_TIGHT_TOLERANCE = 1e-6  # M²/N, where a model's own step is measured with less than that error


def validate(case: Case, *, axis: str | None = None, samples: int = SAMPLES, progress: Progress = silent) -> xr.Dataset:
    """Growth rates by both routes. The attribute `passed` is 1 if they agree, else 0.

    They must agree to 1e-3 M²/N wherever either gives more than 0.02 M²/N, and with a model's own step to
    1e-6 where the measurement is that good. Wavevectors at which they cannot be compared
    are counted in the attribute `not_checked`, and are not `compared`.
    """
    model = prepare(case, axis, samples)
    system = System(model.case, grid_of(case), mesh_angle(model.mesh))
    result, found = simulate_model(model, axis, progress)
    result = result.rename(growth_rate="growth_rate_simulated", frequency="frequency_simulated")
    result.attrs |= {"title": "eady validation", "eady_content": "validation", "symbols": system.grid.source}
    if model.mesh.lattice is None:
        return _against_eigensolve(result, model, system, found, progress)

    result = _against_fourier(result, system, found, progress)
    basis = reciprocal_basis(model.case, system.rotation)
    result["reciprocal_basis"] = variable(("basis", "xy"), basis, "reciprocal lattice vectors", "rad m-1")
    k = wavevectors_of(result)
    slowest = THRESHOLD * case.physics.growth_unit
    result = result.assign(findings(system, k, result["growth_rate_fourier"].values, slowest))
    false = np.array([result["spurious_kx"], result["spurious_ky"]])
    return result.assign(cuts(system, k, axis, false, progress)).assign_attrs(truth="continuous")


def _against_fourier(result: xr.Dataset, system: System, found: Measurement, progress: Progress) -> xr.Dataset:
    k = wavevectors_of(result)
    unit = system.case.physics.growth_unit
    values = fastest(system, k, progress)
    simulated = result["growth_rate_simulated"].values
    result["growth_rate_fourier"] = variable("wavevector", values.real, "Fourier growth rate")
    result["frequency_fourier"] = variable("wavevector", -values.imag, "Fourier frequency")

    difference = abs(simulated - values.real)
    ill_conditioned = np.zeros(len(k), bool)
    too_fast = np.zeros(len(k), bool)
    tolerance = np.full(len(k), TOLERANCE * unit)
    if system.case.scheme.stepped:  # A mistake in one of its weights could hide within the usual tolerance.
        same_mode = abs(result["frequency_simulated"].values + values.imag) < THRESHOLD * unit
        tolerance[same_mode & (result["growth_rate_error"].values < _SMALL_ERROR * unit)] = _TIGHT_TOLERANCE * unit
        result["tolerance"] = variable("wavevector", tolerance, "largest difference that is allowed")
    differs = (np.maximum(simulated, values.real) > THRESHOLD * unit) & (difference > tolerance)
    if found.external is not None and found.external_error is not None:
        too_fast = differs & (values.real > simulated) & ~(found.external_error < TOLERANCE * unit)
        too_fast &= abs(values.imag) * found.dt > 1
        external = np.where(found.external[:, 0] | too_fast, values.real, np.nan)
        result["growth_rate_external"] = variable("wavevector", external, "Fourier rate where an external wave leads")
        result["too_fast"] = variable("wavevector", too_fast, "whether an external wave is too fast to measure", None)
    unexplained = np.flatnonzero(differs & ~too_fast)
    round_off = np.array(solve_all(system, k[unexplained], Wave.round_off, progress, "Conditioning"))
    ill_conditioned[unexplained] = (round_off > tolerance[unexplained] / 2) & (
        _ROUND_OFF_MARGIN * round_off > difference[unexplained]
    )
    meaning = "whether the routes differ where round-off alone moves the eigenvalue as far"
    result["ill_conditioned"] = variable("wavevector", ill_conditioned, meaning, None)
    return _judged(result, "fourier", ill_conditioned | too_fast)


def _judged(result: xr.Dataset, reference: str, not_checked: np.ndarray) -> xr.Dataset:
    unit = result.attrs["growth_unit"]
    simulated, expected = (result[f"growth_rate_{name}"].values / unit for name in ("simulated", reference))
    compared = ((simulated > THRESHOLD) | (expected > THRESHOLD)) & ~not_checked
    difference = np.nan_to_num(abs(simulated - expected), nan=np.inf)
    allowed = result["tolerance"].values / unit if "tolerance" in result else TOLERANCE
    meaning = "whether either rate exceeds 0.02 M2/N, and both could be found"
    return result.assign(compared=variable(result["kx"].dims, compared, meaning, None)).assign_attrs(
        reference=reference,
        passed=int((difference <= allowed)[compared].all()),
        largest_difference=difference[compared].max(initial=0) * unit,
        not_checked=int(not_checked.sum()),
    )


def _against_eigensolve(
    result: xr.Dataset, model: Model, system: System, found: Measurement, progress: Progress
) -> xr.Dataset:
    """Compare the fastest measured mode with the fastest eigenvalue, and each other mode with the nearest one."""
    # Neutral eigenvalues lie too close together to converge, so ask only for as many as seem to grow.
    growing = found.growth_rate[0] > THRESHOLD * model.case.physics.growth_unit
    count = int(np.where(found.frequency[0], 2, 1)[growing].sum())
    values = leading_eigenvalues(model, *found.step, max(count, 2), _RESTARTS if count else 1, progress)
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

    scheme = model.scheme
    mesh = model.mesh
    modes = [Whole(model).join(mode[None]).columns[-model.scalars :, -1] for mode in found.vectors[0]]
    shapes = dual_polygons(mesh, scheme.voronoi) if scheme.scalars_at == "vertex" else mesh.corner_xy
    result = result.assign(
        growth_rate_eigensolve=variable("mode", matched, "growth rate from an eigensolve of the assembled operator"),
        growth_rate_fourier=variable("mode", regular, "the regular mesh's growth rate at the mode's main wavevector"),
        mode_buoyancy=variable(
            ("mode", "cell"), [mode / (abs(mode).max() or 1) for mode in modes], "buoyancy in the top layer", "1"
        ),
        cell_corners=variable(("cell", "corner", "xy"), shapes, "corners of the scalars' cells", "m"),
    )
    result = result.isel(mode=kept).assign_attrs(regular_growth_rate=largest)
    return _judged(result, "eigensolve", np.zeros(kept.sum(), bool))
