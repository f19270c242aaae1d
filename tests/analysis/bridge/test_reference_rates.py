"""Both routes against outside rates: dense solves of random cases, and rates measured in the real models."""

import numpy as np
import pytest
from support import case_id, reference_cases

from eady.analysis import analyze
from eady.analysis.simulation.external import with_external_waves
from eady.analysis.simulation.measure import measure
from eady.analysis.simulation.waves import Waves
from eady.model import Model

EXTENDED = reference_cases("extended_rates") + reference_cases("ocean_rates")
MEASURED = reference_cases("real_models") + reference_cases("fesom_closures") + reference_cases("mpas_drag")


def surfaces(line):
    """The case and the rows' wavevectors and rates, under the lid and, where it is given, with g = 9.81."""
    rows = np.array(line["rows"], float)
    yield line["case"], rows[:, :2], rows[:, 2]
    if np.isfinite(rows[0, 3:]).any():
        yield line["case"].updated({"physics.gravity": 9.81}), rows[:, :2], rows[:, 3]


def test_the_tables_are_whole():
    assert (len(EXTENDED), sum(len(line["rows"]) for line in MEASURED)) == (74 + 36, 119 + 11 + 4)


@pytest.mark.parametrize("line", MEASURED, ids=case_id)
def test_the_rates_measured_in_the_real_models(line):
    rows = np.array(line["rows"])
    ours = analyze(line["case"], wavevectors=rows[:, :2])["growth_rate"].values
    assert ours == pytest.approx(rows[:, 2], abs=line["tolerance"], rel=0)


@pytest.mark.parametrize("line", EXTENDED, ids=case_id)
def test_fourier_rates_of_random_columns_and_models(line):
    assert line["case"].physics.growth_unit == pytest.approx(line["unit"], rel=1e-12)
    for case, k, rates in surfaces(line):
        ours = analyze(case, wavevectors=k)["growth_rate"].values
        assert ours == pytest.approx(rates, abs=1e-6 * line["unit"], rel=0)


def measured(case, k):
    """The growth at each of `k` from noise, and its error."""
    model = Model(case)
    lattice = model.mesh.lattice
    # A row's wavevector may be the mirror image of the mesh's, or on the zone's rim another name for it.
    turns = np.stack([k[:, None] - sign * lattice.wavevectors()[1] for sign in (1, -1)]) @ lattice.basis.T / (2 * np.pi)
    chosen, row = np.unique(abs(turns - np.rint(turns)).max(-1).min(0).argmin(1), return_inverse=True)
    waves = Waves(model, chosen)
    found = with_external_waves(waves, measure(waves)) if waves.free_surface else measure(waves)
    return found.growth_rate[row, 0], found.error[row, 0]


@pytest.mark.slow
@pytest.mark.parametrize("line", EXTENDED, ids=case_id)
def test_simulated_rates_of_random_columns_and_models(line):
    unit = line["unit"]
    for case, k, rates in surfaces(line):
        for duration in (16, 64, 256):  # With so few layers, a short run is often enough by its own estimate.
            ours, error = measured(case.updated({"run.duration": duration / unit}), k)
            growing = np.maximum(ours, rates) > 0.02 * unit
            if (error[growing] < 1e-3 * unit).all():
                break
        assert ours[growing] == pytest.approx(rates[growing], abs=1e-3 * unit, rel=0)
