"""Plugins as the first release's manual has them written. These tests also pass with commit 8531b60."""

from pathlib import Path

import pytest

from eady.analysis import analyze, validate
from eady.cases import load_case
from eady.model import run

STAGGERING = '''
import numpy as np

from eady.model import Scheme, Vector, gather, keep, register


@register("released-a")
class Collocated(Scheme):
    """Arakawa's A grid, from scratch."""

    scalars_at = velocity_at = "vertex"
    corners = 4
    orders = (2,)

    def __init__(self, mesh, order=2):
        super().__init__(mesh, order)
        self.middle = gather(mesh.edge_vertices, np.full(mesh.edge_vertices.shape, 0.5), mesh.count("vertex"))

    def divergence(self, u):
        return self.div_v(self.t.dot(self.middle(u)))

    def gradient(self, p):
        on_edges = keep(self.middle(p))
        return Vector(self.div_v(self.t.x * on_edges), self.div_v(self.t.y * on_edges))

    def coriolis(self, u):
        return u.perp

    def momentum_advection(self, flow, u):
        return self.div_v(flow.dot(self.t) * self.middle(u))

    def w_to_velocity(self, shear, w):
        return shear * w

    def scalar_advection(self, flow, b):
        return flow.dot(self.gradient(b))

    def velocity_to_scalar(self, slope, u):
        return self.sum_v(slope.dot(self.t) * self.length * self.dual_length / 2 * self.t.dot(self.middle(u)))

    def velocity_laplacian(self, u):
        return self.div_v(self.grad_t(u))

    def scalar_laplacian(self, b):
        return self.div_v(self.grad_t(b))
'''
MOMENTUM = """
from eady.model import register
from eady.model.schemes import TriB, TriBAsc


@register("tri-b", "released")
class Borrowed(TriB):
    def __init__(self, mesh, order=2):
        TriB.__init__(self, mesh, order)
        self.other = TriBAsc(mesh, order)

    def momentum_advection(self, flow, u):
        return self.other.momentum_advection(flow, u)
"""
SMALL = {"mesh.nx": 5, "mesh.ny": 4, "mesh.spacing": 40000, "scheme.layers": 3, "physics.richardson": 7}
EVERY_TERM = {
    "physics.flow_angle": 23,
    "physics.flow_shift": 0.17,
    "scheme.viscosity": 1e-3,
    "scheme.diffusivity": 2e-3,
}


@pytest.fixture(
    params=[
        (STAGGERING, {"scheme.grid": "released-a"}, {"scheme.grid": "quad-a"}),
        (MOMENTUM, {"scheme.momentum": "released"}, {"scheme.momentum": "asc"}),
    ],
    ids=["staggering", "momentum"],
)
def twins(request):
    """A plugin's case, and that of the built-in scheme with the same formulas."""
    code, names, built_in = request.param
    Path("released.py").write_text(code)
    keys = names | {"scheme.plugin": "released.py"}, built_in
    return [load_case("baroclinic", SMALL | EVERY_TERM | own) for own in keys]


def test_a_plugin_grows_what_its_built_in_twin_does(twins):
    found, expected = (analyze(case, wavevectors=[[3e-5, 1e-5], [-5e-5, 4e-5]]) for case in twins)
    assert found.attrs["symbols"] == "probed"
    assert expected["growth_rate"].max() > 0.2 * expected.attrs["growth_unit"]
    assert found["growth_rate"].values == pytest.approx(expected["growth_rate"].values, rel=1e-7)


def test_a_plugin_runs_as_its_built_in_twin_does(twins):
    mine, theirs = (case.updated({"run.duration": 3e4, "run.dt": 1000}) for case in twins)
    with run(mine, "mine.nc") as found, run(theirs, "theirs.nc") as expected:
        assert found["u"].values == pytest.approx(expected["u"].values, abs=1e-12)


@pytest.mark.slow
def test_a_plugin_validates(twins):
    found = validate(twins[0])
    assert found["compared"].any()
    assert found.attrs["passed"]
