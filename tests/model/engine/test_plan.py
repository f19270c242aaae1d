import _thread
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


def test_an_endless_plan_stops_at_ctrl_c_between_two_rounds():
    (first, second), one = np.zeros((2, 1)), np.ones(1)
    plan = Plan([*combine(first, (1, first), (1, one)), *combine(second, (1, second), (1, one))])
    plan.run()
    with pytest.raises(KeyboardInterrupt):
        threading.Timer(0.05, _thread.interrupt_main).start()
        plan.run(10**15)
    assert first == second


def test_an_array_with_gaps_is_refused():
    with pytest.raises(ValueError, match="contiguous"):
        combine(np.zeros(8)[::2], (1, np.ones(4)))
