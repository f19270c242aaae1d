"""What several test files share."""

import contextlib
import json
import os
import shlex
import subprocess
import sys
import time
import tomllib
from pathlib import Path

import numpy as np
import pytest
from typer.testing import CliRunner

from eady import analysis
from eady.cases import load_case, variants
from eady.cases.importers import expressible, namelist_lines, origin
from eady.cases.schema import KEYS
from eady.cli.commands import app

ROOT = Path(__file__).parents[1]
PYPROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())
PACKAGES = list(PYPROJECT["tool"]["setuptools"]["package-dir"].values())  # the top folders of the source
DATA = ROOT / "tests" / "data"
COLUMNS = DATA / "faults" / "columns"
SPIRAL = DATA / "spiral.csv"
SECTIONS = {key.partition(".")[2]: key for key in KEYS}
UNROUND = {"coriolis": 1.3e-4, "buoyancy_frequency": 1.7e-3, "depth": 2900, "flow_angle": 23, "flow_shift": 0.17}
STRETCHED = [130, 210, 340, 520, 700, 1000]
COLUMN = {"profile": "thermocline", "thicknesses": STRETCHED, "coriolis": -1.2e-4, "flow_angle": 23, "flow_shift": 0.17}
MIXING = {"harmonic_viscosity": 3, "harmonic_diffusivity": 2, "vertical_viscosity": 7e-3, "vertical_diffusivity": 2e-3}
VEERING = COLUMN | {"profile": SPIRAL, "bottom_drag": 0.02}
EDDIES = {"gm": 900, "redi": 700, "deep_share": 0.4, "critical_slope": 1.5e-3, "redi_floor": 200}
STEP_GRIDS = {
    "fesom": "tri-b",
    "fesom-2.5": "quad-b",
    "fesom-ab3": "tri-b",
    "mpas-split": "hex-c",
    "mpas-ab2": "hex-c",
    "icon": "tri-c",
}
every_step = pytest.mark.parametrize("stepping", STEP_GRIDS)
TINY = "--set mesh.nx=6 --set mesh.ny=6 --set mesh.spacing=25000 --set scheme.layers=5"

every_variant = pytest.mark.parametrize("variant", variants(), ids=str)
every_scheme = pytest.mark.parametrize("variant", [v for v in variants() if v.buoyancy_order == 2], ids=str)
GRIDS = list(dict.fromkeys(variant.grid for variant in variants()))


def make_case(name="baroclinic", variant=None, dissipation=None, **keys):
    """A shipped case with keys given by their last names."""
    if dissipation is not None:
        keys |= {"viscosity": dissipation, "diffusivity": dissipation}
    return load_case(name, (variant.settings if variant else {}) | {SECTIONS[k]: v for k, v in keys.items()})


def in_units(dataset, name="growth_rate"):
    return dataset[name].values / dataset.attrs["growth_unit"]


def unit_vector(degrees):
    return np.array([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))])


def shared(name):
    path = ROOT.parent / "shared" / name
    if not path.exists():
        pytest.skip(f"{name} may not be redistributed, and no folder `shared` with it stands beside the checkout")
    return path


def eady(command, status=0):
    """Run a command in this process, and return what it printed."""
    result = CliRunner().invoke(app, shlex.split(command), catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result.output


def start(command, environment=None, **options):
    """Start a command as a process of its own."""
    arguments = [sys.executable, "-m", "eady.cli", *shlex.split(command)]
    environment = os.environ | (environment or {})
    return subprocess.Popen(
        arguments, env=environment, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, **options
    )


def finish(process):
    try:
        output = process.communicate(timeout=600)[0]
    finally:
        process.kill()  # if it hangs
    assert "Traceback" not in output, output
    return process.returncode, output


def wait_until(condition, process):
    for _ in range(60_000):
        if condition():
            return
        assert process.poll() is None, process.communicate()[0]
        time.sleep(0.005)
    process.kill()
    pytest.fail("the process made no progress")


def reference_cases(name):
    """The lines of a file in tests/data, each with the `case` of its settings."""
    lines = [json.loads(line) for line in (DATA / f"{name}.jsonl").read_text().splitlines()]
    for line in lines:
        file = line["settings"].get("physics.profile")
        profile = {"physics.profile": SPIRAL if file == SPIRAL.name else Path(file).stem} if file else {}
        line["case"] = load_case("baroclinic", line["settings"] | profile)
    return lines


def case_id(line):
    scheme = line["case"].scheme
    return f"{scheme.variant} {scheme.vertical} {scheme.stepping}"


def stepped_case(stepping, **keys):
    """A small case with a model's step, in which every term of that step is at work."""
    grid = STEP_GRIDS[stepping]
    order = {} if grid == "tri-c" else {"buoyancy_order": 3, "upwinding": 0.6}
    small = {"nx": 6, "ny": 6, "spacing": 30000, "thicknesses": STRETCHED, "richardson": 6, "dt": 500}
    flow = {"coriolis": 1.3e-4, "flow_angle": 23, "flow_shift": 0.17, "dissipation": 0.002}
    return make_case(grid=grid, stepping=stepping, **small | flow | order | MIXING | keys)


@contextlib.contextmanager
def dask_cluster(workers):
    dask = [sys.executable, "-m", "dask"]
    local = [
        "--host",
        "127.0.0.1",
        "--no-dashboard",
        "--dashboard-address",
        "127.0.0.1:0",
        "--scheduler-file",
        "cluster.json",
    ]
    cluster = [subprocess.Popen([*dask, "scheduler", "--port", "0", *local])]
    try:
        wait_until(lambda: Path("cluster.json").exists() and Path("cluster.json").read_text().endswith("}"), cluster[0])
        address = json.loads(Path("cluster.json").read_text())["address"]
        cluster += [
            subprocess.Popen([*dask, "worker", "--nthreads", "1", "--no-nanny", *local]) for _ in range(workers)
        ]
        yield address, cluster
    finally:
        for process in cluster:
            process.kill()
            process.wait()


def case_with_table(text, **keys):
    """A case whose profile is this table."""
    Path("p.csv").write_text(text)
    return make_case(profile="p.csv", **keys)


def column_in(name, layers=4, **settings):
    """The water column of a file in `COLUMNS`, top first."""
    layering = {"scheme.layers": layers} if layers else {}
    return analysis.inspect(COLUMNS / name, layering | settings).isel(z=slice(None, None, -1))


def lines_for(changes, source="case.toml"):
    """The namelist lines that make these changes to an imported case."""
    case = load_case(source)
    return namelist_lines(origin(source), case, expressible(origin(source), case, changes))


def case_with_closures(grid, **keys):
    """A small case with a veering flow, and with all the closures that the grid can have."""
    small = {"nx": 6, "ny": 4, "spacing": 30000}
    return make_case(grid=grid, **VEERING | small | (EDDIES if grid in ("tri-b", "ideal") else {}) | keys)
