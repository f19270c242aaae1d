import json

import numpy as np
import pytest
import sympy
from support import DATA, every_scheme, every_variant, in_units, make_case, unit_vector

from eady.analysis import analyze, symbols
from eady.analysis.fourier.symbols.grid import OPERATORS
from eady.analysis.fourier.symbols.registry import closed_form
from eady.cases import InputError, Variant

REFERENCE = [json.loads(line) for line in (DATA / "symbols.jsonl").read_text().splitlines()]


def matrix(dataset, name):
    return dataset[f"{name}_real"].values[0] + 1j * dataset[f"{name}_imag"].values[0]


@pytest.mark.parametrize("row", REFERENCE, ids=lambda row: f"{row['grid']} {row['momentum']} {row['buoyancy_order']}")
def test_symbols_match_the_supplement(row):
    variant = Variant(row["grid"], row["momentum"], row["buoyancy_order"])
    for name, parts in row["symbols"].items():
        name, angle = name.removesuffix("deg").rsplit("_", 1) if name.endswith("deg") else (name, 0)
        case = make_case(variant=variant, spacing=1, flow_angle=angle)
        ours = matrix(symbols(case, [name], wavevectors=[row["kx"], row["ky"]]), name)
        assert abs(ours - np.array(parts["re"]) - 1j * np.array(parts["im"])).max() < 1e-11, name


def smooth_error(grid, operator, direction, k):
    """The relative error of an operator between smooth fields."""
    exact = closed_form(Variant("ideal", "standard", 2)).symbol(operator, direction)(k[None])[0]
    into, out_of = (grid.components if size == 2 else np.ones((grid.scalars, 1)) for size in exact.shape)
    ours = np.linalg.pinv(into) @ grid.symbol(operator, direction)(k[None])[0] @ out_of
    return np.linalg.norm(ours - exact) / np.linalg.norm(exact)


@every_variant
def test_operators_converge_at_their_orders(variant):
    grid, flow = closed_form(variant), unit_vector(23)
    for operator in OPERATORS:
        coarse, fine = (smooth_error(grid, operator, flow, size * unit_vector(71)) for size in (0.08, 0.04))
        if operator == "scalar_advection":
            assert np.log2(coarse / fine) == pytest.approx(2 if variant.buoyancy_order == 2 else 4, abs=0.02)
        else:
            assert coarse < 1e-14 or np.log2(coarse / fine) > 1.98, operator


@every_scheme
def test_formulas_and_series_give_the_numbers(variant):
    k = {"k": 1.1e-5, "l": -0.7e-5, "a": 12500.0}
    names = ["gradient", "momentum_advection", "scalar_biharmonic"]
    found = symbols(
        make_case(variant=variant, flow_angle=30), names, wavevectors=[k["k"], k["l"]], closed_form=True, series=2
    )
    for name in names:
        numbers = matrix(found, name)
        for form, tolerance in (("formula", 1e-9), ("series", 2e-3)):
            entries = found[f"{name}_{form}"].values
            assert "." not in "".join(entries.ravel())
            values = np.array([[complex(sympy.sympify(entry).subs(k)) for entry in row] for row in entries])
            assert abs(values - numbers).max() < tolerance * abs(numbers).max()


def test_making_every_operator_exact_gives_the_ideal_grid():
    exact = analyze(
        make_case(grid="quad-c", flow_angle=20), wavevectors=[[4e-5, 2e-5], [2e-4, 0]], exact=list(OPERATORS)
    )
    ideal = analyze(make_case(grid="ideal", flow_angle=20), wavevectors=[[4e-5, 2e-5], [2e-4, 0]])
    assert in_units(exact) == pytest.approx(in_units(ideal), abs=1e-9)


@pytest.mark.parametrize(("grid", "operator"), [("tri-c", "gradient"), ("tri-b", "velocity_biharmonic")])
def test_an_operator_without_a_limit_is_refused(grid, operator):
    with pytest.raises(InputError, match="no exact limit"):
        analyze(make_case(grid=grid), axis="baroclinic", exact=[operator])
