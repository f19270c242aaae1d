"""Names and claims, on file systems with and without locks."""

import errno
import fcntl
import multiprocessing
import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import netCDF4
import numpy as np
import pytest
import xarray as xr
from support import TINY, eady, finish, start

from eady.cases import InputError, load_case
from eady.runtime import claims
from eady.runtime.files import check_output, replacing, save
from eady.runtime.netcdf import open_file

pytestmark = pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
FORK = multiprocessing.get_context("fork")
DATA = xr.Dataset({"rate": ("grid", [0.5, np.nan]), "why": ("grid", ["", "Maaß"])}, {"grid": ["tri-b", "θ"]})


def names():
    return sorted(str(path) for path in Path().rglob("*") if path.is_file())


def elsewhere(function, *arguments):
    with ThreadPoolExecutor(1) as thread:
        return thread.submit(function, *arguments).result()


@pytest.fixture(params=["locks", "no locks"])
def any_file_system(request, monkeypatch):
    def refuse(*_):
        raise OSError(errno.ENOLCK, os.strerror(errno.ENOLCK))

    if request.param == "no locks":
        monkeypatch.setattr(fcntl, "flock", refuse)


def test_a_name_is_held_from_the_check_to_the_write(any_file_system):
    Path("link.nc").symlink_to("a.nc")
    path = check_output("a.nc", force=False)
    for name in ("a.nc", "link.nc"):
        with pytest.raises(InputError, match="Another run is writing"):
            elsewhere(check_output, name, True)
    save(DATA, path)
    with pytest.raises(InputError, match="exists"):
        elsewhere(check_output, "a.nc", False)
    assert names() == ["a.nc", "link.nc"]
    with open_file("a.nc") as data:
        xr.testing.assert_identical(data, DATA)


def test_a_share_without_locks_works_on_macos():
    """There ENOTSUP is 45, and is not EOPNOTSUPP. The numbers are read on import, so this needs a process."""
    code = """if True:
        import errno, fcntl, pathlib
        errno.ENOTSUP = 45
        def refuse(*_):
            raise OSError(45, "Operation not supported")
        from eady.runtime import claims
        fcntl.flock = refuse
        claims.claim(pathlib.Path("a.nc"))
        with open("a.nc", "wb") as file:
            print(claims.lock_open_file(file), len(list(pathlib.Path().glob(".*claim"))))
    """
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == ["False", "1"]


def test_a_killed_process_leaves_nothing_in_the_way(any_file_system):
    def die():
        with replacing(check_output("a.nc", False)) as scratch:
            scratch.write_text("half")
            os._exit(9)

    process = FORK.Process(target=die)
    process.start()
    process.join()
    assert len(names()) == 2
    save(DATA, check_output("a.nc", False))
    assert names() == ["a.nc"]


def test_of_processes_that_start_together_one_writes(any_file_system):
    together, wins = FORK.Barrier(3), FORK.Array("i", 20)

    def compete():
        for i in range(len(wins)):
            together.wait(60)
            try:
                with replacing(check_output(f"{i}.txt", False)) as scratch, wins.get_lock():
                    scratch.touch()
                    wins[i] += 1
            except InputError:
                pass

    processes = [FORK.Process(target=compete) for _ in range(together.parties)]
    for process in processes:
        process.start()
    for process in processes:
        process.join()
    assert wins[:] == [1] * len(wins)


@pytest.mark.parametrize(
    ("command", "name"),
    [
        ("run baroclinic -o a.nc", "a.nc"),
        ("run baroclinic -o a.nc --resume", "a.nc"),
        ("analyze baroclinic -o a.nc --force", "a.nc"),
        ("analyze baroclinic -o a.nc --plot a.png", "a.png"),
        ("validate baroclinic -o a", "a/growth.nc"),
        ("modes baroclinic -o a.nc", "a.png"),
        ("calibrate baroclinic -o a.nc", "a.nc"),
        ("symbols baroclinic -o a.nc", "a.nc"),
        ("sweep baroclinic --vary scheme.layers=4,5 -o a.nc", "a.nc"),
        ("figures -o a", "a/symmetric.nc"),
    ],
)
def test_every_command_claims_its_names_before_the_work(command, name):
    with claims.holding():
        check_output(name, False)
        assert f"Another run is writing {name}" in elsewhere(eady, command, 2)
    assert not names()


