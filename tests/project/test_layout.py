import ast
import functools
import graphlib
import importlib.util
import subprocess
import sys
from pathlib import Path

import pytest
from support import PACKAGES, PYPROJECT, ROOT

from eady.analysis.fourier import steps as fourier_steps
from eady.analysis.fourier.symbols.registry import CLOSED_FORMS
from eady.cases import variants
from eady.cases.catalogue import STEPPINGS, paper_variants
from eady.model.schemes import SCHEMES
from eady.model.stepping import models

SOURCE = [path for package in PACKAGES for path in (ROOT / package).rglob("*.py")]
SOURCE_FOLDERS = {path.parent.relative_to(ROOT) for path in SOURCE}
# What each folder may import, besides `runtime`.
ALLOWED = {
    "runtime": "",
    "ocean": "ocean",
    "cases": "ocean cases",
    "mesh": "mesh",
    "model": "cases mesh model",
    "model/engine": "mesh model.engine",
    "model/schemes": "cases mesh model.engine model.schemes",
    "model/equations": "cases mesh model.engine model.schemes model.equations",
    "model/stepping": "cases model.engine model.schemes model.equations model.system model.stepping",
    "analysis": "ocean cases mesh model analysis",
    "analysis/datasets": "ocean cases mesh analysis.tolerances analysis.datasets",
    "analysis/fourier": "cases analysis.tolerances analysis.variations analysis.fourier",
    "analysis/fourier/symbols": "cases analysis.fourier.symbols",
    "analysis/simulation": "cases mesh model analysis.datasets analysis.simulation",
    "analysis/bridge": "cases mesh model analysis.datasets analysis.fourier analysis.bridge",
}


@functools.cache
def imports(path):
    names = []
    package = ".".join(["eady", *path.relative_to(ROOT).parts[:-1]])
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            module = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            names += [f"{module}.{alias.name}" for alias in node.names]
    return names


@pytest.mark.parametrize("folder", ALLOWED)
def test_imports_run_one_way(folder):
    ours = {name for path in (ROOT / folder).rglob("*.py") for name in imports(path) if name.startswith("eady")}
    assert ours
    allowed = tuple(f"eady.{part}" for part in ["runtime", *ALLOWED[folder].split()])
    assert not {name for name in ours if not name.startswith(allowed)}


def test_no_file_is_in_a_cycle_of_imports():
    """Imports inside functions and for type checking count too."""
    modules = {".".join(["eady", *path.relative_to(ROOT).with_suffix("").parts]): path for path in SOURCE}
    modules = {name.removesuffix(".__init__"): path for name, path in modules.items()}

    def module_of(name):
        return name if name in modules else module_of(name.rpartition(".")[0])

    needs = {
        name: {module_of(imported) for imported in imports(path) if imported.startswith("eady.")}
        for name, path in modules.items()
    }
    assert len(list(graphlib.TopologicalSorter(needs).static_order())) == len(SOURCE)


@pytest.mark.parametrize(
    ("modules", "forbidden"),
    [
        ("eady.analysis.fourier.solvers.fastest, eady.analysis.fourier.symbols.registry", ("eady.model", "eady.mesh")),
        ("eady.analysis.simulation.simulate", ("eady.analysis.fourier", "eady.cases.importers", "f90nml")),
        ("eady.cli.commands", ("numpy", "numba", "xarray", "matplotlib")),
    ],
)
def test_importing_does_not_load(modules, forbidden):
    loaded = subprocess.check_output([sys.executable, "-c", f"import sys, {modules}; print(*sys.modules)"], text=True)
    assert not [name for name in loaded.split() if name.startswith(forbidden)]


def test_no_file_has_both_fastmath_and_complex_numbers():
    """numba compiles complex arithmetic once in a process, with the flags of the first function that uses it.

    Results would then depend on the order in which commands filled its cache.
    """
    texts = {path.name: text for path in SOURCE if "fastmath" in (text := path.read_text())}
    assert texts
    assert not [name for name, text in texts.items() if "complex" in text]


def test_every_subpackage_is_installed():
    found = {".".join(["eady", *folder.parts]) for folder in SOURCE_FOLDERS}
    assert found == set(PYPROJECT["tool"]["setuptools"]["packages"])


def test_both_routes_have_every_variant_and_step():
    assert (len(paper_variants()), len(variants())) == (20, 38)
    assert fourier_steps.STEPS.keys() == models.STEPS.keys() == set(STEPPINGS) - {"exact"}
    assert {(variant.grid, variant.momentum) for variant in variants()} <= SCHEMES.keys() & CLOSED_FORMS.keys()


def test_the_tests_mirror_the_folders_of_the_source():
    """`tests/project` holds the tests of the project as a whole."""
    tested = {path.parent.relative_to(ROOT / "tests") for path in (ROOT / "tests").rglob("test_*.py")}
    assert tested - {Path("project")} == SOURCE_FOLDERS
