import numpy as np
import pytest
from support import UNROUND, make_case

from eady.analysis.simulation.assembled import Assembled, Formulas
from eady.model import Model, Stepper
from eady.model.engine import program
from eady.model.engine.factoring import factored
from eady.model.engine.fields import in_order
from eady.model.equations.terms import Terms
from eady.model.stepping.stepper import evolve
from eady.runtime.simd import aligned_zeros


@pytest.fixture
def start_streaming(monkeypatch):
    """Call it, and all later results count as too large for the caches. It returns which sweeps then streamed."""

    def start():
        streamed, sweep = [], program.sweep

        def watched(*arguments, parts):
            streamed.append(arguments[-1])
            return sweep(*arguments, parts=parts)

        monkeypatch.setattr(program, "_CACHED", 0)
        monkeypatch.setattr(program, "sweep", watched)
        return streamed

    return start


@pytest.mark.parametrize("layers", [21, 43, 61])  # each count of lanes, in several runs and with padding
def test_a_streamed_tendency_is_its_formulas(layers, start_streaming):
    model = Model(make_case(nx=12, ny=11, layers=layers, dissipation=0.01, **UNROUND))
    state, out = (aligned_zeros(model.rows, model.program.width) for _ in range(2))
    state[:, :layers], out[:] = model.noise(0).columns, np.nan
    streamed = start_streaming()
    model.program.into(state, out)
    assert streamed == [True]
    assert not out[:, layers:].any()
    expected = Assembled(model).tendency(state[:, :layers])
    for ours, theirs in zip(model.split(out[:, :layers]), model.split(expected), strict=True):
        assert abs(ours - theirs).max() < 1e-13 * abs(theirs).max()


@pytest.mark.parametrize(
    ("name", "keys"), [("baroclinic", {"vertical_viscosity": 0.1}), ("baroclinic", {"gravity": 2}), ("fesom2", {})]
)
def test_streaming_changes_no_bit_of_a_step(name, keys, start_streaming):
    model = Model(make_case(name, nx=5, ny=4, layers=21, **keys))
    cached = evolve(Stepper(model, 300), 3, model.noise(0))
    streamed = start_streaming()
    uncached = evolve(Stepper(model, 300), 3, model.noise(0))
    assert sum(streamed) >= 3
    assert (uncached.columns == cached.columns).all()
    assert (uncached.eta == cached.eta).all()


def test_all_numbers_of_layers_share_three_kernels():
    assert {program._simd_type(program.padded_width(layers)).lanes for layers in range(1, 300)} == {8, 16, 32}


@pytest.mark.parametrize(("grid", "share"), [("tri-b", 0.97), ("tri-c", 0.9), ("hex-c", 0.85)])
def test_factoring_saves_gathers_and_changes_only_round_off(grid, share):
    model = Model(make_case("thermocline", grid=grid, nx=6, ny=6, jitter=0.1, dissipation=0.01, flow_angle=23))
    written = Terms(model.case, model.scheme).tendencies()
    both = written, factored(written)
    state = dict(zip(model.variables, model.split(model.noise(0).columns), strict=True))
    before, after = (
        sum(stage.plain.gathers + stage.scaled.gathers for stage in (*in_order(stages), *stages)) for stages in both
    )
    assert after < share * before
    for theirs, ours in zip(*(model.split(Formulas(stages, model.layers)(state)) for stages in both), strict=True):
        assert abs(ours - theirs).max() < 1e-13 * abs(theirs).max()


@pytest.mark.parametrize("layers", [3, 16, 64])
@pytest.mark.parametrize(
    "keys", [{"momentum": "fdcre", "jitter": 0.4}, {"grid": "tri-c", "jitter": 0.2}, {"grid": "quad-c"}]
)
def test_the_kernel_computes_what_the_matrices_do(keys, layers):
    model = Model(make_case(nx=17, ny=15, layers=layers, dissipation=0.01, **UNROUND, **keys))
    state = model.noise(0).columns
    for ours, plain in zip(
        model.split(model.program(state)), model.split(Assembled(model).tendency(state)), strict=True
    ):
        assert abs(ours - plain).max() < 1e-12 * abs(plain).max()
