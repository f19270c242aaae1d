"""What `validate` adds to a comparison: the fastest true and false growth, and the curves through its points."""

import numpy as np
import pytest
from support import make_case, unit_vector

from eady.analysis import analyze, modes
from eady.analysis.bridge.cuts import cuts
from eady.analysis.bridge.problem import set_up
from eady.analysis.verdict.findings import findings
from eady.runtime.progress import silent

CASE = make_case(grid="quad-c", nx=7, ny=6, layers=3, spacing=25000, richardson=10, flow_angle=2)


def test_the_findings_are_those_of_labelling_every_mode():
    (system, k), labelled = set_up(CASE, None, None, 1), modes(CASE)
    rates, spurious = labelled["mode_growth_rate"].fillna(0), labelled["mode_label"] == "spurious"
    false, true = (rates * spurious).max("mode").values, (rates * ~spurious).values
    assert min(false.max(), true.max()) > 0.1 * CASE.physics.growth_unit
    found = findings(system, k, labelled["growth_rate"].values, 0.9 * min(false.max(), true.max()))
    assert found["spurious_growth_rate"].item() == pytest.approx(false.max())
    assert [found["spurious_kx"].item(), found["spurious_ky"].item()] == k[false.argmax()].tolist()
    assert found["physical_peak"].item() == pytest.approx(true.max())


def test_a_cut_runs_through_the_meshs_wavevectors_with_both_rates():
    system, k = set_up(CASE, None, None, 1)
    found = cuts(system, k, None, 1e-4 * unit_vector(40), silent)
    assert found["cut"].values.tolist() == ["baroclinic", "symmetric", "spurious"]
    assert found["cut_direction"].values == pytest.approx(np.array([[1, 0], [0, 1], unit_vector(40)]))

    line, unit = np.outer(found["curve_wavenumber"].values[2], unit_vector(40)), CASE.physics.growth_unit
    fourier = analyze(CASE, wavevectors=line)["growth_rate"].values
    true = analyze(CASE.updated({"scheme.grid": "continuous"}), wavevectors=line[:12:3])["growth_rate"].values
    assert found["curve_fourier"].values[2] == pytest.approx(fourier, abs=1e-6 * unit)
    assert found["curve_ideal"].values[2, :12:3] == pytest.approx(true, abs=1e-3 * unit)
    assert true.max() > 0.1 * unit
