import os
import resource
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest
from scipy import sparse
from support import eady, make_case

from eady.cases import InputError
from eady.model import Model
from eady.model.stepping.factor import factorize
from eady.runtime import cgroups, limits

MB = 10**6
UNLIMITED = 9223372036854771712  # as version 1 writes it


@pytest.fixture
def job(tmp_path, monkeypatch):
    """Lays out the files by which Linux describes a process's control groups."""

    def lay_out(memberships, mounts, files):
        place = str(tmp_path / "c groups").replace(" ", r"\040")
        lines = [f"36 32 0:33 {root} {place}/{name} rw shared:9 - {system}" for root, name, system in mounts]
        Path("cgroup").write_text(memberships)
        Path("mountinfo").write_text("\n".join(["23 1 8:1 / / rw - ext4 /dev/sda1 rw", *lines]))
        for name, content in files.items():
            path = Path("c groups", name)
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(f"{content}\n")

    monkeypatch.setattr(cgroups, "_PROCESS", tmp_path)
    monkeypatch.setattr(cgroups, "cpu_quota", cgroups.cpu_quota.__wrapped__)
    monkeypatch.setattr(limits.loky, "cpu_count", lambda: 64)
    monkeypatch.delenv("NUMBA_NUM_THREADS", raising=False)
    return lay_out


def second_version(job):
    files = {
        "v2/slurm/memory.max": 900 * MB,
        "v2/slurm/cpu.max": "800000 100000",
        "v2/slurm/job/memory.max": 50 * MB,
        "v2/slurm/job/memory.current": 45 * MB,
        "v2/slurm/job/memory.stat": f"anon {20 * MB}\nactive_file {10 * MB}\ninactive_file {15 * MB}",
        "v2/slurm/job/cpu.max": "125000 50000",
        "v2/slurm/job/step/memory.max": "max",
        "v2/slurm/job/step/cpu.max": "max 100000",
        "v2/slurm/another/memory.max": MB,
    }
    job("0::/slurm/job/step\n", [("/", "v2", "cgroup2 cgroup2 rw")], files)


def first_version(job, root="/", folder="slurm/job"):
    files = {
        f"memory/{folder}/memory.limit_in_bytes": 50 * MB,
        f"memory/{folder}/memory.usage_in_bytes": 45 * MB,
        f"memory/{folder}/memory.stat": f"inactive_file 0\ntotal_active_file {10 * MB}\ntotal_inactive_file {15 * MB}",
        f"memory/{folder}/step/memory.limit_in_bytes": UNLIMITED,
        f"cpu/{folder}/cpu.cfs_quota_us": -1,
        f"cpu/{folder}/cpu.cfs_period_us": 100000,
        f"cpu/{folder}/step/cpu.cfs_quota_us": 125000,
        f"cpu/{folder}/step/cpu.cfs_period_us": 50000,
    }
    mounts = [(root, "memory", "cgroup cgroup rw,memory"), (root, "cpu", "cgroup cgroup rw,cpu,cpuacct")]
    job("4:memory:/slurm/job/step\n3:cpuset:/\n2:cpu,cpuacct:/slurm/job/step\n0::/\n", mounts, files)


def in_a_container(job):
    first_version(job, root="/slurm/job", folder=".")


@pytest.mark.parametrize("layout", [second_version, first_version, in_a_container])
def test_the_tightest_of_nested_groups_holds(job, layout):
    layout(job)
    assert limits.cores() == 3
    limits.check_memory(30 * MB)
    assert "30.0 MB is free under the limit of this job" in eady("run baroclinic", status=2)


def test_without_control_groups_the_machine_is_the_limit(job):
    assert limits.cores() == 64
    with pytest.raises(InputError, match=r"about 2\.5 PB of memory, and [\d.]+ [GT]B is free\."):
        limits.check_memory(2.5e15)


@pytest.mark.skipif(not hasattr(psutil, "RLIMIT_AS"), reason="only Linux enforces these limits")
@pytest.mark.parametrize(
    ("kind", "use", "flag"), [(resource.RLIMIT_AS, "vms", "v"), (resource.RLIMIT_DATA, "data", "d")]
)
def test_ulimit_is_seen_less_what_is_in_use(kind, use, flag):
    before = resource.getrlimit(kind)
    resource.setrlimit(kind, (getattr(psutil.Process().memory_info(), use) + 200 * MB, before[1]))
    try:
        limits.check_memory(150 * MB)
        with pytest.raises(InputError, match=f"MB is free under `ulimit -{flag}`"):
            limits.check_memory(210 * MB)
    finally:
        resource.setrlimit(kind, before)


@pytest.mark.parametrize(("asked", "expected"), [("5", 5), ("", 3)])
def test_the_user_may_choose_the_cores(job, monkeypatch, asked, expected):
    second_version(job)
    monkeypatch.setenv("NUMBA_NUM_THREADS", asked)
    assert limits.cores() == expected


@pytest.mark.parametrize("asked", ["0", "two"])
def test_a_bad_number_of_threads_is_named(monkeypatch, asked):
    monkeypatch.setitem(os.environ, "NUMBA_NUM_THREADS", asked)
    with pytest.raises(InputError, match=f"NUMBA_NUM_THREADS is '{asked}'"):
        limits.cores()


@pytest.mark.parametrize(("grid", "side"), [("tri-c", 1900), ("tri-b", 3200), ("quad-c", 3460)])
def test_a_mesh_too_large_for_superlu_is_refused_before_it_is_built(monkeypatch, grid, side):
    monkeypatch.setattr(limits, "_memory_limits", lambda: [(1e15, "")])
    monkeypatch.setattr("eady.model.equations.domain.regular_mesh", lambda *_: pytest.fail("the mesh was built"))
    with pytest.raises(InputError, match="SuperLU takes at most"):
        Model(make_case(grid=grid, nx=side, ny=side))


def test_any_other_matrix_too_large_for_superlu_is_refused_too():
    with pytest.raises(InputError, match="SuperLU takes at most"):
        factorize(sparse.coo_array((12_000_000, 12_000_000)))


def test_a_full_disk_is_named(monkeypatch):
    monkeypatch.setattr(limits.shutil, "disk_usage", lambda _: SimpleNamespace(free=3000))
    with pytest.raises(InputError, match=r"about 4\.2 MB, and its disk has 3\.0 kB free"):
        limits.check_disk(4.2e6, Path("run.nc"))
