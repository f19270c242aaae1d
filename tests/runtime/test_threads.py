import threading

import pytest

from eady.runtime.threads import in_parallel


def test_results_keep_their_order_when_a_later_item_finishes_first(monkeypatch):
    monkeypatch.setenv("NUMBA_NUM_THREADS", "2")
    second_is_done = threading.Event()
    reports = []

    def work(item):
        if item == "second":
            second_is_done.set()
        return item, second_is_done.wait(10)

    found = in_parallel(work, ["first", "second"], lambda *report: reports.append(report), "Work")
    assert found == [("first", True), ("second", True)]
    assert reports == [("Work", 1, 2), ("Work", 2, 2)]


def test_an_error_in_a_thread_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        in_parallel(lambda number: 1 / number, [1, 0, 2])
