import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.interpolate import PchipInterpolator

from eady.cases import InputError
from eady.ocean.curve import Curve
from eady.ocean.layers import FLOOR, keeping_means, layers_of
from eady.ocean.sounding import Sounding
from eady.ocean.stratification import Stratification

DEPTH = np.arange(0.0, 1001)


def sounding(squared, latitude=40, **flows):
    flows = {name: Curve(DEPTH, np.column_stack(np.broadcast_arrays(*pair, DEPTH)[:2])) for name, pair in flows.items()}
    return Sounding("a cast", Stratification(Curve(DEPTH, squared + 0 * DEPTH)), latitude=latitude, **flows)


@given(st.lists(st.tuples(st.floats(1, 500), st.floats(-7.5, -3)), min_size=2, max_size=30))
def test_the_tables_rows_keep_the_layers_means_and_the_floor(layers):
    thickness, powers = np.transpose(layers)
    interfaces, means = np.append(0, thickness.cumsum()), np.maximum(10**powers, FLOOR)
    rows = keeping_means(interfaces, means, FLOOR)
    integral = PchipInterpolator(rows.depth, rows.values).antiderivative()(interfaces)
    assert_allclose(np.diff(integral) / thickness, means, rtol=1e-4)
    assert rows.values.min() >= FLOOR


def test_speed_gives_a_cosine_in_uniform_stratification():
    found = layers_of(sounding(1e-5), np.full(40, 25.0), speed=0.37)
    assert_allclose(found.flow[:, 0], 0.37 * (1 + np.cos(np.pi * found.interfaces / 1000)) / 2, atol=1e-9)
    assert not found.flow[:, 1].any()


def test_the_first_modes_shear_vanishes_in_a_mixed_layer():
    found = layers_of(sounding(np.where(DEPTH <= 100, -1e-9, 1e-5)), np.full(20, 50.0), speed=0.3)
    assert found.flow[0, 0] - found.flow[2, 0] < 2e-4
    assert_array_equal(np.flatnonzero(found.raised), [0, 1])
    assert "over 10.0% of the depth: 0 to 100 m" in found.notes[-1]


def test_a_measured_current_gives_its_means_and_not_its_noise():
    found = layers_of(sounding(1e-5, current=(0.3 - 2e-4 * DEPTH + 0.05 * np.cos(np.pi * DEPTH / 5), 1e-4 * DEPTH)))
    assert_allclose(found.flow, np.outer(found.interfaces, [-2e-4, 1e-4]) + np.array([0.3, 0]), atol=0.012)
    assert not found.raised.any()


def test_stratification_is_raised_to_the_squared_shear():
    found = layers_of(sounding(2e-7, thermal_wind=(6e-4 * (DEPTH < 400), 8e-4 * (DEPTH < 400))), np.full(5, 200.0))
    assert_allclose(found.stratification, [1e-6, 1e-6, 2e-7, 2e-7, 2e-7], rtol=0.01)


def test_a_models_ekman_shear_is_left_out_and_the_rest_is_compared():
    ekman, own = 0.2 * np.exp(-DEPTH / 10), 1.2 * np.exp(1j * np.radians(30)) * 2e-4 * (500 - DEPTH)
    found = layers_of(sounding(1e-5, thermal_wind=(2e-4, 0), current=(own.real + ekman + 0.05, own.imag)))
    assert_allclose(found.flow[:, 0], 0.052 + 2e-4 * (500 - found.interfaces), atol=1e-5)
    assert "by 60%: it is 1.20 times as strong, and their directions differ by 30°" in found.notes[-1]


def test_the_column_ends_where_its_data_do():
    assert layers_of(sounding(1e-5), speed=0.1).interfaces[-1] == 1000
    assert layers_of(sounding(1e-5), np.full(9, 300.0), speed=0.1).interfaces[-1] == 900
    with pytest.raises(InputError, match="end at 1000 m"):
        layers_of(sounding(1e-5), np.full(3, 900.0), speed=0.1)
    with pytest.raises(InputError, match=r"no current.*--speed"):
        layers_of(sounding(1e-5))
