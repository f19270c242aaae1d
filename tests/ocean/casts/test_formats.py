"""The same cast in every format gives the same column, and every format's flags are honoured."""

import gzip
import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from support import COLUMNS

from eady.analysis import profile
from eady.cases import InputError
from eady.ocean.casts import read_casts

LEVELS = [200, 300, 400, 500]
PRESSURE = np.arange(10.0, 1001, 110)
TEMPERATURE, SALINITY = 4 + 14 * np.exp(-PRESSURE / 500), 34.8 + 0.7 * np.exp(-PRESSURE / 400)
SPOILT = np.where(np.arange(10) == 4, 33.0, SALINITY)


def salinities(data):
    return [next(one.converted() for one in cast.series if one.kind == "salinity") for cast in read_casts(data)]


def lines(form, *columns):
    return "\n".join(form.format(*row) for row in zip(*columns, strict=True))


def flags(good, bad):
    return np.where(SPOILT == SALINITY, good, bad)


def as_bytes(dataset):
    dataset.to_netcdf("made.nc")
    return Path("made.nc").read_bytes()


@pytest.mark.parametrize(
    "names",
    [
        "odv.txt",
        "hycom_point.csv",
        "atlas_point.nc",
        "cast.xlsx",
        "float_adjusted.nc",
        "cast.cnv current.lad",
        "pair_adcp.csv cast_ct1.csv",
        "pair_ctd.csv pair_adcp.csv",
    ],
)
def test_each_format_gives_the_same_column(names):
    expected = profile(COLUMNS / "cast.csv.gz", levels=LEVELS)
    found = profile([COLUMNS / name for name in names.split()], levels=LEVELS)
    assert_allclose(
        found["layer_N2"], expected["layer_N2"], rtol=0.025
    )  # Some give as pressure what others call depth.
    assert_allclose(found["u"], expected["u"], atol=0.002)
    assert_allclose(found["v"], found["u"] / 2 * (" " in names), atol=0.001)


CNV = """* Sea-Bird SBE 9 Data File:
**   12 40.46 N
**   038 00.11 W
# name 0 = prDM: Pressure, Digiquartz [db]
# name 1 = t090C: Temperature [ITS-90, deg C]
# name 2 = sal00: Salinity, Practical [PSU]
# name 3 = sal11: Salinity, Practical, 2 [PSU]
# name 4 = flag:  0.000e+00
# start_time = Apr 02 2008 18:52:30 [NMEA time]
# bad_flag = -9.990e-29
*END*
"""
ODV = "//made up\nCruise\tStation\tType\tLatitude [degrees_north]\tDepth [m]\tTemp [degC]\tSalinity\t{}\n"
SCANS = PRESSURE, TEMPERATURE, SPOILT, 0 * SPOILT, flags(0, -9.99e-29)
ODV_ROW = "\t\t\t\t{}\t{}\t{}\t{}"
FLAGGED = {
    "Sea-Bird": CNV + lines("{:11.3f}{:11.6f}{:11.6f}{:11.4f}{:11.3e}", *SCANS),
    "Sea-Bird, touching": CNV + lines("{:11.3f}{:11.8f}{:11.8f}{:11.4f}{:11.3e}", *SCANS),
    "WHP": "CTD,20200101ABC\nDEPTH = 4000\nCTDPRS,CTDTMP,CTDSAL,CTDSAL_FLAG_W\nDBAR,ITS-90,PSS-78,\n"
    + lines("{},{},{},{}", PRESSURE, TEMPERATURE, SPOILT, flags(2, 3))
    + "\nEND_DATA",
    "ODV's own flags": ODV.format("QF") + lines(ODV_ROW, PRESSURE, TEMPERATURE, SPOILT, flags(0, 8)),
    "ODV, SeaDataNet's": ODV.format("QV:SEADATANET") + lines(ODV_ROW, PRESSURE, TEMPERATURE, SPOILT, flags(8, 4)),
    "ERDDAP": "time,pres,temp,psal,psal_qc\nUTC,decibar,degree_Celsius,PSU,\n"
    + lines("2020-01-01T00:00:00Z,{},{},{},{}", PRESSURE, TEMPERATURE, SPOILT, flags(1, 4)),
}


@pytest.mark.parametrize("form", FLAGGED)
def test_flags_in_text(form):
    assert_allclose(salinities(FLAGGED[form].encode()), [flags(SALINITY, np.nan)], rtol=1e-7)


