import os
from pathlib import Path

import gsw
import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal
from support import column_in, eady, make_case

from eady.cases import InputError
from eady.cases.water.profile import LARGEST_FILE, read_profile, real_profiles, shipped_profile

F = -1.3e-4
LATITUDE = np.degrees(np.arcsin(-F / 2 / 7.292115e-5))
DEPTH, SQUARED, FLOW = np.array([[5, 250.5, 1200], [2.5e-5, 1.1e-5, 7e-7], [0.31, 0.12, -0.015]])
CLEAN = "depth,N2,u\n5,2.5e-5,0.31\n250.5,1.1e-5,0.12\n1200,7e-7,-0.015\n"
FINE = np.linspace(0, 2000, 201)


def read(content):
    Path("p.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_profile("p.csv", F)


def written(columns):
    rows = (",".join(map(repr, row)) for row in np.transpose(list(columns.values())).tolist())
    return "\n".join([",".join(columns), *rows])


def values(profile):
    return np.array([profile.depth, profile.stratification, profile.velocity[:, 0]])


def test_a_clean_table_goes_through_unchanged():
    profile = read_profile("thermocline", F)
    assert_array_equal(values(profile), np.loadtxt(shipped_profile("thermocline"), delimiter=",", skiprows=1).T)
    assert not profile.notes


SAVED = {
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "thousands": "z;N2;u\n-5;2,5e-5;0,31\n-250,5;1,1e-5;0,12\n-1.200;7e-7;−0,015",
    "quoted": '"depth","N2","u"\r"5","2,5e-5","0,31"\r"250,5","1,1e-5","0,12"\r"1 200","7e-7","-0,015"',
    "tabs in UTF-16": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "code page": CLEAN.replace("N2", "N²").encode("cp1252"),
    "titles": f"Depth, N2 and u at 39°N\nyear,2004\n39.5 60.5\n\n{CLEAN},,\nSource: a ship\n",
    "savetxt": "# depth,N2,u\n" + CLEAN.partition("\n")[2].replace(",", " "),
    "aligned": "Depth [m]  N^2 (s^-2)  U (m s-1)\n---\n" + CLEAN.partition("\n")[2].replace(",", "   "),
    "shuffled": ",u,flag,N2,height\n0,0.12,ok,1.1D-5,-250.5\n1,-0.015,ok,7×10⁻⁷,-1200\n2,0.31,ok,2.5e-5,-5",
    "twice": CLEAN + CLEAN,
    "units": "depth_km,N2 (1e-6 1/s²),u_cm_s\n0.005,25,31\n0.2505,11,12\n1.2,0.7,-1.5",
    "row of units": "depth,N2,u\nm,rad2/s2,cm/s\n5,2.5e-5,31\n250.5,1.1e-5,12\n1200,7e-7,-1.5",
    "N": written({"depth": DEPTH, "N (cph)": np.sqrt(SQUARED) * 3600 / (2 * np.pi), "u": FLOW}),
    "pressure": written({"p [kPa]": 10 * gsw.p_from_z(-DEPTH, LATITUDE), "N2": SQUARED, "u": FLOW}),
    "still v": written({"depth": DEPTH, "N2": SQUARED, "u": FLOW, "v": 0 * FLOW}),
}


@pytest.mark.parametrize("form", SAVED)
def test_files_as_people_save_them(form):
    assert_allclose(values(read(SAVED[form])), [DEPTH, SQUARED, FLOW], rtol=1e-12)


@pytest.mark.parametrize("gap", ["", "NaN", "n/a", "-9999", "9.96921e36"])
def test_a_missing_value_is_interpolated_and_noted(gap):
    profile = read(f"depth,N2,u\n0,3e-5,0.3\n100,{gap},0.25\n200,1e-5,0.1\n")
    assert_allclose(values(profile), [[0, 100, 200], [3e-5, 2e-5, 1e-5], [0.3, 0.25, 0.1]])
    assert "N2 is missing at 100 m" in profile.notes[0]


@pytest.mark.parametrize(("name", "offset"), [("rho", 0), ("sigma0 (kg/m^3)", 1000)])
def test_density(name, offset):
    density = 1026 * np.exp(7e-6 * FINE / 9.81)
    assert_allclose(read(written({"z": -FINE, name: density - offset, "u": FINE / 1e4})).stratification, 7e-6, 1e-8)


@pytest.mark.parametrize("kind", ["temperature", "theta", "CT"])
def test_each_kind_of_temperature_gives_the_gradient_of_locally_referenced_density(kind):
    def water(depth):
        return 35 + 0.8 * np.exp(-depth / 500), 3 + 15 * np.exp(-depth / 700)

    (salinity, conservative), pressure = water(FINE), gsw.p_from_z(-FINE, LATITUDE)
    columns = {
        "temperature": {"T (K)": gsw.t_from_CT(salinity, conservative, pressure) + 273.15, "S (g/kg)": salinity},
        "theta": {"theta [°C]": gsw.pt_from_CT(salinity, conservative), "S (PSU)": gsw.SP_from_SR(salinity)},
        "CT": {"CT": conservative, "SA": salinity},
    }
    profile = read(written({"depth": FINE, "u": FINE / 1e4} | columns[kind]))
    depth = profile.depth[1:-1]
    level = gsw.p_from_z(-depth, LATITUDE)
    above, below = (gsw.rho(*water(depth + step), level) for step in (-0.5, 0.5))
    pascals = 1e4 * (gsw.p_from_z(-depth - 0.5, LATITUDE) - gsw.p_from_z(-depth + 0.5, LATITUDE))
    expected = gsw.grav(LATITUDE, level) ** 2 * (below - above) / pascals
    assert_allclose(profile.stratification[1:-1], expected, rtol=2e-4)


@pytest.mark.parametrize("angle", [23, 140, -75])
def test_a_veering_flow_is_turned_to_its_main_shear_or_projected_on_it(angle):
    along, across = -2e-4 * FINE, 1e-4 * abs(FINE - 1000)  # Their shears are orthogonal over depth.
    flow = (along + 1j * across) * np.exp(1j * np.radians(angle))
    profile = read(written({"depth": FINE, "N2": 0 * FINE + 1e-5, "u": flow.real, "v": flow.imag}))
    projected = read_profile("p.csv", F, veering=False)
    assert_allclose(profile.velocity.T, [along, across], atol=1e-12)
    assert_allclose(projected.velocity.T, [along, 0 * across], atol=1e-12)
    for note in (profile.notes[0], projected.notes[0]):
        assert f"({angle}.0° from u" in note
        assert "20.0% of the squared shear" in note
    assert ("projected" in profile.notes[0], "projected" in projected.notes[0]) == (False, True)


@pytest.mark.parametrize("form", ["NETCDF4", "NETCDF3_CLASSIC"])
def test_netcdf_with_packing_gaps_and_staggered_axes(form):
    meaning = {"standard_name": "square_of_brunt_vaisala_frequency_in_sea_water", "units": "s-2"}
    data = xr.Dataset(
        {
            "b": (("time", "zi"), [[3e-5, 1e-5, np.nan]], meaning),
            "UVEL": ("lev", [30.0, 10], {"units": "centimeter/s"}),
        },
        {"zi": ("zi", [0.0, -200, -400], {"units": "m"}), "lev": ("lev", [5e3, 15e3], {"units": "centimeters"})},
    )
    data.to_netcdf("p.nc", format=form, encoding={"UVEL": {"scale_factor": 0.5, "dtype": "i2", "_FillValue": -1}})
    expected = [[0, 50, 150, 200], [3e-5, 2.5e-5, 1.5e-5, 1e-5], [0.31, 0.3, 0.1, 0.09]]
    assert_allclose(values(read_profile("p.nc", F)), expected, atol=1e-15)
    with pytest.raises(InputError, match="cut short"):
        read(Path("p.nc").read_bytes()[:-20])
    data.isel(time=[0, 0]).to_netcdf("two.nc")
    with pytest.raises(InputError, match=r"holds 2 casts(.|\n)*eady profile"):
        read_profile("two.nc", F)


REFUSED = {
    "is empty": "",
    "no line names the columns": CLEAN.partition("\n")[2],
    "no flow": CLEAN.replace(",u", ",speed"),
    "no stratification": CLEAN.replace("N2", "salinity").replace("e-", ""),
    "fewer than two depths": "depth,N2,u\n5,1e-5,0.1",
    "which way is down": CLEAN.replace("\n5,", "\n-5,"),
    "different values at 5 m": CLEAN + "5,2e-5,0.31",
    "both u and uvel": "depth,N2,u,uvel\n0,1e-5,1,2\n9,1e-5,1,2",
    "line 2 has 5 cells.*semicolons": CLEAN.replace(".", ","),
    "line 3 has 2 cells": CLEAN.replace(",1.1e-5", ""),
    "line 3, column u: 'fast'": CLEAN.replace("0.12", "fast"),
    "decimals or thousands": "depth;N2;u\n0;1e-5;1\n1,200;1e-5;0",
    "'furlongs' is not a known unit": CLEAN.replace("depth", "depth (furlongs)"),
    "u holds 31 m/s": CLEAN.replace("0.31", "31"),
    "in-situ density": written({"z": FINE, "rho": gsw.rho(35, 10 - FINE / 400, FINE), "u": 0 * FINE}),
    "neither text, netCDF nor": b"PK\3\4\x14\0\6\0",
    "the limit is 300": CLEAN + "1,1,1\n" * 300,
    "may take 16 MB": b" " * (LARGEST_FILE + 1),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_what_is_doubtful_is_refused_with_its_cause(cause, monkeypatch):
    monkeypatch.setattr("eady.ocean.casts.sheet.MOST_ROWS", 300)
    with pytest.raises(InputError, match=f"p.csv: .*{cause}"):
        read(REFUSED[cause])


def test_a_file_is_known_by_its_content():
    first, stamp = read(CLEAN), Path("p.csv").stat().st_mtime_ns
    assert read(CLEAN) is first
    Path("p.csv").write_text(CLEAN.replace("0.31", "0.32"))
    os.utime("p.csv", ns=(stamp, stamp))
    assert read_profile("p.csv", F).velocity[0, 0] == 0.32


def test_the_shipped_columns_have_their_latitudes_speeds_and_credit():
    listed = eady("cases")
    assert len(real_profiles()) == 8
    for name, title in real_profiles().items():
        table = make_case(profile=name).column.profile
        assert f"at {np.hypot(*table.velocity.T).max():.2f} m/s ({abs(table.latitude):.2f}°" in title
        assert title in listed
    assert make_case(profile="barents-winter", thicknesses=[9, 8, 233]).column.raised.tolist() == [True, False, True]
    assert "Did you mean 'drake-passage'" in eady("inspect e3sm --set physics.profile=drake-pasage", status=2)
    assert "f = 8.469e-05 1/s" in eady("inspect gulf-stream-mean")


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("cast.cnv", "no flow.*eady profile"),
        ("cast_ct1.csv", "no flow.*eady profile"),
        ("current.lad", "no stratification.*eady profile"),
        ("small_box.nc", "gridded.*eady profile FILE --at"),
    ],
)
def test_what_is_no_whole_column_points_to_eady_profile(name, cause):
    with pytest.raises(InputError, match=cause):
        column_in(name)