def test_the_home_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    eady(f"run baroclinic {TINY} --set run.duration=1 --output=~/a.nc")
    Path("home/case.toml").write_text("mesh.file = '~/a.nc'\nscheme.layers = 3")
    eady("symbols ~/case.toml --operator gradient --output=~/b.nc")
    eady("symbols ~/case.toml --operator gradient --output=~draft.nc")
    assert "symbols" in eady("inspect ~/b.nc")
    assert names() == ["home/a.nc", "home/b.nc", "home/case.toml", "~draft.nc"]


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such names")
@pytest.mark.parametrize("name", [b"Maa\xdf/\xe9t\xe9.nc", b"back\\slash.nc", b"[*]" + b"n" * 249 + b".nc"])
def test_odd_names(name):
    path = Path(os.fsdecode(name))
    attributes = load_case("baroclinic", {"mesh.file": path}).attributes("spectrum")
    save(DATA.assign(file=("one", [str(path)])).assign_attrs(attributes), check_output(path, False))
    with open_file(path) as data:
        assert data["file"].item() == name.decode(errors="replace")
    assert names() == [str(path)]


@pytest.mark.parametrize("kind", ["NETCDF3_CLASSIC", "NETCDF3_64BIT_OFFSET", "NETCDF3_64BIT_DATA", "NETCDF4"])
@pytest.mark.parametrize("types", [[], ["i2"], ["i2", "f8"]])
def test_a_file_that_lacks_one_byte_is_refused(kind, types):
    with netCDF4.Dataset("a.nc", "w", format=kind) as data:
        data.note = "a long header " * 300
        data.createDimension("time", None)
        data.createDimension("x", 5)
        data.createVariable("x", "f4", "x")[:] = 1
        for dtype in types:
            data.createVariable(dtype, dtype, ("time", "x"))[:] = np.ones((4, 5))
    open_file("a.nc").close()
    for length in (Path("a.nc").stat().st_size - 1, 3000):
        os.truncate("a.nc", length)
        with pytest.raises(InputError, match="cut short"):
            open_file("a.nc")


@pytest.mark.slow
@pytest.mark.parametrize("hdf5", [{}, {"HDF5_USE_FILE_LOCKING": "TRUE"}], ids=["as the command", "as in Python"])
def test_commands_work_where_flock_fails_for_hdf5_too(hdf5, monkeypatch):
    monkeypatch.delenv("HDF5_USE_FILE_LOCKING", raising=False)
    if sys.platform != "linux" or not shutil.which("cc"):
        pytest.skip("the mock of a file system without locks needs Linux and a C compiler")
    Path("mock.c").write_text("#include <errno.h>\nint flock(int file, int how) { errno = ENOLCK; return -1; }\n")
    subprocess.run(["cc", "-shared", "-fPIC", "mock.c", "-o", "mock.so"], check=True)
    analyze = f"analyze baroclinic {TINY} -o "
    for command in (analyze + "a.nc", "inspect a.nc", f"run baroclinic {TINY} --set run.duration=1e5 -o run.nc"):
        status, output = finish(start(command, hdf5 | {"LD_PRELOAD": str(Path("mock.so").resolve())}))
        assert status == 0, output
    eady(analyze + "b.nc")
    xr.testing.assert_identical(xr.load_dataset("a.nc"), xr.load_dataset("b.nc"))
    assert names() == ["a.nc", "b.nc", "mock.c", "mock.so", "run.nc"]
