import numpy as np
import pytest
from support import make_case

from eady.analysis.simulation.assembled import Formulas
from eady.model import Model
from eady.model.engine.fields import Stage, Vector, components
from eady.model.equations.advection import Advection

UPWIND = {"momentum": "fdcre", "buoyancy_order": 3, "upwinding": 0.7}


@pytest.mark.parametrize("jitter", [0, 0.15])
@pytest.mark.parametrize("name", ["momentum_advection", "scalar_advection"])
def test_each_layer_is_advected_by_its_own_flow(name, jitter):
    """The flow turns all the way round, and rests in one layer."""
    model, angles = Model(make_case(nx=5, ny=4, layers=22, jitter=jitter, **UPWIND)), np.linspace(0.3, 7, 22)
    scheme, axes, of_velocity = model.scheme, np.array([[0.8, 0.6], [-0.6, 0.8]]), name == "momentum_advection"
    flow = np.column_stack([np.cos(angles), np.sin(angles)]) * abs(angles - angles[7])[:, None]
    value, state = scheme.velocity if of_velocity else scheme.scalar, model.noise(0).columns
    stages = [Stage.of(field) for field in components(Advection(scheme, name, flow, axes)(value))]
    ours = Formulas(stages, 22)(dict(zip(model.variables, model.split(state), strict=True)))
    given = state[: -model.scalars] if of_velocity else state[-model.scalars :]
    for layer in range(1, 22, 3):
        own = scheme.matrix(getattr(scheme, name)(Vector.of(flow[layer] @ axes), value), of_velocity)
        assert ours[:, layer] == pytest.approx(own @ given[:, layer], abs=1e-12 * abs(ours).max())
