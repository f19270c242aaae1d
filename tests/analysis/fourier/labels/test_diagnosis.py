"""Each criterion of a label, on a mode that meets no other."""

import numpy as np
import pytest

from eady.analysis.fourier.labels.diagnosis import GENUINE, SPURIOUS, Diagnosis

UNLIKE = {"overlap": 0.1}  # so that only its true rate, found by refinement, speaks for it


def mode(rate=1.0, geometric=0.0, overlap=1.0, true_rate=1.0, **terms):
    """By default a true mode. Friction takes what the terms supply beyond its growth."""
    budget = {"shear_production": 0.0, "buoyancy_conversion": 1.0, "coriolis": 0.0} | terms
    return rate, geometric, overlap, true_rate, budget | {"viscosity": rate - sum(budget.values())}


def diagnosis(*modes):
    *facts, budgets = zip(*modes, strict=True)
    rates, geometric, overlap, true_rate = np.array(facts)
    budget = {name: np.array([one[name] for one in budgets]) for name in budgets[0]}
    return Diagnosis(rates[0], rates + 3j, np.eye(len(rates)), budget, geometric, overlap, true_rate, 1.0)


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
    "just fed": (mode(buoyancy_conversion=0.52, **UNLIKE), "mixed"),
    "underfed": (mode(buoyancy_conversion=0.48, **UNLIKE), "spurious"),
    "with a slow true peer": (mode(true_rate=0.35, **UNLIKE), "mixed"),
    "without a true peer": (mode(true_rate=0.31, **UNLIKE), "spurious"),
    "alike and fed, though fast": (mode(overlap=0.52, true_rate=0), "mixed"),
    "not quite alike": (mode(overlap=0.48, true_rate=0), "spurious"),
    "alike and underfed, at the true rate": (mode(buoyancy_conversion=0.4, coriolis=0.6, true_rate=0.82), "mixed"),
    "alike and underfed, too fast": (mode(buoyancy_conversion=0.4, coriolis=0.6, true_rate=0.78), "spurious"),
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


def test_the_fastest_of_a_kind():
    false, mixed, true = mode(0.9, true_rate=0, **UNLIKE), mode(0.7, overlap=0.6), mode(0.5)
    found = diagnosis(false, mixed, true)
    assert [found.fastest(labels) for labels in (SPURIOUS, GENUINE, ("physical",))] == [0.9, 0.7, 0.5]
    assert (diagnosis(true).first(SPURIOUS), diagnosis(true).fastest(SPURIOUS)) == (None, 0)
