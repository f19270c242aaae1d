"""`eady profile`: its table, its report and its picture, and what it makes of real files."""

import re
import shlex
from pathlib import Path

import gsw
import numpy as np
import ocean_files as known
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from support import DATA, eady, make_case, shared

from eady.analysis import plot, profile
from eady.cases import load_case

COLUMNS = DATA / "faults" / "columns"
PAIR = f"{COLUMNS / 'cast.cnv'} {COLUMNS / 'current.lad'}"


def test_the_table_gives_a_case_its_layers_flow_and_latitude():
    made = profile(PAIR.split(), "column.csv", levels="2*20,60,3*100,2*500")
    table = pd.read_csv("column.csv", comment="#")
    assert list(table) == ["depth", "N2", "u", "v", "latitude"]
    assert_allclose(table[["N2", "u", "v"]], made[["N2", "u", "v"]].to_dataframe(), rtol=1e-4)
    case = make_case(profile="column.csv", thicknesses="column.csv")
    assert case.scheme.thicknesses == (20, 20, 60, 100, 100, 100, 500, 500)
    assert case.physics.coriolis == pytest.approx(gsw.f(35))
    assert_allclose(case.column.stratification[::-1], made["layer_N2"], rtol=1e-4)
    assert_allclose(case.column.speed[::-1], np.hypot(made["u"], made["v"])[1::2], atol=2e-6)


def test_raised_layers_stay_marked_and_an_unknown_latitude_is_left_out():
    Path("[b]$a$.csv").write_text("depth,N2\n0,0\n100,0\n101,1e-5\n1000,1e-6")
    printed = eady("profile '[b]$a$.csv' --speed 0.2 --levels 2*50,3*300 -o column.csv --plot column.png")
    assert "A water column from [b]$a$.csv" in printed
    assert "\ndepth,N2,u,v\n" in Path("column.csv").read_text()
    case = make_case(profile="column.csv", thicknesses=[30, 70, 900])
    assert case.column.raised.tolist() == [False, True, True]


def test_the_report_gives_a_command_that_puts_the_mesh_into_a_case():
    known.mpas((10.0, -50.0))
    printed = eady("profile . --at 50S,10E -o 'my column.csv'")
    assert "1350 m deep, in 11 layers of 20 to 300 m" in printed
    assert "The spacing here is 15 km. The mesh's rows lie at 17° from east" in printed
    words = shlex.split(re.search(r"eady check CASE (.*)", printed)[1])
    case = load_case("e3sm", dict(word.split("=") for word in words[1::2]))
    made = profile(".", at=(10, -50))
    assert (case.mesh.spacing, case.scheme.layers) == (15000, 11)
    assert case.physics.flow_angle == pytest.approx(float(made["flow_angle"]), abs=0.5)
    top = re.search(r"1 +0 to 20 +(\S+) +(\S+) +(\S+)", printed).groups()
    assert list(map(float, top)) == pytest.approx(np.array([made["layer_N2"][0], made["u"][1], made["v"][1]]), rel=0.01)


def test_the_picture_shows_the_data_and_the_column():
    made = profile(PAIR.split())
    temperature, _, squared, flow = plot(made).axes
    assert_allclose(temperature.lines[0].get_xydata(), np.c_[made["data_temperature"], made["temperature_depth"]])
    assert_allclose(squared.lines[0].get_xdata()[::2], made["layer_N2"])
    drawn = {line.get_label(): line.get_xdata() for line in flow.lines}
    for label, name in (("east", "u"), ("north", "v"), ("data, east", "data_u"), ("data, north", "data_v")):
        assert_allclose(drawn[label], made[name])
    assert flow.yaxis_inverted()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("-o kept.csv", "kept.csv exists"),
        ("kept.csv -o kept.csv --force", "one of the files to read"),
        ("-o new.csv --plot new.txt", "not a picture's name"),
        ("-o new.csv --speed 30", "too fast for an ocean current"),
        ("-o new.csv --speed nan", "too fast for an ocean current"),
        ("-o new.csv --at 35", "not a longitude and a latitude"),
        ("-o new.csv --at 35,140", "longitude first"),
        ("-o new.csv --levels 10,-5", "--levels takes"),
        ("-o new.csv --time soon", "not a date"),
        ("-o new.csv absent.nc", "Cannot read absent.nc"),
    ],
)
def test_bad_input_writes_nothing(options, cause):
    Path("kept.csv").write_text("mine")
    assert cause in eady(f"profile {PAIR} {options}", status=2)
    assert [(path.name, path.read_text()) for path in Path().iterdir()] == [("kept.csv", "mine")]


