import multiprocessing
import signal
import subprocess
import sys
import threading

import pytest

from eady.runtime import background
from eady.runtime.background import Task


@pytest.fixture(autouse=True)
def one_helper(monkeypatch):
    monkeypatch.setenv("NUMBA_NUM_THREADS", "2")
    monkeypatch.setattr(background, "_helpers", background._Helpers())


def keep_the_helper_busy():
    """The task that does so, and the event that ends it."""
    started, end = threading.Event(), threading.Event()
    task = Task(lambda: started.set() or end.wait(10))
    assert started.wait(10)
    return task, end


def test_a_task_starts_before_it_is_asked_for_and_the_caller_does_the_next_while_it_waits():
    busy, end = keep_the_helper_busy()
    second = Task(lambda: end.set() or threading.current_thread())
    assert busy.result()
    assert second.result() is threading.current_thread()


def test_each_task_is_done_once_in_whatever_order_results_are_asked_for():
    done = []
    tasks = [Task(lambda number=number: done.append(number) or number) for number in range(300)]
    assert [task.result() for task in reversed(tasks)] == [*reversed(range(300))]
    assert sorted(done) == [*range(300)]


def test_a_task_that_nobody_refers_to_is_not_done():
    done = []
    busy, end = keep_the_helper_busy()
    Task(lambda: done.append("dropped"))
    _kept = Task(lambda: done.append("kept") or end.set())
    assert busy.result()
    assert done == ["kept"]


def test_with_one_core_no_thread_is_started(monkeypatch):
    monkeypatch.setenv("NUMBA_NUM_THREADS", "1")
    before = set(threading.enumerate())
    task = Task(threading.current_thread)
    assert set(threading.enumerate()) <= before
    assert task.result() is threading.current_thread()


def test_an_error_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        Task(lambda: 1 / 0).result()


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_process_has_helpers_of_its_own_and_none_of_its_parents_tasks():
    done = []
    _busy, end = keep_the_helper_busy()
    _waiting = Task(lambda: done.append("parent's"))

    def in_the_child():
        keep_the_helper_busy()[1].set()
        assert not done

    child = multiprocessing.get_context("fork").Process(target=in_the_child)
    child.start()
    child.join()
    end.set()
    assert child.exitcode == 0


def test_waiting_tasks_do_not_keep_a_program_from_ending():
    program = (
        "import time; from eady.runtime.background import Task;"
        "tasks = [Task(lambda: time.sleep(0.1) or print('done')) for _ in range(100)]"
    )
    printed = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True).stdout
    assert printed.count("done") < 100


def test_ctrl_c_waits_for_the_task_that_the_caller_is_doing():
    """Inside a compiled call it could crash numba."""
    task = Task(lambda: signal.raise_signal(signal.SIGINT) or "whole", ahead=False)
    with pytest.raises(KeyboardInterrupt):
        task.result()
    assert task.result() == "whole"
