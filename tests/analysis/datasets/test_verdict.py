import json

import numpy as np
import pytest
from sample_verdict import sample_verdict

from eady.analysis.datasets.verdict import Peak, against_true_growth, summary
from eady.runtime.units import DAY


def test_the_json_is_valid_and_in_si_units():
    found = json.loads(json.dumps(summary(sample_verdict()), allow_nan=False))
    assert (found["verdict"], found["onset_speed"], found["unresolved_peak"]) == ("false growth", 0.14, None)
    remedies = [(one["cost"], one["spurious_growth_rate"], one["suffices"]) for one in found["remedies"]]
    assert remedies == [(0.123, 1 / (300 * DAY), True), (0.004, 1 / (40 * DAY), False)]


@pytest.mark.parametrize(("ratio", "words"), [(0.47, "47%"), (1.76, "176%"), (2.76, "2.8 times"), (11.4, "11 times")])
def test_false_growth_is_compared_with_the_schemes_peak(ratio, words):
    data = sample_verdict()
    false = Peak(ratio * data["resolved_peak"].item(), np.ones(2))
    assert f", {words} as fast" in against_true_growth(data, false)
    assert "as fast" not in against_true_growth(data.assign(resolved_peak=np.nan), false)