def test_flags_by_their_stated_meanings():
    meanings = {"flag_values": [0, 1, 4], "flag_meanings": "good bad interpolated"}
    data = xr.Dataset(
        {"so": ("z", SPOILT, {"ancillary_variables": "quality"}), "quality": ("z", flags(4, 1), meanings)},
        {"z": PRESSURE},
    )
    assert_allclose(salinities(as_bytes(data)), [flags(SALINITY, np.nan)])


def argo(modes, cycles):
    def each(values):
        return ("N_PROF", "N_LEVELS"), np.array([values] * len(modes))

    return xr.Dataset(
        {
            "PRES": each(PRESSURE),
            "TEMP": each(TEMPERATURE),
            "PSAL": each(SALINITY + 0.05),
            "PSAL_ADJUSTED": each(SPOILT),
            "PSAL_ADJUSTED_QC": each(flags(b"1", b"3")),
            "DATA_MODE": ("N_PROF", np.array(list(modes), "S1")),
            "CYCLE_NUMBER": ("N_PROF", cycles),
            "PLATFORM_NUMBER": ("N_PROF", np.array([b"4902337"] * len(modes))),
            "LATITUDE": ("N_PROF", 40.0 + np.array(cycles)),
            "LONGITUDE": ("N_PROF", [-50.0] * len(modes)),
            "JULD": ("N_PROF", 25567.5 + 10 * np.array(cycles), {"units": "days since 1950-01-01 00:00:00 UTC"}),
        }
    )


def test_argo_follows_the_data_mode_and_keeps_each_cycles_main_profile():
    data = as_bytes(argo("DRR", [1, 1, 2]))
    assert_allclose(salinities(data), [flags(SALINITY, np.nan), SALINITY + 0.05])
    assert str(read_casts(data)[1]) == "float 4902337 cycle 2, 42.00°N 50.00°W, 2020-01-21 12:00"


def test_raw_values_do_not_stand_in_for_adjusted_ones_that_are_all_bad():
    data = argo("D", [1])
    data["PSAL_ADJUSTED"][:], data["PSAL_ADJUSTED_QC"][:] = np.nan, b"4"
    data.to_netcdf("float.nc")
    with pytest.raises(InputError, match="all values of PSAL_ADJUSTED are flagged bad"):
        profile("float.nc", speed=0.3)


def test_a_raw_ctd_gives_its_way_down_averaged_over_each_metre():
    down = np.round(np.linspace(-0.5, 300, 3000) + 0.3 * np.sin(np.arange(3000)), 1)
    pressure = np.append(down, down[::-1])
    warm = 20 - pressure / 30 + np.repeat([0, 1], 3000) + 1e-4 * np.cos(np.arange(6000))
    rows = lines("{:11.3f}{:11.6f}    35.0000    35.0000  0.000e+00", pressure, warm)
    Path("raw.cnv.gz").write_bytes(gzip.compress((CNV + rows).encode()))
    found = profile("raw.cnv.gz", speed=0.2)
    assert found.attrs["source"] == "raw.cnv.gz (12.67°N 38.00°W, 2008-04-02 18:52)"
    assert found.sizes["temperature_depth"] < 305
    assert float(found["data_temperature"][0]) == pytest.approx(20, abs=0.05)


@pytest.mark.parametrize("spoilt", [[100], [200, 201, 202], [397, 399], [0]])
def test_spikes_are_left_out_even_at_an_end(spoilt):
    depth = np.arange(400.0)
    table = pd.DataFrame({"depth": depth, "CT": 20 - depth / 40, "SA": 35 + 0.5 * (depth > 149.5)})
    table.to_csv("clean.csv", index=False)
    table.loc[[*spoilt, 300], "SA"] += 2
    table.to_csv("spiky.csv", index=False)
    clean, spiky = (profile(name, speed=0.2, levels="4*100") for name in ("clean.csv", "spiky.csv"))
    assert_allclose(spiky["layer_N2"], clean["layer_N2"], rtol=0.01)
    assert ("Spikes" in clean.attrs["comment"], "Spikes" in spiky.attrs["comment"]) == (False, True)


def three_casts():
    """Their salinities differ by 0.1."""
    table = pd.DataFrame({"depth": np.tile(PRESSURE, 3), "temp": np.tile(TEMPERATURE, 3)})
    number = np.arange(3).repeat(10)
    dates = np.array(["2020-01-05", "2020-02-05", "2020-03-05"], "M8[s]")[number]
    return table.assign(psal=np.tile(SALINITY, 3) + number / 10, time=dates, lat=30.0 + number, lon=-40.0)


