import itertools
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.integrate import quad
from scipy.interpolate import PchipInterpolator
from scipy.optimize import brentq
from scipy.special import j0, y0
from support import COLUMNS, UNROUND, case_with_table, column_in, make_case

from eady.cases import InputError
from eady.cases.water.column import Column
from eady.cases.water.profile import Profile
from eady.ocean.scales import deformation_radius

VELOCITY = np.array([[0.4, 0.21, -0.03, 0.05], [-0.02, 0.07, 0.11, 0.03]]).T
TABLE = Profile(*np.array([[30, 110, 420, 900], [2e-5, 9e-5, 1e-5, 3e-6]]), VELOCITY)


@pytest.mark.parametrize("thickness", [[700, 333, 170, 61, 17], [200, 90, 20], [11, 7], [480, 310, 80, 30]])
def test_layers_follow_the_formulas_within_and_beyond_the_table(thickness):
    z, thickness = -TABLE.depth[::-1], np.array(thickness, float)
    u, squared = PchipInterpolator(z, TABLE.velocity[::-1]), PchipInterpolator(z, TABLE.stratification[::-1])

    def flow(height):
        nearest = np.clip(height, z[0], z[-1])
        return u(nearest) + u(nearest, 1) * np.clip(height - nearest, -0.05 * np.ptp(z), 0.05 * np.ptp(z))[..., None]

    edges = np.append(0, thickness.cumsum()) - thickness.sum()
    middles, column = edges[1:] - thickness / 2, Column.of(TABLE, thickness, 0.17)
    totals = [
        quad(lambda h: squared(np.clip(h, z[0], z[-1])), *ends, points=z)[0] for ends in itertools.pairwise(edges)
    ]
    assert_allclose(column.heights, middles)
    assert_allclose(column.flow_vectors, flow(middles) + 0.17 * (flow(0) - flow(edges[0])) * [1, 0], rtol=1e-12)
    assert_allclose(column.shear_vectors, np.diff(flow(edges), axis=0) / thickness[:, None], rtol=1e-11)
    assert_allclose(column.stratification, totals / thickness, rtol=1e-11)
    for _ in range(2):
        assert_allclose(column.curves()[0](middles), column.flow_vectors, rtol=1e-12)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("layers", [{"layers": 7, "depth": 2900}, {"thicknesses": [100, 700, 2100]}])
def test_a_uniform_profile_is_eadys_column(sign, layers):
    keys = layers | {"coriolis": sign * UNROUND["coriolis"], "flow_shift": 0.17}
    eady = make_case(richardson=37, buoyancy_frequency=1.7e-3, **keys)
    rows = [f"{depth},{1.7e-3**2},{eady.physics.shear * (1450 - depth)}" for depth in (40, 333, 2800)]
    Path("p.csv").write_text("\n".join(["depth,N2,u", *rows]))
    case = make_case(profile="p.csv", **keys)
    for name in ("thickness", "heights", "flow", "shear", "stratification"):
        assert_allclose(getattr(case.column, name), getattr(eady.column, name), rtol=1e-12)
    assert_allclose(eady.column.curves()[0](eady.heights), eady.column.flow_vectors, rtol=1e-12)
    assert case.physics.growth_unit == pytest.approx(eady.physics.growth_unit, rel=1e-12)


def test_the_growth_unit_is_a_weighted_mean_and_has_a_floor():
    case = make_case("thermocline", coriolis=-1.3e-4)
    column = case.column
    mean = np.average(column.shear**2 / column.stratification, weights=column.thickness)
    assert case.physics.growth_unit == pytest.approx(1.3e-4 * np.sqrt(mean), rel=1e-12)
    Path("still.csv").write_text("depth,N2,u\n0,1e-5,0.1\n4000,1e-6,0.1")
    assert make_case(profile="still.csv").physics.growth_unit == pytest.approx(1e-5)


def test_reaching_far_beyond_the_table_is_noted():
    assert not Column.of(TABLE, np.array([900.0, 20]), 0).notes[1:]
    (note,) = Column.of(TABLE, np.array([3000.0, 1000]), 0).notes
    assert "ends at 900 m, in a column of 4000 m" in note


