"""A place's quick search finds what the verdict's whole one does."""

import numpy as np
import pytest
from support import make_case

from eady.analysis.mapping.growth import local_growth
from eady.analysis.tolerances import FEW_LAYERS, PROFILE_THRESHOLD
from eady.analysis.variations import with_merged_layers
from eady.analysis.verdict.peaks import true_growth
from eady.analysis.verdict.problem import FALSE, RESOLVED, Flow
from eady.analysis.verdict.search import Search

slow = pytest.mark.slow
between_samples = pytest.mark.xfail(reason="A narrow peak of 64 days is missed, and the next has 90.", strict=True)


def column(model, profile, depth, layers):
    stretched = np.geomspace(1, 20, layers)
    return make_case(model, profile=profile, thicknesses=depth * stretched / stretched.sum(), flow_angle=23, dt=180)


@pytest.mark.parametrize(
    "place",
    [
        ("fesom2", "gulf-stream-mean", 4000, FEW_LAYERS + 5),
        ("e3sm", "gulf-stream-section", 3600, 10),
        pytest.param(("icon-r2b9", "drake-passage", 3000, 40), marks=[slow, between_samples]),
        pytest.param(("icon-r2b9", "norwegian-winter", 1000, 12), marks=slow),
    ],
    ids=str,
)
def test_a_place_agrees_with_the_whole_search(place):
    case, search = column(*place), Search()
    found = local_growth(case, PROFILE_THRESHOLD)
    false = search.fastest(case, FALSE, PROFILE_THRESHOLD).rate
    true = true_growth(search, case, Flow(23, 0), RESOLVED, PROFILE_THRESHOLD).rate
    assert false > PROFILE_THRESHOLD
    assert found["spurious_growth_rate"].item() == pytest.approx(false, rel=0.25)
    assert found["resolved_peak"].item() == pytest.approx(true, rel=0.25)


def test_a_rate_is_that_of_all_layers_and_not_of_the_merged_ones(monkeypatch):
    case = column("fesom2", "gulf-stream-mean", 4000, 10)
    on_all = local_growth(case, PROFILE_THRESHOLD)
    for name in ("FEW_LAYERS", "MAP_MERGED_LAYERS"):
        monkeypatch.setattr(f"eady.analysis.tolerances.{name}", 3)
    screened, on_three = (local_growth(one, PROFILE_THRESHOLD) for one in (case, with_merged_layers(case, 3)))
    for name in ("spurious_growth_rate", "resolved_peak"):
        assert screened[name].item() == pytest.approx(on_all[name].item(), rel=0.03)
    assert on_three["resolved_peak"].item() != pytest.approx(on_all["resolved_peak"].item(), rel=0.03)


def test_the_shortest_false_modes_are_found_even_if_the_merged_layers_show_nothing(monkeypatch):
    case = column("fesom2", "norwegian-winter", 1000, FEW_LAYERS + 1)
    monkeypatch.setattr("eady.analysis.tolerances.MAP_SAMPLES", 0)
    found = local_growth(case, PROFILE_THRESHOLD)
    false = Search().fastest(case, FALSE, PROFILE_THRESHOLD).fastest
    assert false.spacings < 2
    assert found["spurious_growth_rate"].item() == pytest.approx(false.rate, rel=0.03)
