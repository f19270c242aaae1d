"""The top of a branch, where the growth rate is a known function of k."""

import math
from dataclasses import dataclass, field

import numpy as np
import pytest
from support import make_case

from eady.analysis.verdict.maximization import top_of_branch
from eady.analysis.verdict.problem import FALSE, RESOLVED, Mode
from eady.analysis.verdict.region import Region

CASE = make_case(spacing=1000, flow_angle=23)
STRIDE = 0.1e-3


@dataclass
class Landscape:
    """`rate` takes k in rad/km. Where it is NaN, the branch is lost."""

    rate: object
    region: Region = field(default_factory=lambda: Region(CASE))
    steps: int = 0

    def continued(self, _, k):
        self.steps += 1
        rate = self.rate(*k * 1e3)
        return None if math.isnan(rate) else Mode(self, k, complex(rate))

    def top(self, start, kind=FALSE, goal=0.0):
        return top_of_branch(self.continued(None, 1e-3 * np.array(start)), kind, goal, STRIDE)


def hill(x, y):
    return 1 - (x - 2) ** 2 - 3 * (y - 1) ** 2 + (x - 2) * (y - 1)


@pytest.mark.parametrize(
    ("rate", "most_steps"),
    [
        (hill, 12),
        (lambda x, y: 1 - (x - 2) ** 2 - 30 * (y - 1 - (x - 2) ** 2) ** 2, 30),
        (lambda x, y: hill(x, y) if x < 2.03 else math.nan, 20),
    ],
    ids=["a hill", "a curved ridge", "a branch that ends"],
)
def test_the_top_is_reached_in_few_steps(rate, most_steps):
    landscape = Landscape(rate)
    assert landscape.top([1.6, 1.2]).rate == pytest.approx(1, rel=2 * FALSE.precision)
    assert landscape.steps <= most_steps


def test_a_top_beyond_the_kinds_wavelengths_is_sought_on_their_edge():
    top = Landscape(hill).top([1.0, 1.0], RESOLVED)
    angles = np.linspace(0, np.pi / 2, 10_000)
    assert top.spacings == pytest.approx(4)
    assert top.rate == pytest.approx(hill(np.pi / 2 * np.cos(angles), np.pi / 2 * np.sin(angles)).max(), rel=1e-3)


def test_a_branch_that_cannot_reach_the_goal_is_given_up():
    def slope(x, y):
        return 1 - 1 / (x + y)

    patient, hopeless = Landscape(slope), Landscape(slope)
    patient.top([1.0, 1.0])
    hopeless.top([1.0, 1.0], goal=2.0)
    assert hopeless.steps < patient.steps / 2
