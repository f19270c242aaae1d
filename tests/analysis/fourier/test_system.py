"""A system that is reused for another case is that case's system."""

import numpy as np
from support import (
    case_with_closures,
)

from eady.analysis.bridge.problem import set_up
from eady.analysis.variations import refined

K = np.array([[1.6e-5, 7e-6], [-4e-5, 9e-5]])


def test_a_system_takes_other_sizes_of_the_closures():
    case = case_with_closures("tri-b", buoyancy_order=3, upwinding=1)
    system, k = set_up(case, None, K, 1)
    for other in (refined(case, 0.5), case):
        system = system.with_case(other)
        assert (system.waves(k)[0].matrix()[0] == set_up(other, None, K, 1)[0].waves(k)[0].matrix()[0]).all()
