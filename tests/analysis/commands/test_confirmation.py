"""A simulation confirms an answer only if the model behaves as the Fourier route says."""

import re

import pytest
from support import in_units, make_case

from eady.analysis import calibrate, check
from eady.analysis.verdict.parameters import calibration_parameters
from eady.cases.stored import stored_settings
from eady.cli.reports import report
from eady.model.schemes import QuadC
from eady.runtime.units import DAY

CASE = make_case(grid="quad-c", layers=3, spacing=25000, richardson=10)


def test_a_calibration_is_not_confirmed_by_a_model_that_lacks_the_viscosity(monkeypatch):
    laplacian = QuadC.velocity_laplacian
    monkeypatch.setattr(QuadC, "velocity_laplacian", lambda self, u: 1e-3 * laplacian(self, u))
    case = CASE.updated({"scheme.diffusivity": 0.02})
    found = calibrate(case, kind="viscosity", axis="baroclinic", samples=4, threshold=0.1)
    assert found.attrs["confirmed"] == 0
    assert in_units(found, "growth_rate_spurious").max() <= 0.1 < in_units(found, "simulated_spurious")
    used = stored_settings(found)
    assert (used["scheme.viscosity"], used["scheme.diffusivity"]) == (found["dissipation"].item(), 0)


@pytest.mark.parametrize(("kind", "speeds"), [("both", (3, 3)), ("viscosity", (3, 0)), ("diffusivity", (0, 3))])
def test_a_kind_of_dissipation_stands_alone(kind, speeds):
    case = CASE.updated({"scheme.viscosity": 0.01, "scheme.diffusivity": 0.02})
    scheme = case.updated(calibration_parameters(case)[kind].settings(3)).scheme
    assert (scheme.viscosity, scheme.diffusivity) == speeds


def test_a_verdict_is_not_confirmed_by_a_model_that_grows_at_another_rate(monkeypatch, capsys):
    coriolis = QuadC.coriolis
    monkeypatch.setattr(QuadC, "coriolis", lambda self, u: 1.2 * coriolis(self, u))
    case = make_case(grid="quad-c", layers=2, spacing=25000, richardson=10, dissipation=0.1)
    found = check(case, angles=[0], shifts=[0])
    simulated, expected = (in_units(found, f"simulated_{name}") for name in ("growth_rate", "expected"))
    assert found.attrs["confirmed"] == 0
    assert expected == pytest.approx(in_units(found, "physical_peak"), rel=0.05)
    assert 0.002 < abs(simulated - expected) < 0.1

    report(found)
    text = " ".join(capsys.readouterr().out.split())
    assert re.search(f"NOT confirm.*{simulated:.4f}.*{expected:.4f}", text)
    physical, true = found["resolved_peak"].item(), found["resolved_true_peak"].item()
    assert f"e-folds in {1 / physical / DAY:.3g} days" in text
    assert f"{physical / true:.1%}" in text
    assert "CLEAN" in text
