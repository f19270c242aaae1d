import numpy as np
import pytest
from support import UNROUND, in_units, make_case

from eady.analysis import eigenmodes, simulate
from eady.model import Model
from eady.model.stepping.choice import StepChoice
from eady.model.stepping.leap import FARTHEST, fitted_divisors


@pytest.mark.parametrize("growth", [0.003, 0.04, 0.5])
@pytest.mark.parametrize("reach", [8.3, FARTHEST])
def test_fitted_stages_keep_growth_and_start_none(reach, growth):
    z = reach * np.outer(np.linspace(0.01, 1, 150), np.exp(1j * np.linspace(0, np.pi, 721))).ravel()
    factor = 1
    for divisor in fitted_divisors(reach, growth, 5e-4 * growth):
        factor = 1 + z * factor / divisor
    rate, true = np.log(abs(factor)) / (reach * growth), z.real / (reach * growth)
    assert abs(rate - true)[(true > -1e-9) & (true < 1)].max() < 5.5e-4
    assert (rate < true / 20 + 5.5e-4)[true < 0].all()


def test_a_measurement_with_fitted_stages_gives_the_rates_and_the_frequencies():
    case = make_case(grid="hex-c", nx=6, ny=6, layers=6, dissipation=0.001, **UNROUND | {"flow_shift": 4})
    assert len(StepChoice(Model(case)).for_measuring(2.5 / case.physics.growth_unit)[1]) > 8
    found = simulate(case)
    found = found.isel(wavevector=in_units(found) > 0.02)
    measured = in_units(found) + 1j * in_units(found, "frequency")
    assert abs(measured.imag).max() > 8  # over half a turn in a step
    for value, *k in zip(measured, found["kx"].values, found["ky"].values, strict=True):
        exact = eigenmodes(case, k)
        assert value.real == pytest.approx(in_units(exact)[0], abs=5e-4)
        assert abs(in_units(exact) + 1j * in_units(exact, "frequency") - value).min() < 1e-3