def test_the_deformation_radius_converges_to_that_of_exponential_stratification():
    top, scale, depth, coriolis = 5e-3, 1300, 4000, -1.3e-4
    ratio = np.exp(-depth / scale)
    root = brentq(lambda x: j0(x) * y0(x * ratio) - y0(x) * j0(x * ratio), 2, 4)

    def error(count):
        edges = -depth * np.linspace(1, 0, count + 1) ** 1.5
        squared = top**2 * scale / 2 * np.diff(np.exp(2 * edges / scale)) / np.diff(edges)
        return abs(deformation_radius(np.diff(edges), squared, coriolis) * abs(coriolis) * root / (top * scale) - 1)

    assert error(80) < 1e-3
    assert error(40) / error(80) == pytest.approx(4, rel=0.05)


@pytest.mark.parametrize("floor", [None, 1e-8])
def test_noise_is_averaged_before_it_is_judged(floor):
    noisy = column_in("noisy_ctd.csv", **{"physics.stratification_floor": floor})
    assert (noisy["profile_stratification"] < 0).mean() > 0.2
    assert_allclose(column_in("clean_ctd.csv")["stratification"], [1.51e-6, 0.92e-6, 0.58e-6, 0.37e-6], rtol=0.01)
    assert_allclose(noisy["stratification"], column_in("clean_ctd.csv")["stratification"], rtol=0.03)
    assert "raised" not in noisy["stratification"].attrs["comment"]


def test_the_curves_of_a_noisy_cast_are_smooth_and_have_the_layers_means():
    found = make_case(profile=COLUMNS / "noisy_ctd.csv", thicknesses=[100, 400, 700, 1300]).column
    _, squared = found.curves()
    assert len(squared.x) == 9
    assert squared(np.linspace(-2500, 0, 999)).min() > 0
    assert_allclose(np.diff(squared.antiderivative()(found.interfaces)) / found.thickness, found.stratification, 1e-5)
    assert 3e-7 < found.stratification[0] < 4e-7  # It reaches below the data, whose last row is only noise.


def test_an_unstable_layer_is_named_and_never_raised_in_silence():
    text = "depth,N2,u\n0,2e-5,0.3\n100,2e-5,0.2\n101,-1e-7,0.2\n300,-1e-7,0.1\n301,4e-6,0.1\n600,4e-6,0"
    layers = [101, 99, 100, 300]
    with pytest.raises(InputError, match=r"layers at 101 to 300 m.*physics\.stratification_floor"):
        case_with_table(text, thicknesses=layers)
    found = case_with_table(text, thicknesses=layers, stratification_floor=1e-8).column
    assert_allclose(found.stratification, [4e-6, 1e-8, 1e-8, 2e-5], rtol=0.01)
    assert_array_equal(found.raised, [False, True, True, False])
    assert "to 1e-08 1/s² in the layers at 101 to 300 m, 33.2% of the depth" in found.notes[0]


def test_a_current_that_ends_early_stays_near_its_data():
    found = column_in("adcp_ends_early.csv")
    assert 0.04 < found["flow"].min() < found["flow"].max() < 0.3
    assert "reach from 0 to 600 m" in found["stratification"].attrs["comment"]
    deep = column_in("short_cast.csv", None, **{"scheme.thicknesses": "6*1000"})
    assert abs(deep["flow"][2:]).max() < 0.1
    assert "ends at 2000 m" in deep["stratification"].attrs["comment"]


def test_the_slope_between_two_noisy_rows_is_not_carried_on():
    depth = np.arange(0, 2001, 2)
    flow = 0.3 * np.exp(-depth / 700) + 0.03 * (-1) ** np.arange(len(depth))
    rows = "\n".join(f"{z},1e-5,{u}" for z, u in zip(depth, flow, strict=True))
    assert abs(case_with_table(f"depth,N2,u\n{rows}", thicknesses=[2000, 500, 500]).flow[0]) < 0.15
