"""`validate` excuses a difference only where it has a reason, and then says that it has not checked."""

import dataclasses
import importlib
import re

import numpy as np
import pytest
from support import in_units, make_case

from eady.analysis import validate
from eady.analysis.fourier.wave import Wave
from eady.analysis.simulation.simulate import prepare, simulate_model
from eady.cli.reports import report

command = importlib.import_module("eady.analysis.commands.validate")


def measured(case):
    return case, *simulate_model(prepare(case, None, 1), None, lambda *_: None)


@pytest.fixture(scope="module")
def lid():
    return measured(make_case(nx=4, ny=3, layers=2, spacing=50000, richardson=10, flow_shift=0.3))


@pytest.fixture(scope="module")
def stiff():
    """Its external waves grow, and turn ten million times in an e-folding."""
    return measured(make_case(grid="tri-c", nx=3, ny=3, layers=2, gravity=1e9, richardson=1e6, duration=1e6))


@pytest.fixture
def judge(monkeypatch):
    """Validates a measurement, with the rate at one wavevector off by `slip` M²/N."""

    def validated(measurement, slip=0.0, where=np.argmax, **changes):
        case, spectrum, found = measurement
        spectrum = spectrum.copy(deep=True)
        spectrum["growth_rate"][where(spectrum["growth_rate"].values)] += slip * case.physics.growth_unit
        monkeypatch.setattr(command, "simulate_model", lambda *_: (spectrum, dataclasses.replace(found, **changes)))
        return validate(case)

    for extra in ("findings", "cuts"):
        monkeypatch.setattr(command, extra, lambda *_: {"spurious_kx": 0.0, "spurious_ky": 0.0})
    return validated


@pytest.mark.parametrize(("slip", "passed"), [(9e-4, 1), (-9e-4, 1), (1.1e-3, 0), (-1.1e-3, 0), (-1, 0)])
def test_the_tolerance(lid, judge, slip, passed):
    result = judge(lid, slip)
    assert (result.attrs["passed"], result.attrs["not_checked"]) == (passed, 0)
    assert result.attrs["largest_difference"] / result.attrs["growth_unit"] == pytest.approx(abs(slip), rel=1e-3)


def test_the_fourier_side_has_the_simulations_frequencies(lid, judge):
    result = judge(lid)
    fourier, simulated = (
        in_units(result, f"frequency_{side}")[result["compared"]] for side in ("fourier", "simulated")
    )
    assert abs(fourier).max() > 0.1
    assert fourier == pytest.approx(simulated, abs=1e-3)


@pytest.mark.parametrize(("rate", "passed"), [(0.015, 1), (0.025, 0)])
def test_growth_that_only_the_simulation_finds_counts_from_the_threshold(lid, judge, rate, passed):
    assert judge(lid, rate, np.argmin).attrs["passed"] == passed


@pytest.mark.parametrize(
    ("round_off", "slip", "excused"), [(2e-3, 5e-3, True), (2e-3, 5e-2, False), (4e-4, 2e-3, False)]
)
def test_round_off_excuses_only_a_difference_of_its_own_size(lid, judge, monkeypatch, capsys, round_off, slip, excused):
    monkeypatch.setattr(Wave, "round_off", lambda wave: round_off * wave.case.physics.growth_unit)
    result = judge(lid, slip)
    assert result.attrs["passed"] == result.attrs["not_checked"] == result["ill_conditioned"].sum() == excused
    assert result["compared"][in_units(result, "growth_rate_fourier").argmax()] != excused
    report(result)
    text = capsys.readouterr().out
    assert ("Not checked: 1 wavevector with ill-conditioned" in text) == excused
    assert ("disagree on 1 of" in text) != excused
    assert "agree on all" not in text


def test_external_waves_that_are_too_fast_are_not_checked(stiff, judge, capsys):
    result = judge(stiff)
    too_fast = result["too_fast"].values
    assert result.attrs["passed"]
    assert result.attrs["not_checked"] == too_fast.sum() > 0
    assert not result["compared"][too_fast].any()
    assert (result["growth_rate_external"] == result["growth_rate_fourier"])[too_fast].all()
    report(result)
    assert re.search(f"Not checked: {too_fast.sum()} wavevectors? whose external waves", capsys.readouterr().out)


def test_speed_is_no_excuse_for_a_wave_that_was_resolved_or_for_too_much_growth(stiff, judge):
    assert not judge(stiff, external_error=np.zeros_like(stiff[2].external_error)).attrs["passed"]
    assert not judge(stiff, dt=1e-9).attrs["passed"]
    assert not judge(stiff, 1).attrs["passed"]
