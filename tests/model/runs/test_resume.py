"""Runs whose files, or whose inputs, have been moved or touched."""

import shutil
from pathlib import Path

import netCDF4
import numpy as np
import pytest
import xarray as xr
from support import SPIRAL, make_case

from eady.cases import InputError, load_case
from eady.model import run
from eady.runtime.netcdf import open_file

KEYS = {"nx": 4, "ny": 4, "layers": 4, "spacing": 40000, "dt": 2000, "output_interval": 1e4}
PROFILE = "depth,N2,u\n0,2e-6,0.2\n1500,1e-6,0.1\n4000,1e-6,0\n"
PLUGIN = """
from eady.model import register, schemes
from resumed_factor import FACTOR

@register("tri-b", "resumed")
class Mine(schemes.TriBFdv):
    def coriolis(self, u):
        return super().coriolis(u) * FACTOR * 1.0
"""
CASE = """
physics.profile = "profile.csv"
scheme = {plugin = "mine.py", momentum = "resumed", layers = 4}
mesh.file = "mesh.nc"
run = {dt = 1000, output_interval = 1e4}
"""


@pytest.fixture(scope="module")
def originals(tmp_path_factory):
    folder = tmp_path_factory.mktemp("runs")
    for name, duration in (("short.nc", 3.3e4), ("long.nc", 6e4)):
        run(make_case(duration=duration, **KEYS), folder / name).close()
    return folder


@pytest.fixture
def short(originals):
    return Path(shutil.copy(originals / "short.nc", "run.nc"))


def resume():
    return run(make_case(duration=6e4, **KEYS), "run.nc", resume=True)


def rewrite(change, **options):
    """As NCO does it: a new file, with the variables in alphabetical order and a longer history."""
    data = change(xr.load_dataset("run.nc", decode_times=False))
    data = data[sorted(data.variables)].assign_attrs(history=f"ncks in.nc out.nc\n{data.attrs['history']}")
    data.encoding = {}
    options = {"format": "NETCDF3_64BIT", "unlimited_dims": set(data.dims) & {"time"}} | options
    data.to_netcdf("run.nc", engine="netcdf4", **options)


def add(*dimensions):
    with netCDF4.Dataset("run.nc", "a") as data:
        data.createVariable("mine", "f4", dimensions)[:] = np.ones([len(data.dimensions[d]) for d in dimensions])


@pytest.mark.parametrize(
    ("touch", "message"),
    [
        (lambda: add("time", "z"), "has added mine.*ncks -x -v mine"),
        (lambda: rewrite(lambda data: data.drop_vars(["u", "step"])), "subset, without step, u"),
        (lambda: rewrite(lambda data: data.drop_vars("mesh_periods")), "without its mesh"),
        (lambda: rewrite(lambda data: data.isel(z=[0, 1])), "has been cut"),
        (lambda: rewrite(lambda data: data.isel(time=[0, 2, 4])), "some of the run's times"),
        (lambda: rewrite(lambda data: data.isel(time=[-1])), "some of the run's times"),
        (lambda: rewrite(lambda data: data.isel(time=-1)), "without records"),
        (lambda: rewrite(lambda data: data, format="NETCDF4"), "another format"),
        (lambda: rewrite(lambda data: data, encoding={"v": {"dtype": "f4"}}), "v has .* lost precision"),
        (lambda: rewrite(lambda data: data.assign(u=data["u"] * 2)), "altered, as its energy shows"),
        (lambda: rewrite(lambda data: data.assign_attrs(case="")), "another case"),
        (lambda: rewrite(lambda data: data.assign_attrs(case="[")), "`case` is missing or damaged"),
    ],
)
def test_a_file_that_cannot_go_on_is_left_as_it_is(short, touch, message):
    touch()
    before = short.read_bytes()
    with pytest.raises(InputError, match=message):
        resume()
    assert short.read_bytes() == before


@pytest.mark.parametrize("touch", [lambda: add("z"), lambda: rewrite(lambda data: data.isel(time=[0, 1]))])
def test_a_file_that_is_still_a_whole_run_goes_on(short, originals, touch):
    touch()
    with resume() as resumed, open_file(originals / "long.nc") as whole:
        xr.testing.assert_equal(resumed.drop_vars("mine", errors="ignore"), whole)
        assert "mine" not in resumed or (resumed["mine"] == 1).all()


