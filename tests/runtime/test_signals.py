import signal
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
import xarray as xr
from xarray.backends import locks

from eady.runtime.files import save
from eady.runtime.netcdf import open_file
from eady.runtime.signals import uninterrupted


@pytest.fixture
def sigterm_exits():
    def leave(number, _):
        raise SystemExit(number)

    before = signal.signal(signal.SIGTERM, leave)
    yield
    signal.signal(signal.SIGTERM, before)


@pytest.mark.parametrize(("number", "stop"), [(signal.SIGINT, KeyboardInterrupt), (signal.SIGTERM, SystemExit)])
def test_a_signal_waits_for_the_end_of_the_outermost_block(number, stop, sigterm_exits):
    before = signal.getsignal(number)
    done = []
    with pytest.raises(stop), uninterrupted():
        with uninterrupted():
            signal.raise_signal(number)
            done.append("inner")
        done.append("outer")
    assert done == ["inner", "outer"]
    assert signal.getsignal(number) is before


def test_an_error_in_the_block_does_not_lose_the_signal():
    with pytest.raises(KeyboardInterrupt), uninterrupted():
        signal.raise_signal(signal.SIGINT)
        raise ValueError


def test_other_threads_may_use_it():
    with ThreadPoolExecutor(1) as thread:
        assert thread.submit(uninterrupted()(abs), -3).result() == 3


@pytest.mark.parametrize("work", ["save", "open"])
def test_ctrl_c_while_xarray_holds_its_lock_leaves_no_lock_taken_and_a_whole_file(work, monkeypatch):
    data = xr.Dataset({"rate": ("sample", [0.5, 0.25])}, {"sample": [1, 2]})
    if work == "open":
        save(data, "a.nc")
    release = locks.CombinedLock.release
    released = []

    def release_after_ctrl_c(lock):
        try:
            signal.raise_signal(signal.SIGINT)
            released.append(True)
        except KeyboardInterrupt:  # Raised here, it would skip the release, and this test would hang.
            released.append(False)
        release(lock)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(locks.CombinedLock, "release", release_after_ctrl_c)
        save(data, "a.nc") if work == "save" else open_file("a.nc")
    assert released and all(released)
    assert [path.name for path in Path().iterdir()] == ["a.nc"]
    assert xr.load_dataset("a.nc")["rate"].values.tolist() == [0.5, 0.25]