def ragged(table):
    rows = {name: ("obs", table[name]) for name in ("depth", "temp", "psal")}
    casts = {name: ("profile", table[name][::10]) for name in ("time", "lat", "lon")}
    return xr.Dataset(rows | casts | {"size": ("profile", [10] * 3, {"sample_dimension": "obs"})})


def workbook(table):
    with pd.ExcelWriter(file := io.BytesIO()) as writer:
        pd.DataFrame({"about": ["a cruise"]}).to_excel(writer, sheet_name="notes")
        for i in range(3):
            table[10 * i : 10 * i + 10].to_excel(writer, sheet_name=f"S{i}", index=False, startrow=2)
    return file.getvalue()


def stations(table):
    return (
        ragged(table)
        .drop_dims("obs")
        .drop_vars("size")
        .assign(
            {name: (("profile", "level"), table[name].to_numpy().reshape(3, 10)) for name in ("depth", "temp", "psal")}
        )
    )


SEVERAL = {
    "rows": lambda table: table.to_csv(index=False).encode(),
    "rows by depth": lambda table: table.sort_values(["depth", "time"]).to_csv(index=False).encode(),
    "rows in netCDF": lambda table: as_bytes(xr.Dataset({name: ("row", table[name]) for name in table})),
    "ragged": lambda table: as_bytes(ragged(table)),
    "stations": lambda table: as_bytes(stations(table)),
    "sheets": workbook,
}


@pytest.mark.parametrize("form", SEVERAL)
def test_one_of_several_casts_is_chosen_by_number_time_or_place(form):
    Path("casts").write_bytes(SEVERAL[form](three_casts()))
    assert_allclose(salinities(Path("casts").read_bytes()), SALINITY + np.array([[0], [0.1], [0.2]]))
    with pytest.raises(InputError, match=r"3 casts. Choose one with --cast(.|\n)*2\. .*31.00°N 40.00°W, 2020-02-05"):
        profile("casts", speed=0.2)
    for choice in ({"cast": 2}, {"time": "2020-02"}, {"time": "2020-01-30"}, {"time": -2}, {"at": (-40, 31.2)}):
        assert float(profile("casts", speed=0.2, **choice)["latitude"]) == 31
    with pytest.raises(InputError, match="--cast 4 is not one of the casts"):
        profile("casts", speed=0.2, cast=4)


def test_a_ship_that_drifts_makes_one_cast():
    table = three_casts()[:10].assign(
        lat=30 + np.arange(10) // 2 / 1000, time=pd.date_range("2020", periods=10, freq="min")
    )
    assert len(read_casts(table.to_csv(index=False).encode())) == 1


def test_each_cast_gets_its_own_current():
    three_casts().to_csv("ctd.csv", index=False)
    three_casts().assign(u=lambda table: table["lat"] / 100)[["time", "depth", "u"]].to_csv("adcp.csv", index=False)
    assert_allclose(profile(["adcp.csv", "ctd.csv"], cast=3)["u"], 0.32)


def test_temperature_and_salinity_may_have_a_file_each():
    table = three_casts()[:10]
    table.to_csv("both.csv", index=False)
    Path("apart").mkdir()
    Path("apart/README").write_text("Two files of one cast.")
    table.drop(columns="psal").to_csv("apart/t.csv", index=False)
    table.drop(columns="temp").to_csv("apart/s.csv", index=False)
    assert_allclose(profile("apart", speed=0.2)["N2"], profile("both.csv", speed=0.2)["N2"])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (FLAGGED["WHP"][:-40].encode(), "no END_DATA"),
        (FLAGGED["Sea-Bird"][:-15].encode(), "not 5 numbers each"),
        (CNV.encode()[:100], "before \\*END\\*"),
        (gzip.compress(FLAGGED["WHP"].encode())[:-30], "cannot be unpacked"),
        (b"Columns = z:u:v:ev\n5 0.1 0.1 0.02\n10 0.1", "line 3 has 2 cells"),
        (b"depth,temp,psal\n", "no rows"),
        (b"depth,temp\n0,10\n100,5", "lack of salinity"),
        (b"lat,depth,N2\n95,0,1e-5\n95,9,1e-5", "beyond a pole"),
    ],
)
def test_a_broken_file_is_refused_for_its_real_cause(content, cause):
    Path("cast").write_bytes(content)
    with pytest.raises(InputError, match=f"cast: .*{cause}"):
        profile("cast", speed=0.2)