def argo_cast():
    with xr.open_dataset(shared("ocean/casts/D4902337_219.nc")) as data:
        return [data[f"{name}_ADJUSTED"][0].values for name in ("PRES", "TEMP", "PSAL")]


REAL_CASTS = {
    "D4902337_219.nc": argo_cast,
    "i06sb_00062_00001_ct1.csv": lambda: (
        np.genfromtxt(
            shared("ocean/casts/i06sb_00062_00001_ct1.csv"),
            delimiter=",",
            skip_header=20,
            skip_footer=1,
            usecols=(0, 2, 4),
        ).T
    ),
    "samoa_ctd.csv samoa_ladcp.csv": lambda: (
        np.loadtxt(shared("ocean/casts/samoa_ctd.csv"), delimiter=",", usecols=(2, 0, 1)).T
    ),
}


@pytest.mark.parametrize("names", REAL_CASTS)
def test_real_casts_have_the_layer_means_of_gsw(names):
    paths = [shared(f"ocean/casts/{name}") for name in names.split()]
    made = profile(paths, "column.csv", speed=0.3 if len(paths) == 1 else None)
    pressure, temperature, salinity = np.ma.compress_cols(np.ma.masked_invalid(REAL_CASTS[names]())).astype(float)
    longitude, latitude = float(made["longitude"]), float(made["latitude"])
    absolute = gsw.SA_from_SP(salinity, pressure, longitude, latitude)
    cast = absolute, gsw.CT_from_t(absolute, temperature, pressure), pressure
    assert not made["raised"][made["depth"].values[1::2] > 50].any()
    for layers in ("column.csv", f"8*{float(made['depth'][-1]) // 8}"):
        column = make_case(profile="column.csv", thicknesses=layers).column
        at_interfaces = (np.interp(-column.interfaces, -gsw.z_from_p(pressure, latitude), values) for values in cast)
        below = column.heights < -50
        with np.errstate(all="ignore"):  # One cast starts below the first layer.
            expected = gsw.Nsquared(*at_interfaces, latitude)[0]
        assert_allclose(column.stratification[below], expected[below], rtol=0.03 if layers == "column.csv" else 0.1)


@pytest.mark.parametrize(
    ("folder", "choice", "name"),
    [
        ("levitus", {"at": (-71.5, 35.5)}, "gulf-stream-mean"),
        ("levitus", {"at": (-65.5, -58.5)}, "drake-passage"),
        ("arctic20", {"at": (16.37, 70.45), "time": 1}, "norwegian-winter"),
    ],
)
def test_real_grids_give_the_shipped_columns(folder, choice, name):
    depth = float(profile(shared(f"ocean/{folder}"), "column.csv", **choice)["depth"][-1])
    ours, shipped = (make_case(profile=one, depth=depth, layers=4) for one in ("column.csv", name))
    assert ours.physics.coriolis == pytest.approx(shipped.physics.coriolis, rel=1e-4)
    assert_allclose(ours.column.stratification, shipped.column.stratification, rtol=0.3)
    assert_allclose(ours.column.speed, shipped.column.speed, atol=0.05 * shipped.column.speed.max())


@pytest.mark.parametrize(
    ("path", "options", "status", "words"),
    [
        ("casts/dPIRX003.cnv", "--speed 0.2", 0, "480 m deep"),
        ("casts/D1901584_124.nc", "--speed 0.2", 2, "flagged bad"),
        ("fesom-pi-day", "--at -60,40", 0, "in 43 layers"),
        ("fesom-pi-old", "--at -60,40", 2, "no salinity"),
        ("mpas-basin", "--at 0.3,-45", 0, "thermal wind by 6%"),
        ("mpas-basin", "--at 0.3,-45 --time 0001-01", 0, "thermal wind by 9%"),
        ("mpas-qu240", "--at -60,40", 2, "no temperature and no salinity"),
        ("icon-channel", "--at 30,-43.3", 0, "The spacing here is 7.49 km"),
        ("icon-o-2012", "--at -60,40", 2, "no temperature"),
    ],
)
def test_other_real_files_give_a_column_or_say_what_they_lack(path, options, status, words):
    assert words in " ".join(eady(f"profile {shared(f'ocean/{path}')} {options}", status).split())
