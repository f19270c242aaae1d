"""Plugins as the first release's manual has them written. These tests also pass with commit 8531b60."""

from pathlib import Path

import pytest

from eady.analysis import analyze, symbols, validate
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


@pytest.mark.parametrize(
    ("code", "names", "built_in"),
    [
        (STAGGERING, {"scheme.grid": "released-a"}, {"scheme.grid": "quad-a"}),
        (MOMENTUM, {"scheme.momentum": "released"}, {"scheme.momentum": "asc"}),
    ],
    ids=["staggering", "momentum"],
)
def test_a_plugin_grows_what_its_built_in_twin_does(code, names, built_in):
    Path("released.py").write_text(code)
    case = load_case("baroclinic", SMALL | EVERY_TERM | names | {"scheme.plugin": "released.py"})
    twin, unit = analyze(load_case("baroclinic", SMALL | EVERY_TERM | built_in)), case.physics.growth_unit
    found = validate(case)
    assert twin["growth_rate"].max() > 0.2 * unit
    assert found["growth_rate_fourier"].values == pytest.approx(twin["growth_rate"].values, abs=1e-7 * unit)
    assert found.attrs["passed"]
    assert symbols(case, ["coriolis"]).attrs["symbols"] == "probed"
    with run(case.updated({"run.duration": 3e5}), "run.nc") as result:
        assert result["energy"][-1] > result["energy"][0]
