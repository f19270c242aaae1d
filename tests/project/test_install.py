"""Each slow test installs eady into an environment of its own, and so needs a package index."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from support import PACKAGES, PYPROJECT, ROOT, TINY

from eady.cases import shipped_cases
from eady.cases.water.profile import real_profiles

PROJECT = PYPROJECT["project"]
EVERYWHERE = [requirement for requirement in PROJECT["dependencies"] if ";" not in requirement]
USE_EVERYTHING = """
import importlib, pkgutil, eady
from eady.cases import load_case, shipped_cases
from eady.cases.water.profile import real_profiles

for module in pkgutil.walk_packages(eady.__path__, "eady."):
    try:
        if not module.name.endswith("__main__"):
            importlib.import_module(module.name)
    except ModuleNotFoundError as error:
        assert error.name == "sympy", error  # an extra
cases = [load_case(name) for name in shipped_cases()]
cases += [load_case("baroclinic", {"physics.profile": name}) for name in real_profiles()]
print(len(cases))
"""


def call(*command):
    done = subprocess.run(list(map(str, command)), stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    assert done.returncode == 0, done.stdout
    return done.stdout


@pytest.fixture
def clone(tmp_path, monkeypatch):
    """The committed source. The environment `env` stands beside it, and is removed afterwards for its size."""
    if not (ROOT / ".git").exists():
        pytest.skip("this is not a git checkout")
    monkeypatch.delenv("PYTHONPATH", raising=False)
    call("git", "clone", "--quiet", ROOT, "clone")
    call(sys.executable, "-m", "venv", "env")
    yield tmp_path / "clone"
    shutil.rmtree(tmp_path / "env")


def test_every_dependency_states_its_lowest_version():
    assert all(re.fullmatch(r"[\w-]+>=[\d.]+", requirement) for requirement in EVERYWHERE)


@pytest.mark.parametrize(("system", "machine"), [("darwin", "x86_64"), ("darwin", "arm64"), ("linux", "x86_64")])
def test_only_intel_macs_keep_an_older_numba(system, machine):
    platform = {"sys_platform": system, "platform_machine": machine}
    numba = [each for each in map(Requirement, PROJECT["dependencies"]) if each.name == "numba"]
    limits = [each.specifier for each in numba if not each.marker or each.marker.evaluate(platform)]
    assert all("0.62.1" in limit for limit in limits)
    assert all("0.63.0" in limit for limit in limits) == ((system, machine) != ("darwin", "x86_64"))


@pytest.mark.slow
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_works_when_installed_elsewhere(source, clone):
    target = f"git+{clone.as_uri()}"
    if source == "wheel":
        call(sys.executable, "-m", "build", "--wheel", "--outdir", "dist", clone)
        target = next(Path("dist").glob("*.whl"))
    call("env/bin/pip", "install", "--quiet", target)
    committed = call("git", "-C", clone, "ls-files", *PACKAGES).splitlines()
    clone.rename("out-of-reach")

    (installed,) = Path("env").glob("lib/*/site-packages/eady")
    assert [name for name in committed if not (installed / name).is_file()] == []
    assert int(call("env/bin/python", "-c", USE_EVERYTHING).split()[-1]) == len(shipped_cases()) + len(real_profiles())
    assert call("env/bin/eady", "--version").split() == ["eady", PROJECT["version"]]

    Path("model.py").write_text("raise SystemExit('a user\\'s own file shadowed the package')")
    call("env/bin/eady", "validate", "baroclinic")
    assert Path("baroclinic-validation/growth.png").is_file()


@pytest.mark.slow
@pytest.mark.skipif(sys.version_info >= (3, 13), reason="the lowest versions have no wheels for this Python")
def test_works_with_the_lowest_stated_versions(clone):
    lowest = [requirement.replace(">=", "==") for requirement in EVERYWHERE]
    call("env/bin/pip", "install", "--quiet", "--no-compile", clone, *lowest)
    assert "validate" in call("env/bin/eady", "--help")
    assert "--resume" in call("env/bin/eady", "run", "--help")
    output = call("env/bin/eady", "run", "baroclinic", *TINY.split(), "-o", "run.nc")
    output += call("env/bin/eady", "validate", "baroclinic", *TINY.split())
    assert not re.search(r"\wWarning|Traceback|Exception ignored", output), output
    assert Path("baroclinic-validation/growth.png").is_file()

    # Some libraries are used by other commands alone, and an old threadpoolctl silently finds no BLAS.
    call("env/bin/python", "-c", "import f90nml, filelock, gsw, loky, yaml")
    call("env/bin/python", "-c", "import numpy, threadpoolctl; assert threadpoolctl.threadpool_info()")
