"""Which symbols and which wavevectors the Fourier route is given."""

import numpy as np
import pytest
from support import every_variant, make_case

from eady.analysis import analyze, eigenmodes, modes
from eady.analysis.bridge.problem import set_up
from eady.cases import InputError
from eady.model import Scheme


@every_variant
def test_a_built_in_variant_is_analysed_without_the_models_operators(variant, monkeypatch):
    """With probed symbols, `validate` would hold the model against itself."""
    monkeypatch.setattr(Scheme, "__init__", lambda *_: pytest.fail("a scheme was built"))
    assert set_up(make_case(variant=variant), None, [4e-5, 1e-5], 1)[0].grid.source == "closed form"


def test_the_axes_follow_the_flow():
    case = make_case(layers=2, flow_angle=23)
    for axis, degrees in (("baroclinic", 23), ("symmetric", 113)):
        found = analyze(case, axis=axis, samples=7)
        assert np.degrees(np.arctan2(found["ky"], found["kx"])).values == pytest.approx([degrees] * 7)
        assert found.attrs["axis"] == axis


@pytest.mark.parametrize(
    ("axis", "wavevectors", "message"),
    [("baroclinic", [4e-5, 0], "not both"), (None, [1e-5, 0, 0], "two finite"), (None, [np.inf, 0], "two finite")],
)
def test_unclear_wavevectors_are_refused(axis, wavevectors, message):
    with pytest.raises(InputError, match=message):
        set_up(make_case(), axis, wavevectors, 5)


def test_the_continuous_problem_has_no_matrix_and_no_labels():
    case = make_case(grid="continuous")
    with pytest.raises(InputError, match="no matrix"):
        eigenmodes(case, [4e-5, 0])
    with pytest.raises(InputError, match=r"no layers, and so no .* modes"):
        modes(case, wavevectors=[4e-5, 0])
