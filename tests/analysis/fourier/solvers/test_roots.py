import itertools

import numpy as np
import pytest
from support import UNROUND, every_variant, in_units, make_case

from eady.analysis import analyze
from eady.analysis.bridge.problem import grid_of, set_up
from eady.analysis.fourier.solvers.roots import fastest_root


def test_the_shortcut_is_right_where_dense_solves_are_not():
    assert in_units(analyze(make_case("bc1"), wavevectors=[0.000174124739, 0])) == pytest.approx(
        2.3956347879e-4, abs=1e-10
    )


def compare_shortcut(variant, layers, count):
    random, found = np.random.default_rng(5), []
    for richardson, gravity, dissipation in itertools.product((80, 0.6), (np.inf, 3.3), (0, 0.002)):
        case = make_case(
            variant=variant, layers=layers, richardson=richardson, gravity=gravity, dissipation=dissipation, **UNROUND
        )
        system, k = set_up(case, None, random.uniform(-2.5e-4, 2.5e-4, (count, 2)), 1)
        for wave in system.waves(k):
            found.append(root := fastest_root(wave))
            if root is not None:
                assert root.real == pytest.approx(wave.eigenvalues()[0].real, abs=1e-6 * case.physics.growth_unit)
    proven = np.mean([root is not None for root in found])
    assert proven > 0.7 if grid_of(case).scalars == 1 else proven == 0


@every_variant
def test_the_shortcut_finds_the_fastest_mode(variant):
    compare_shortcut(variant, 13, 3)


@pytest.mark.slow
@every_variant
def test_the_shortcut_finds_the_fastest_mode_of_many_layers(variant):
    compare_shortcut(variant, 48, 6)
