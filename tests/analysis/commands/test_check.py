import json
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from support import GRIDS, ROOT, case_id, eady, in_units, make_case, reference_cases

from eady.analysis import analyze, check, modes
from eady.analysis.datasets.verdict import remedies
from eady.cases import import_case, load_case, shipped_cases
from eady.cli.outputs import Outputs

VERDICTS = reference_cases("verdicts")
FAST_FLOW = {"spacing": 6250, "viscosity": 0.007, "dt": 720, "flow_shift": 1.25}
WITH_CAUSE = {"onset": False, "remedies": False, "confirm": False}
SEARCH_ONLY = WITH_CAUSE | {"cause": False}


def own_flow(case):
    return {"angles": [case.physics.flow_angle], "shifts": [case.physics.flow_shift]}


@pytest.mark.parametrize(
    "line", [VERDICTS[1], *(pytest.param(VERDICTS[i], marks=pytest.mark.slow) for i in (0, 2, 3, 4))], ids=case_id
)
def test_the_verdicts_on_production_set_ups(line):
    found = check(line["case"], **own_flow(line["case"]), **SEARCH_ONLY)
    for name in ("spurious_growth_rate", "physical_peak"):
        assert found[name].item() == pytest.approx(line[name], rel=0.03, abs=0)
    assert in_units(found, "true_peak") == pytest.approx(0.30861, abs=1e-4)


def test_the_search_finds_more_than_a_dense_scan_and_its_mode_is_there():
    case = make_case(grid="hex-c", layers=5, flow_angle=23, flow_shift=0.4, viscosity=0.001, nx=24, ny=24)
    found, scan = check(case, **own_flow(case), **SEARCH_ONLY), modes(case)
    sampled = in_units(scan, "mode_growth_rate")[scan["mode_label"] == "spurious"].max()
    assert sampled <= in_units(found, "spurious_growth_rate") < 1.2 * sampled
    there = analyze(case, wavevectors=[found["spurious_kx"], found["spurious_ky"]])
    assert there["growth_rate"].item() == pytest.approx(found["spurious_growth_rate"].item(), rel=1e-5)


@pytest.mark.parametrize(
    ("name", "keys", "cause"),
    [
        pytest.param("icon-r2b9", FAST_FLOW, "time step", marks=pytest.mark.slow),
        pytest.param("icon-r2b9", FAST_FLOW | {"layers": 5}, "time step", marks=pytest.mark.slow),
        pytest.param("bc1", {"grid": "hex-c"}, "grid", marks=pytest.mark.slow),
        ("baroclinic", {"grid": "ideal", "layers": 6}, "layers"),
        ("baroclinic", {"layers": 6, "harmonic_viscosity": 3000, "backscatter": 3, "viscosity": 0.05}, "friction"),
        ("hollingsworth", {"layers": 3}, "grid"),
        pytest.param("fesom2", {"flow_angle": 45, "flow_shift": 0.5, "depth": 6250}, "grid", marks=pytest.mark.slow),
    ],
)
def test_the_cause(name, keys, cause):
    case = make_case(name, **keys)
    found = check(case, **own_flow(case), **WITH_CAUSE)
    assert found.attrs["cause"] == cause
    assert found["growth_without"][found["removed"] == cause] < found["spurious_growth_rate"] / 2
    if name in ("fesom2", "hollingsworth"):
        assert found.attrs["operator"] == "momentum_advection"


def test_the_command_gives_remedies_that_work(monkeypatch):
    command = "check mpas --set scheme.layers=3 --set mesh.spacing=25000 --angles 20 --shifts 0.3 --no-cause --no-onset"
    output = eady(f"{command} -o out --fail-above 30d", status=3)
    for words in ("FALSE GROWTH", "days", "spacings", "confirms the false mode", "not how large it gets"):
        assert words in output
    assert Path("out/check.png").is_file()
    assert output.split("Wrote")[0].split("FALSE")[1] in eady("inspect out/check.nc")
    printed, found = re.findall(r"(?m)^ +(--set .*)", output), xr.load_dataset("out/check.nc")
    assert len(printed) == found.sizes["remedy"] > 0
    assert len({frozenset(one["keys"]) for one in remedies(found)}) == len(printed)
    monkeypatch.setattr(Outputs, "write", lambda *_, **__: None)  # Each picture would take a second.
    for settings, remedy in zip(printed, remedies(found), strict=True):
        text = eady(f"{command} {settings} -o again --force --json --no-confirm --fail-above 0.01")
        again = json.loads(text[text.index("{") :])
        assert again["verdict"] == "clean"
        assert again["cause"] is again["onset_speed"] is None
        assert remedy["spurious_growth_rate"] == pytest.approx(again["spurious_growth_rate"], rel=0.05)
        assert remedy["cost"] == pytest.approx(1 - again["resolved_peak"] / found["resolved_peak"].item(), abs=1e-3)


