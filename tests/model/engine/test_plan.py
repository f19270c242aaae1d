import _thread
import signal
import threading

import numpy as np
import pytest

from eady.model.engine.plan import Plan
from eady.model.engine.vectors import combine


def test_rounds_are_taken_in_turn_across_runs():
    value, one = np.zeros(1), np.ones(1)
    plan = Plan(combine(value, (1, value), (1, one)), combine(value, (2, value)))
    plan.run(3)
    assert (value[0], plan.turn) == (3, 1)
    plan.run(2)
    assert (value[0], plan.turn) == (7, 1)


@pytest.fixture
def ctrl_c_raises():
    """A process that was started in the background ignores it."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def test_a_long_plan_stops_at_ctrl_c_between_two_rounds(ctrl_c_raises):
    (first, second), one = np.zeros((2, 1)), np.ones(1)
    plan = Plan([*combine(first, (1, first), (1, one)), *combine(second, (1, second), (1, one))])
    plan.run()
    with pytest.raises(KeyboardInterrupt):
        threading.Timer(0.05, _thread.interrupt_main).start()
        plan.run(10**9)
    assert first == second < 10**9


def test_an_array_with_gaps_is_refused():
    with pytest.raises(ValueError, match="contiguous"):
        combine(np.zeros(8)[::2], (1, np.ones(4)))
