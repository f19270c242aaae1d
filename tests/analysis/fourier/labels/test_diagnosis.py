"""Each criterion of a label, on a mode that meets no other."""

import numpy as np
import pytest
from support import in_units, make_case

from eady.analysis import modes
from eady.analysis.fourier.labels.diagnosis import Diagnosis

UNLIKE = {"overlap": 0.1}  # so that only its true rate, found by refinement, speaks for it


def mode(rate=1.0, geometric=0.0, overlap=1.0, true_rate=1.0, kinetic=1.0, **terms):
    """By default a true mode. Friction takes what the terms supply beyond its growth."""
    budget = {"shear_production": 0.0, "buoyancy_conversion": 1.0, "coriolis": 0.0} | terms
    return rate, kinetic, geometric, overlap, true_rate, budget | {"viscosity": rate - sum(budget.values())}


def diagnosis(*modes):
    *facts, budgets = zip(*modes, strict=True)
    rates, *shares = np.array(facts)
    budget = {name: np.array([one[name] for one in budgets]) for name in budgets[0]}
    return Diagnosis(rates[0], rates + 3j, np.eye(len(rates)), budget, *shares, 1.0)


MODES = {
    "true": (mode(), "physical"),
    "fed by shear": (mode(shear_production=1, buoyancy_conversion=0), "physical"),
    "damped": (mode(rate=0.1), "physical"),
    "slightly off": (mode(overlap=0.82, geometric=0.18, coriolis=0.22), "physical"),
    "numerically damped": (mode(buoyancy_conversion=2, coriolis=-1), "physical"),
    "less alike": (mode(overlap=0.78), "mixed"),
    "partly geometric": (mode(overlap=0.8, geometric=0.22), "mixed"),
    "partly numerical": (mode(coriolis=0.28), "mixed"),
    "bent out of shape": (mode(**UNLIKE), "mixed"),
    "nearly numerical": (mode(coriolis=0.9, **UNLIKE), "mixed"),
    "numerical": (mode(coriolis=1.1, **UNLIKE), "spurious"),
    "nearly geometric": (mode(geometric=0.48, **UNLIKE), "mixed"),
    "geometric": (mode(geometric=0.52, **UNLIKE), "spurious"),
    "just fed": (mode(buoyancy_conversion=0.52, pressure=0.48, **UNLIKE), "mixed"),
    "underfed": (mode(buoyancy_conversion=0.48, diffusion=0.52, **UNLIKE), "spurious"),
    "with a slow true peer": (mode(true_rate=0.35, **UNLIKE), "mixed"),
    "without a true peer": (mode(true_rate=0.31, **UNLIKE), "spurious"),
    "alike and fed, though fast": (mode(overlap=0.52, true_rate=0), "mixed"),
    "not quite alike": (mode(overlap=0.48, true_rate=0), "spurious"),
    "alike and underfed, at the true rate": (mode(buoyancy_conversion=0.4, pressure=0.6), "spurious"),
    "alike, but its flow is fed": (mode(buoyancy_conversion=5, buoyancy_advection=-4.52, coriolis=0.52), "spurious"),
    "alike, and its flow less so": (mode(buoyancy_conversion=5, buoyancy_advection=-4.48, coriolis=0.48), "physical"),
    "alike, with a faint flow that is fed": (mode(buoyancy_conversion=0.94, coriolis=0.06, kinetic=0.1), "physical"),
    "such a one, a little fast": (
        mode(buoyancy_conversion=0.94, coriolis=0.06, kinetic=0.1, true_rate=0.82),
        "physical",
    ),
    "such a one, too fast": (mode(buoyancy_conversion=0.94, coriolis=0.06, kinetic=0.1, true_rate=0.78), "spurious"),
    "unlike, with such a flow": (mode(buoyancy_conversion=0.94, coriolis=0.06, kinetic=0.1, **UNLIKE), "spurious"),
    "unlike, with one fed less": (mode(buoyancy_conversion=0.96, coriolis=0.04, kinetic=0.1, **UNLIKE), "mixed"),
    "alike in its smooth part": (mode(geometric=0.7, overlap=0.2), "mixed"),
    "alike in a mere trace": (mode(geometric=0.8, overlap=0.2), "spurious"),
}


@pytest.mark.parametrize("name", MODES)
def test_the_label(name):
    one, label = MODES[name]
    assert diagnosis(one).labels.tolist() == [label]


@pytest.mark.parametrize("term", ["momentum_advection", "buoyancy_advection", "coriolis", "pressure", "time_step"])
def test_a_term_that_does_no_work_in_the_truth_is_numerical(term):
    assert diagnosis(mode(shear_production=0.5, **{term: 4.5})).numerical == pytest.approx([0.75])


def test_the_source_of_a_numerically_fed_mode_is_no_physical_term():
    found = diagnosis(mode(buoyancy_conversion=5, pressure=-4.6, coriolis=0.6), mode(pressure=0.2))
    assert found.sources == ["coriolis", "buoyancy_conversion"]
    assert diagnosis(mode(buoyancy_conversion=0, pressure=1.3, time_step=1.2)).sources == ["time_step"]
    assert found.only(1).labels.tolist() == ["physical"]


@pytest.mark.parametrize(
    ("name", "flow", "k"),
    [
        ("best-hex-c", (15, 0.5), [7.9042e-5, 4.1259e-5]),  # half a true mode, at 3.2 times its rate
        ("best-tri-b", (45, 0.25), [8.5458e-6, 1.49194e-4]),  # second to a true mode that the ocean grows faster
    ],
)
def test_a_sliver_of_a_true_branch_is_not_spurious(name, flow, k):
    found = modes(make_case(name, richardson=0.5, flow_angle=flow[0], flow_shift=flow[1]), wavevectors=k)
    labels = found["mode_label"].values[in_units(found, "mode_growth_rate") > 0.01]
    assert len(labels)
    assert "spurious" not in labels
