import numpy as np
import pytest
from support import every_variant, unit_vector

from eady.analysis.bridge.probing import Probed
from eady.analysis.fourier.symbols.grid import OPERATORS
from eady.analysis.fourier.symbols.registry import closed_form


@every_variant
def test_probed_symbols_are_the_closed_forms(variant):
    probed, closed, k = Probed(variant), closed_form(variant), np.array([[1.3, 0.55], [-2.1, 2.4]])
    assert probed.components == pytest.approx(closed.components)
    for operator in OPERATORS if variant.buoyancy_order == 2 else ["scalar_advection"]:  # Only it has an order.
        first, second = (grid.symbol(operator, unit_vector(205))(k) for grid in (probed, closed))
        assert abs(first - second).max() < 1e-11, operator
