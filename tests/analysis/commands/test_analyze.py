import csv
import itertools

import numpy as np
import pytest
from support import DATA, every_scheme, in_units, make_case, shared

from eady.analysis import analyze, eigenmodes
from eady.analysis.bridge.problem import set_up
from eady.cases import Variant

with (DATA / "growth_rates.csv").open() as file:
    ROWS = list(csv.DictReader(file))

# Here a dense solve in double precision returns round-off, and the table holds such values, all below 7e-4.
# The first is 2.3956347879e-4 in 200-bit arithmetic.
ILL_CONDITIONED = {
    (2, "0.000174124739"),
    (2, "0.000348249478"),
    (2, "0.000522374217"),
    (4, "0.000174124739"),
    (4, "0.000348249478"),
}


def check_table(variant, layers, column, gravity):
    rows = [
        row
        for row in ROWS
        if Variant(row["grid"], row["momentum"], int(row["buoyancy_order"])) == variant and row["layers"] == layers
    ]
    for panel, group in itertools.groupby(sorted(rows, key=lambda row: row["panel"]), lambda row: row["panel"]):
        group = list(group)
        case = make_case(panel, variant, layers=layers, gravity=gravity)
        k = [[float(row["kx"]), float(row["ky"])] for row in group]
        for row, wavevector, ours in zip(group, k, in_units(analyze(case, wavevectors=k)), strict=True):
            if (panel, layers, variant.momentum) == ("bc1", "64", "fdv") and (
                variant.buoyancy_order,
                row["kx"],
            ) in ILL_CONDITIONED:
                system, k_one = set_up(case, None, wavevector, 1)
                assert system.waves(k_one)[0].round_off() > 1e-6 * case.physics.growth_unit
                assert 0 < ours < float(row[column])
                continue
            assert ours == pytest.approx(float(row[column]), abs=1e-6), row
    return len(rows)


TABULATED = pytest.mark.parametrize(
    "variant", dict.fromkeys(Variant(r["grid"], r["momentum"], int(r["buoyancy_order"])) for r in ROWS), ids=str
)


@TABULATED
@pytest.mark.parametrize(
    ("column", "gravity"), [("growth_rigid_lid", np.inf), pytest.param("growth_g_9.81", 9.81, marks=pytest.mark.slow)]
)
def test_growth_rates_match_the_table(variant, column, gravity):
    assert check_table(variant, "16", column, gravity) == 120


@pytest.mark.slow
@TABULATED
def test_growth_rates_match_the_table_at_64_layers(variant):
    assert check_table(variant, "64", "growth_rigid_lid", np.inf) == 32


@pytest.mark.slow
def test_the_published_curves():
    with shared("reference/published_curves.csv").open() as file:
        rows = list(csv.DictReader(file))
    curves = [list(group) for _, group in itertools.groupby(rows, lambda row: list(row.values())[:4])]
    assert len(curves) == 5
    for curve in curves:
        keys = {key: curve[0][key] for key in ("grid", "momentum", "spacing", "richardson") if curve[0][key]}
        case = make_case(layers=64, gravity=1e8, **keys)
        ours = in_units(analyze(case, wavevectors=[[float(row["kx"]), float(row["ky"])] for row in curve]))
        assert ours == pytest.approx([float(row["growth_rate"]) / case.physics.growth_unit for row in curve], abs=1e-5)


@pytest.mark.parametrize(("richardson", "peak", "digits"), [(1e6, 0.30984, 1e-5), (100, 0.3086, 5e-5)])
def test_ideal_gives_eadys_growth(richardson, peak, digits):
    scaled = np.linspace(1.58, 1.63, 26)
    k = np.outer(scaled / 40e3, [1, 0])
    growth = in_units(analyze(make_case(grid="ideal", layers=64, richardson=richardson), wavevectors=k))
    assert growth.max() == pytest.approx(peak, abs=digits)
    assert scaled[growth.argmax()] == pytest.approx(1.606, abs=0.015)


@every_scheme
@pytest.mark.parametrize("gravity", [np.inf, 9.81])
def test_without_shear_nothing_grows(variant, gravity):
    case = make_case(variant=variant, richardson=1e12, gravity=gravity, nx=6, ny=6, layers=4)
    assert analyze(case)["growth_rate"].max() < 1e-6 * abs(case.physics.coriolis)


def test_the_lid_leaves_no_false_zero():
    case = make_case("sy3", layers=6, dissipation=0.5)
    found = eigenmodes(case, [3e-4, 1e-4])
    assert found.sizes["mode"] == 5 * 6 - 1
    assert in_units(found).max() < -0.1
    values, vectors = (found["growth_rate"] - 1j * found["frequency"]).values, found["vector"].values.T
    assert abs(found["matrix"].values @ vectors - values * vectors).max() < 1e-12 * abs(values).max()
