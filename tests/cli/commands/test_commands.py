from pathlib import Path

import pytest
import xarray as xr
from support import TINY, eady, finish, start

from eady.cases import load_case, shipped_cases


def test_a_printed_case_is_a_case_file():
    assert all(name in eady("cases") for name in shipped_cases())
    Path("mine.toml").write_text(eady("cases symmetric"))
    assert load_case("mine.toml") == load_case("symmetric")


@pytest.mark.parametrize("options", ["--axis symmetric", "--wavevector 4e-5,0 --wavevector=-1d-5,2e-5", ""])
def test_analyze_writes_a_spectrum_that_holds_its_case(options):
    eady(f"analyze symmetric {TINY} --set scheme.grid=\"'hex-c'\" {options} -o new/spectrum.nc --plot spectrum.png")
    data = xr.load_dataset("new/spectrum.nc")
    assert {name: data[name].dims for name in data} == dict.fromkeys(
        ["kx", "ky", "growth_rate", "frequency"], ("wavevector",)
    )
    Path("again.toml").write_text(data.attrs["case"])
    eady(f"analyze again.toml {options} -o again.nc")
    xr.testing.assert_identical(data, xr.load_dataset("again.nc"))


def test_symbols_in_all_their_forms():
    output = eady("symbols mpas --operator coriolis --closed-form --series 2 --latex --probe -o symbols.nc")
    assert "\\cos" in output
    assert "probed" in output
    assert "cos(" in eady("inspect symbols.nc")


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("run baroclinc", "Did you mean 'baroclinic'"),
        ("run missing.toml", "No such file"),
        ("run precious.nc", "not valid TOML"),
        ("run baroclinic --set physics.depth=nan", "NaN"),
        ("run baroclinic --set layers", "has no value"),
        ("run baroclinic --set scheme.grid=ideal", "eady analyze"),
        ("run baroclinic --set mesh.nx=1000000", "B of memory"),
        ("validate baroclinic --set mesh.nx=1000000", "B of memory"),
        ("analyze baroclinic --set mesh.nx=1000000", "B of memory"),
        ("run baroclinic --set run.duration=1e11 --set run.output_interval=1", "its disk has"),
        (f"run baroclinic {TINY} --set run.duration=1e15", "steps"),
        ("run baroclinic --set mesh.file=precious.nc -o precious.nc --force", "cannot be read"),
        ("run baroclinic -o precious.nc", "--force"),
        ("run baroclinic -o precious.nc --resume", "cannot be read"),
        ("run baroclinic -o precious.nc/run.nc", "Cannot write"),
        ("run baroclinic -o .", "is a folder"),
        (f"run baroclinic {TINY} --mode 1.5e-5,0", "The nearest is"),
        ("validate baroclinic -o precious.nc", "Cannot write"),
        ("validate baroclinic --axis sideways", "not an axis"),
        ("validate distorted-physical --axis baroclinic", "no axes"),
        ("analyze baroclinic --wavevector 1,nan", "finite numbers"),
        ("analyze baroclinic --axis baroclinic --samples 0", "samples"),
        ("analyze baroclinic --plot picture.txt", ".png"),
        ("symbols baroclinic --operator gradiant", "Did you mean 'gradient'"),
        ("calibrate baroclinic --threshold 0", "threshold"),
        ("sweep baroclinic --vary scheme.layers=4,many", "must be a number"),
        ("sweep baroclinic --vary scheme.layers=4,4.0", "twice"),
        ("figures --only fifth", "not a figure"),
        ("inspect precious.nc", "cannot be read"),
        ("inspect '[bold]$x$.nc'", "[bold]$x$.nc"),
    ],
)
def test_bad_input_is_explained_and_loses_nothing(command, message):
    Path("precious.nc").write_text("years of work")
    output = eady(command, status=2)
    assert message in output
    assert len(output) < 500
    assert Path("precious.nc").read_text() == "years of work"
    assert [path.name for path in Path().rglob("*") if path.is_file()] == ["precious.nc"]


def test_a_users_name_stays_text_in_pictures():
    name = r"$\oops{[red]$"
    Path("odd.py").write_text(f"from eady.model import register, schemes\nregister({name!r})(schemes.TriA)")
    assert name in eady(
        f"analyze baroclinic {TINY} --set scheme.plugin=odd.py --set 'scheme.grid={name}' --plot odd.svg"
    )
    assert name in Path("odd.svg").read_text()


def test_a_terminal_without_unicode():
    status, output = finish(start("cases", {"PYTHONIOENCODING": "ascii"}))
    assert status == 0
    assert "35.50 deg" in output