def test_a_clean_scheme_says_so():
    output = eady(
        "check hollingsworth --set scheme.momentum=een-corrected --set scheme.layers=3 --angles 10 --shifts 0"
    )
    assert "CLEAN" in output
    assert "continuous equations are stable" in output


def test_the_default_flows_include_the_cases_own():
    found = check(make_case(grid="quad-a", layers=2, flow_angle=7, flow_shift=0.5), **SEARCH_ONLY)
    assert set(found["flow_angle"].values) == {7, 0, 22.5, 45, 67.5}
    assert set(found["flow_shift"].values) == {0, 0.25, 0.5}
    worst = found.isel(background=np.argmax(found["flow_spurious"].values))
    Path("worst.toml").write_text(found.attrs["case"])
    physics = load_case("worst.toml").physics
    assert (physics.flow_angle, physics.flow_shift) == (worst["flow_angle"], worst["flow_shift"])
    assert worst["flow_spurious"] == found["spurious_growth_rate"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--angles 1,x", "--angles"),
        ("--shifts 1e9", "flow_shift"),
        ("--fail-above -1", "no growth rate"),
        ("--threshold 0", "threshold"),
        ("--threshold 30x", "30d"),
    ],
)
def test_bad_options_are_refused(options, message):
    assert message in eady(f"check mpas {options}", status=2)


@pytest.mark.slow
@pytest.mark.parametrize("richardson", [100, 0.5])
@pytest.mark.parametrize("grid", GRIDS)
def test_the_best_on_each_grid_is_clean(grid, richardson):
    found = check(make_case(f"best-{grid}", richardson=richardson), **SEARCH_ONLY)
    stated = re.search(r"no false growth above (\S+) M", shipped_cases()[f"best-{grid}"])[1]
    assert stated == ("0.011" if grid == "hex-c" else "0.01")  # On hex-c the layers keep a narrow mode at 0.0107.
    assert in_units(found, "spurious_growth_rate") <= float(stated)
    assert found["physical_peak"] / found["true_peak"] > (0.9 if richardson > 1 else 0.3)


def edited(folder, lines):
    """The example's namelists, with each printed line in the place of its setting."""
    shutil.rmtree("edited", ignore_errors=True)
    shutil.copytree(folder, "edited")
    for line in lines:
        file, group, name, value = re.fullmatch(r"(\S+) &(\w+): (\S+) = (.*)", line).groups()
        text = Path("edited", file).read_text()
        text = re.sub(rf"(?ims)^\s*{name}\s*=.*?(?=^\s*(\w+\s*=|/))", "", text)
        text, found = re.subn(rf"(?im)^\s*&{group}\b.*", lambda match: f"{match[0]}\n{name} = {value}", text)  # noqa: B023
        Path("edited", file).write_text(text if found else f"{text}\n&{group}\n{name} = {value}\n/\n")
    return "edited"


@pytest.mark.slow
@pytest.mark.parametrize(("model", "spacing"), [("fesom", 6000), ("mpas", 6000), ("icon", 7490)])
def test_the_namelist_lines_of_each_remedy_import_to_a_case_that_passes(model, spacing):
    folder, keys = ROOT / "examples" / "namelists" / model, {"mesh.spacing": spacing, "scheme.layers": 16}
    Path("model.toml").write_text(import_case(folder, keys).text)
    flows = {"angles": [15, 30], "shifts": [0.25]}
    found = check(load_case("model.toml"), source="model.toml", cause=False, onset=False, **flows)
    assert found.attrs["confirmed"]
    assert remedies(found)
    for remedy in remedies(found):
        case = import_case(edited(folder, remedy["namelist_lines"]), keys).case
        assert case.settings() == pytest.approx(load_case("model.toml", remedy["keys"]).settings())
        left = in_units(check(case, **flows, **SEARCH_ONLY), "spurious_growth_rate")
        assert (left <= 0.01) == remedy["suffices"]
        assert remedy["cost"] > -0.05
