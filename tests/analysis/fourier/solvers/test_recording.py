import numpy as np
import pytest

from eady.analysis.fourier.solvers.recording import ZERO, Recorder

LAYERS = 5


def operands(seed):
    """A matrix for each layer, and one for all layers whose first entry is always 0."""
    random = np.random.default_rng(seed)
    layered, shared = (random.standard_normal((*shape, 6)).view(complex) for shape in ((LAYERS, 2), (3,)))
    shared[0, 0] = 0
    return [layered, shared]


def test_a_recording_gives_the_results_of_other_inputs():
    profile = np.linspace(0.3, 1.7, LAYERS)
    recorder = Recorder(LAYERS)
    layered, shared = map(recorder.inputs, operands(0))
    assert shared[0, 0] == ZERO
    product = layered
    factors = recorder.constants([[0.5] * LAYERS, profile])
    for _ in range(200):  # more profiles than the recorder has room for at first
        last = recorder.dot(layered[:, None], shared.T)
        product = recorder.dot(np.stack([product, last], -1), factors)
    program = recorder.program(np.append(product, recorder.shifted(product[1, 2], 1)))
    assert program.slots < 60

    layered, shared = operands(1)
    expected = 2 * profile[:, None, None] * layered @ shared
    found = program([layered, shared])
    assert found[:, :6] == pytest.approx(expected.reshape(LAYERS, 6), rel=1e-12)
    assert found[:, 6] == pytest.approx([*expected[1:, 1, 2], 0], rel=1e-12)
