import numpy as np
import pytest
from support import UNROUND, in_units, make_case

from eady.analysis import eigenmodes, simulate
from eady.analysis.simulation.assembled import AssembledStepper
from eady.model import Model, Stepper
from eady.model.stepping import choice
from eady.model.stepping.polynomial import LARGEST_Z, optimized_factors
from eady.model.stepping.stepper import evolve

SMALL = {"grid": "hex-c", "nx": 6, "ny": 6, "layers": 6, "dissipation": 0.001} | UNROUND | {"flow_shift": 4}


@pytest.mark.parametrize(
    ("radius", "efoldings"),
    [(radius, growth * radius) for radius in (8.3, 12) for growth in (0.003, 0.04, 0.5)]
    + [(radius, efoldings) for radius in (8.3, 31, LARGEST_Z) for efoldings in (0.2, 2.7)],
)
def test_optimized_stages_keep_growth_and_start_none(radius, efoldings):
    z = radius * np.outer(np.linspace(0.01, 1, 150), np.exp(1j * np.linspace(0, np.pi, 721))).ravel()
    z, growth = z[z.real < efoldings], efoldings / radius
    factor, largest = 1, 0
    for first, second in optimized_factors(radius, growth, 5e-4 * growth):
        factor = factor * (1 + z / second * (1 + z / first))
        largest = max(largest, abs(factor).max())
    rate, true = np.log(abs(factor)) / efoldings, z.real / efoldings
    assert abs(rate - true)[true > -1e-9].max() < 5.1e-4
    # A step may leave a tenth of a mode, however fast that decays.
    assert (rate < np.maximum(true, -40 / efoldings) / 20 + 5.1e-4)[true < 0].all()
    assert largest < 20 * np.exp(efoldings)


def test_the_many_stages_of_an_optimized_step_gather_little_round_off():
    model = Model(make_case(**SMALL))
    dt, factors = choice.StepChoice(model).for_intervals(2.5 / model.case.physics.growth_unit)
    start = model.noise(0)
    ours, size = (
        evolve(Stepper(model, dt, factors), 1, start).columns * model.scales(),
        abs(start.columns * model.scales()),
    )
    assert len(factors) > 20
    assert (
        abs(ours - AssembledStepper(model, dt, factors).step(start).columns * model.scales()).max() < 1e-11 * size.max()
    )


@pytest.mark.parametrize(
    "margin", [choice._RADIUS_MARGIN, 0.7], ids=["as it is", "when the fastest wave is underrated"]
)
def test_a_measurement_with_optimized_stages_gives_the_rates_and_the_frequencies(monkeypatch, margin):
    monkeypatch.setattr(choice, "_RADIUS_MARGIN", margin)
    case = make_case(**SMALL)
    found = simulate(case)
    found = found.isel(wavevector=in_units(found) > 0.02)
    measured = in_units(found) + 1j * in_units(found, "frequency")
    assert abs(measured.imag).max() > 8  # several turns in a step
    for value, *k in zip(measured, found["kx"].values, found["ky"].values, strict=True):
        exact = eigenmodes(case, k)
        assert value.real == pytest.approx(in_units(exact)[0], abs=5e-4)
        assert abs(in_units(exact) + 1j * in_units(exact, "frequency") - value).min() < 1e-3