def test_time_is_a_cf_axis_in_the_file_and_seconds_in_python(short):
    with resume() as result, xr.open_dataset(short) as decoded:
        assert result["time"].values.tolist() == [0, 1e4, 2e4, 3e4, 4e4, 5e4, 6e4]
        assert (np.diff(decoded["time"]) == np.timedelta64(10_000, "s")).all()
        assert result["thickness"].values == pytest.approx(1000)
        assert result["stratification"].values == pytest.approx(1e-6)
        decoded.isel(time=2).drop_encoding().to_netcdf("slice.nc")
        decoded.drop_encoding().to_netcdf(
            "minutes.nc", encoding={"time": {"units": "minutes since 1999-01-01", "dtype": "f8"}}
        )
        with open_file("slice.nc") as one, open_file("minutes.nc") as minutes:
            xr.testing.assert_equal(one, result.isel(time=[2]))
            assert minutes["time"].values == pytest.approx(result["time"].values, abs=1e-3)


def test_a_field_too_large_for_netcdf_is_refused_before_the_mesh_is_built():
    with pytest.raises(InputError, match=r"4.04 GiB.*less than 4 GiB"):
        run(make_case(grid="hex-c", nx=594, ny=594, layers=512), "run.nc")
    assert not list(Path().iterdir())


@pytest.fixture
def study(originals):
    Path("study").mkdir()
    shutil.copy(originals / "short.nc", "study/mesh.nc")
    texts = {"case.toml": CASE, "mine.py": PLUGIN, "resumed_factor.py": "FACTOR = 1.0", "profile.csv": PROFILE}
    for name, text in texts.items():
        Path("study", name).write_text(text)
    run(load_case("study/case.toml", {"run.duration": 1.5e4}), "study/run.nc").close()


def test_a_folder_is_resumed_after_a_move(study):
    run(load_case("study/case.toml", {"run.duration": 3e4}), "whole.nc").close()
    Path("study").rename("moved to Maaß")
    run(load_case("moved to Maaß/case.toml", {"run.duration": 3e4}), "moved to Maaß/run.nc", resume=True).close()
    assert Path("moved to Maaß/run.nc").read_bytes() == Path("whole.nc").read_bytes()


def test_a_run_is_not_joined_to_one_with_other_inputs(study):
    case, before = load_case("study/case.toml", {"run.duration": 3e4}), Path("study/run.nc").read_bytes()
    run(make_case(duration=1, jitter=0.1, **KEYS), "other.nc").close()
    edits = {
        "mine.py": ("scheme.plugin", PLUGIN.replace("1.0", "1.1").encode()),
        "resumed_factor.py": ("scheme.plugin", b"FACTOR = 1.1"),
        "profile.csv": ("physics.profile", PROFILE.replace("0.2", "0.3").encode()),
        "mesh.nc": ("mesh.file", Path("other.nc").read_bytes()),
    }
    for name, (key, edited) in edits.items():
        original = Path("study", name).read_bytes()
        Path("study", name).write_bytes(edited)
        with pytest.raises(InputError, match=f"Cannot resume .*: {key}"):
            run(case, "study/run.nc", resume=True)
        Path("study", name).write_bytes(original)
    assert Path("study/run.nc").read_bytes() == before


def test_a_veering_run_holds_both_components_and_resumes_only_as_it_began():
    keys = {"profile": SPIRAL, "layers": 4, "nx": 4, "ny": 4, "spacing": 40000, "bottom_drag": 0.01, "gm": 80}
    case = make_case(duration=4e4, **keys)
    with run(case, "whole.nc") as whole:
        assert (np.column_stack([whole["flow"], whole["flow_across"]]) == case.column.flow_vectors).all()
    run(make_case(duration=1e4, **keys), "pieces.nc").close()
    with pytest.raises(InputError, match=r"physics\.veering"):
        run(case.updated({"physics.veering": False}), "pieces.nc", resume=True)
    run(case, "pieces.nc", resume=True).close()
    assert Path("whole.nc").read_bytes() == Path("pieces.nc").read_bytes()
