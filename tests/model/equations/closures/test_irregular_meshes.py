"""The closures and a veering flow on irregular meshes, where there is no Fourier route to compare with."""

import numpy as np
import pytest
from support import COLUMN, SPIRAL, make_case

from eady.analysis.simulation.assembled import Assembled
from eady.model import Model
from eady.model.engine.fields import Vector

VEERING = COLUMN | {"profile": SPIRAL, "nx": 6, "ny": 4}
EDDIES = {"gm": 900, "redi": 700, "deep_share": 0.4, "critical_slope": 1.5e-3, "redi_floor": 200}


@pytest.mark.parametrize(("layers", "jitter"), [(2, 0), (16, 0), (21, 0.15), (61, 0)])
def test_the_kernel_computes_the_formulas(layers, jitter):
    keys = VEERING | {"thicknesses": list(np.geomspace(1, 9, layers) * 1000 / layers), "jitter": jitter}
    model = Model(make_case(bottom_drag=0.02, buoyancy_order=3, upwinding=0.7, **keys, **EDDIES))
    state = model.noise(0).columns
    for ours, theirs in zip(*map(model.split, (model.program(state), Assembled(model).tendency(state))), strict=True):
        assert abs(ours - theirs).max() < 1e-12 * abs(theirs).max()


def added_by(keys, state=None, **common):
    """The model with `keys`, a state, and what the keys add to its tendency."""
    model, plain = (Model(make_case(**VEERING | common | its)) for its in (keys, {}))
    state = model.noise(0).columns if state is None else state(model)
    return model, state, model.program(state) - plain.program(state)


def test_redi_conserves_buoyancy_and_leaves_momentum_alone():
    model, _, added = added_by(EDDIES | {"gm": 0}, jitter=0.2)
    content = np.outer(model.scheme.area("vertex"), model.case.column.thickness) * added[-model.scalars :]
    assert abs(content.sum()) < 1e-12 * abs(content).sum()
    assert abs(added[: -model.scalars]).max() < 1e-20


def test_the_eddy_schemes_are_consistent_on_an_irregular_mesh():
    """On a long wave, and averaged over its phase, they do what they do on the lattice."""

    def response(jitter):
        def wave(model):
            return np.exp(2j * np.pi * model.points(model.variables[-1])[:, :1] / model.mesh.periods[0, 0])

        def state(model):
            return np.vstack([np.zeros((model.rows - model.scalars, 6)), wave(model).real * [3, -1, 4, 1, -5, 2]])

        model, _, added = added_by(EDDIES, state, nx=32, jitter=jitter)
        return model.scheme.area("vertex") @ (wave(model).conj() * added[-model.scalars :])

    assert response(0.2) == pytest.approx(response(0), rel=0.02)


@pytest.mark.parametrize(("grid", "jitter"), [("tri-a", 0.15), ("tri-b", 0.15), ("tri-c", 0), ("hex-c", 0)])
def test_drag_slows_a_uniform_flow_in_the_bottom_layer_twice_as_fast_along_the_current(grid, jitter):
    """A C grid's Ab is exact for a uniform flow only on a lattice."""

    def uniform(model, vector):
        if model.scheme.velocity_at == "edge":
            return model.scheme.axis.dot(Vector.of(vector))
        return np.repeat(vector, model.variables[0].size)

    def state(model):
        return np.outer(np.append(uniform(model, along + across), np.zeros(model.scalars)), np.ones(model.layers))

    case = make_case(**VEERING)
    along = case.column.flow_vectors[0] @ case.physics.axes
    across = along[::-1] * [-1, 1]
    model, _, added = added_by({"bottom_drag": 0.02}, state, grid=grid, jitter=jitter)
    expected = -0.02 * np.hypot(*along) / case.column.thickness[0] * uniform(model, 2 * along + across)
    assert added[: -model.scalars, 0] == pytest.approx(expected, abs=1e-12 * abs(expected).max())
    assert abs(added[:, 1:]).max() < 1e-9 * abs(expected).max()
