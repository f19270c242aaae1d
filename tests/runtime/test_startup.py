import os
import shutil
import subprocess
import sys
from pathlib import Path

import numba
import pytest
from support import PACKAGES, ROOT, TINY
from threadpoolctl import threadpool_info, threadpool_limits

from eady.cases import InputError
from eady.runtime import startup

SETTINGS = ("NUMBA_CACHE_DIR", "MPLCONFIGDIR", "XDG_CACHE_HOME", "XDG_CONFIG_HOME", "GOMP_SPINCOUNT", "OMP_WAIT_POLICY")


@pytest.fixture
def environment(tmp_path, monkeypatch):
    """A fresh environment, which is thrown away. Its home does not exist yet."""
    fresh = {"HOME": str(tmp_path / "home")}
    monkeypatch.setattr(os, "environ", fresh)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    monkeypatch.setattr(numba.config, "CACHE_DIR", numba.config.CACHE_DIR)
    monkeypatch.setattr(startup, "_private_folder", startup._private_folder.__wrapped__)
    return fresh


@pytest.mark.parametrize(
    ("given", "spin"), [({}, "3000"), ({"GOMP_SPINCOUNT": "7"}, "7"), ({"OMP_WAIT_POLICY": "active"}, None)]
)
def test_threads_spin_briefly_unless_the_user_has_chosen(environment, given, spin):
    environment |= given
    startup.prepare_libraries()
    assert environment.get("GOMP_SPINCOUNT") == spin
    assert not {"NUMBA_CACHE_DIR", "MPLCONFIGDIR"} & environment.keys()


@pytest.mark.parametrize(("given", "threads"), [({}, 1), ({"OMP_NUM_THREADS": "2"}, 2)])
def test_blas_keeps_to_the_quota_unless_the_user_has_chosen(environment, monkeypatch, given, threads):
    environment |= given
    monkeypatch.setattr(startup, "granted_cores", lambda: 1)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {0, 1}, raising=False)
    with threadpool_limits(2, "blas"):
        startup.prepare_libraries()
        assert {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"} == {threads}
    assert environment.get("OPENBLAS_NUM_THREADS") == (None if given else "1")


def test_without_a_home_caches_go_to_the_same_private_folder_each_time(environment, tmp_path):
    Path("home").touch()
    for _ in range(2):
        environment |= {"NUMBA_CACHE_DIR": str(tmp_path / "home" / "stale"), "MPLCONFIGDIR": str(tmp_path / "mine")}
        startup.prepare_libraries()
        assert environment["NUMBA_CACHE_DIR"] == str(tmp_path / f"eady-cache-{os.getuid()}" / "numba")
        assert environment["NUMBA_CACHE_DIR"] == numba.config.CACHE_DIR
        assert environment["MPLCONFIGDIR"] == str(tmp_path / "mine")


@pytest.mark.parametrize("fault", ["open to all", "a link"])
def test_code_is_not_loaded_from_a_folder_that_others_could_fill(environment, fault):
    Path("home").touch()
    usual = Path(f"eady-cache-{os.getuid()}").absolute()
    if fault == "a link":
        Path("elsewhere").mkdir(mode=0o700)
        usual.symlink_to("elsewhere")
    else:
        usual.mkdir()
        usual.chmod(0o777)
    startup.prepare_libraries()
    folder = Path(environment["NUMBA_CACHE_DIR"]).parent
    assert folder != usual
    assert folder.stat().st_mode & 0o777 == 0o700


def test_with_nowhere_to_write_the_remedy_is_named(environment, monkeypatch):
    Path("home").touch()
    monkeypatch.setattr("tempfile.gettempdir", lambda: Path("missing").resolve(strict=True))
    with pytest.raises(InputError, match="Set TMPDIR"):
        startup.prepare_libraries()


@pytest.fixture
def read_only(tmp_path):
    """Runs Python on a copy of eady that it cannot write to, with such a home too."""
    for package in PACKAGES:
        shutil.copytree(ROOT / package, f"locked/eady/{package}", ignore=shutil.ignore_patterns("__pycache__"))
    Path("locked/eady/__init__.py").touch()  # so that the copy comes before any installed eady
    Path("temporary").mkdir()
    folders = [path for path in (Path("locked"), *Path("locked").rglob("*")) if path.is_dir()]
    for folder in folders:
        folder.chmod(0o555)
    # Root may write anywhere, unless it gives up that privilege.
    prefix = [] if os.getuid() else ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"]
    if prefix and (not shutil.which("setpriv") or subprocess.run([*prefix, "true"]).returncode):
        pytest.skip("root cannot give up its right to write here")
    locked = str(tmp_path / "locked")
    settings = {name: value for name, value in os.environ.items() if name not in SETTINGS}
    settings |= {"HOME": locked, "PYTHONPATH": locked, "TMPDIR": str(tmp_path / "temporary")}

    def python(*arguments):
        done = subprocess.run([*prefix, sys.executable, *arguments], env=settings, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        assert not list(Path("locked").rglob("__pycache__"))
        return done

    yield python
    for folder in folders:
        folder.chmod(0o755)


@pytest.mark.parametrize("module", ["eady.model", "numba, eady.analysis.fourier.solvers.roots"])
def test_each_route_loads_from_a_read_only_install_and_home(read_only, module):
    code = f"import os, {module}, matplotlib; print(os.environ['GOMP_SPINCOUNT'], matplotlib.get_cachedir())"
    done = read_only("-c", code)
    assert done.stdout.split() == ["3000", str(Path(f"temporary/eady-cache-{os.getuid()}/matplotlib").resolve())]
    assert not done.stderr


@pytest.mark.slow
def test_validate_works_from_a_read_only_install_and_home_and_keeps_its_kernels(read_only):
    done = read_only("-m", "eady.cli", "validate", "baroclinic", *TINY.split())
    assert "matplotlib" not in done.stderr.lower()
    assert Path("baroclinic-validation/growth.png").is_file()
    assert list(Path("temporary").rglob("*.nbc"))
