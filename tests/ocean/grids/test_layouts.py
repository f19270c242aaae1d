"""A known ocean comes back from every layout of gridded data."""

import gzip
from pathlib import Path

import netCDF4
import numpy as np
import ocean_files as known
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from support import shared

from eady.analysis import inspect, profile
from eady.cases import InputError
from eady.ocean.files import files_in
from eady.ocean.grids import holds_gridded_fields, open_grid
from eady.ocean.grids.sounding import soundings
from eady.ocean.grids.sources import Sources, Variable

NORTH, SOUTH = (-20.0, 68.0), (179.95, -41.0)  # near FESOM's pole, and on the date line


def assert_is_the_known_ocean(found, has_velocity=True, tolerance=0.02):
    thickness, depth = found["thickness"].values, found["depth"].values
    squared, shear = known.true_column(float(found["longitude"]), float(found["latitude"]), depth[1::2])
    flow = np.column_stack([found["u"], found["v"]])
    assert depth[-1] == pytest.approx(1350)
    found_shear = -np.diff(flow[::2], axis=0) / thickness[:, None]
    assert_allclose(found["layer_N2"][1:-1], squared[1:-1], rtol=0.03)
    assert_allclose(found_shear[:-1], shear[:-1], atol=tolerance * abs(shear).max())
    # A model's end layers reach beyond its first and last value, and there both are held constant.
    assert_allclose(found["layer_N2"], squared, rtol=0.25)
    assert np.linalg.norm(found_shear[-1] - shear[-1]) < 0.3 * np.linalg.norm(shear[-1])
    if has_velocity:
        assert_allclose(np.trapezoid(flow, depth, axis=0) / 1350, known.FLOW, atol=6e-4)
    else:
        assert_allclose(flow[-1], 0, atol=1e-15)


@pytest.mark.parametrize("centre", [NORTH, pytest.param(SOUTH, marks=pytest.mark.slow)])
@pytest.mark.parametrize("layout", known.LAYOUTS)
def test_the_known_ocean_comes_back(layout, centre):
    known.LAYOUTS[layout](centre)
    found = profile(".", at=centre)
    assert_is_the_known_ocean(found, has_velocity=layout != "WOA")
    assert ("spacing" in found) == layout.startswith(("FESOM", "MPAS", "ICON"))
    if "spacing" in found:
        assert_allclose(found["thickness"], np.diff(known.INTERFACES)[: known.WET])
        assert float(found["spacing"]) == pytest.approx(known.SPACING, rel=1e-3)
        assert float(found["lattice_angle"]) == pytest.approx(known.ROWS_AT, abs=0.5)
        assert float(found["regularity"]) == pytest.approx(1, abs=1e-3)
        shear = known.true_column(*centre, np.array([300.0]))[1][0]
        expected = (np.degrees(np.arctan2(shear[1], shear[0])) - known.ROWS_AT) % 60
        assert float(found["flow_angle"]) == pytest.approx(expected, abs=1)


@pytest.mark.parametrize("place", [(-60, 40), (179.9, -55), (0.1, -30), (20, 85)])
@pytest.mark.parametrize("model", ["MPAS", "ICON"])
def test_it_comes_back_from_the_models_global_meshes(model, place):
    if model == "MPAS":
        mesh = xr.load_dataset(shared("ocean/mpas-qu240/mesh.nc"))
        known.mpas(None, monthly=True, cells=np.degrees([mesh["lonCell"], mesh["latCell"]]))
        spacing = 240e3
    else:  # This grid is stretched, so the spacing is that of the nearest triangle.
        grid = xr.load_dataset(shared("ocean/icon-o-2012/icon_o_salinity.nc"), decode_times=False)
        known.icon(None, grid=grid)
        corners = known.on_sphere(*np.degrees([grid["clon_vertices"], grid["clat_vertices"]]))
        nearest = corners[
            (corners.mean(1) @ known.on_sphere(*place) / np.linalg.norm(corners.mean(1), axis=1)).argmax()
        ]
        spacing = known.RADIUS * np.linalg.norm(nearest - np.roll(nearest, 1, 0), axis=1).mean()
    found = profile(".", at=place)
    assert_is_the_known_ocean(found, tolerance=0.03)
    assert float(found["spacing"]) == pytest.approx(spacing, rel=0.1)
    assert found["regularity"] > 0.7
    with pytest.raises(InputError, match=r"on land.*nearest water is \d{3,4} km away"):
        profile(".", at=(90, 45))


def test_files_may_have_any_name_and_order_and_be_gzipped():
    known.fesom(NORTH, "2.1", text=True)
    expected = profile(".", at=NORTH)
    names = [path.rename(f"file{-i % 9}") for i, path in enumerate(sorted(Path().iterdir()))]
    packed = next(path for path in names if path.read_bytes().startswith(b"\x89HDF"))
    packed.write_bytes(gzip.compress(packed.read_bytes()))
    xr.testing.assert_equal(profile(names[::-1], at=NORTH), expected)


def test_other_angles_may_be_given():
    known.fesom(NORTH, "2.1", (10, 40, 0))
    assert "usual angles, 50,15,-90" in profile(".", at=NORTH).attrs["comment"]
    assert_is_the_known_ocean(profile(".", at=NORTH, euler=(10, 40, 0)))


def test_a_time_is_chosen_by_date_or_number():
    known.glorys(SOUTH)
    last = profile(".", at=SOUTH)
    assert "1990-01-11 10:00" in last.attrs["source"]
    assert "last of 2 records" in last.attrs["comment"]
    for time in (1, -2, "1990-01-01", "1989"):
        first = profile(".", at=SOUTH, time=time)
        assert_allclose(first["data_u"], 0.9 * last["data_u"], rtol=1e-4)
    with pytest.raises(InputError, match="there are 2 times"):
        profile(".", at=SOUTH, time=3)


def test_a_point_on_land_names_the_nearest_water():
    known.glorys((10.0, 50.0))
    with pytest.raises(InputError, match=r"50.75°N 11.00°E is on land. .* 35 km away: give --at 10.5,50.75\."):
        profile(".", at=(11, 50.75))
    with pytest.raises(InputError, match=r"outside the data, which cover longitudes 9.0 to 11.0 and latitudes 49.2"):
        profile(".", at=(50, 10))
    assert_is_the_known_ocean(profile(".", at=(10.5, 50.75)))


def test_the_equator_has_no_thermal_wind():
    known.glorys((10.0, 0.0))
    with pytest.raises(InputError, match=r"equator.*--speed"):
        profile(".", at=(10, 0))
    assert "constant f means little" in profile(".", at=(10, 0), speed=0.4).attrs["comment"]


@pytest.mark.parametrize(
    ("layout", "missing", "choice", "cause"),
    [
        ("FESOM 2.6", "salt.fesom.1990.nc", {}, "no salinity on levels"),
        ("FESOM 2.6", "fesom.mesh.diag.nc", {}, "needs the mesh of its 81 vertices"),
        ("FESOM 2.1, text mesh", "aux3d.out", {}, "no depths. Add the mesh's aux3d.out"),
        ("MPAS monthly", "mpaso.rst.nc", {}, "Add a restart file"),
        ("ICON, grid file", "grid.nc", {}, "Add its grid file, whose uuidOfHGrid is one"),
        ("ICON", "", {"time": 1}, "2001-01-01 00:00 holds no water"),
        ("ICON", "", {"at": None}, "gridded.*--at LON,LAT"),
        ("ICON", "", {"cast": 1}, "--cast chooses among casts"),
        ("ICON", "", {"euler": (1, 2, 3)}, "not FESOM's"),
    ],
)
def test_what_is_lacking_is_named(layout, missing, choice, cause):
    known.LAYOUTS[layout](NORTH)
    with pytest.raises(InputError, match=cause):
        profile([path for path in Path().iterdir() if path.name != missing], **{"at": NORTH} | choice)


def test_a_models_zero_degrees_are_water():
    known.fesom(NORTH)
    with netCDF4.Dataset("temp.fesom.1990.nc", "a") as file:
        file["temp"][1, known.WET - 1] = 0
    assert profile(".", at=NORTH).sizes["layer"] == known.WET


@pytest.mark.parametrize("layout", ["FESOM 2.7", "MPAS restart", "ICON", "ROMS"])
def test_many_places_together_are_those_read_one_by_one(layout):
    known.LAYOUTS[layout](SOUTH)
    with Sources(files_in(["."])) as sources:
        grid = open_grid(sources)
        places = [40, 3, 22, 41, 40]
        for place, found in zip(places, soundings(grid, places), strict=True):
            (alone,) = soundings(grid, [place])
            assert_allclose(found.thermal_wind.values, alone.thermal_wind.values, rtol=1e-12)
            assert_allclose(found.current.values, alone.current.values, rtol=1e-12)


def test_only_the_needed_columns_of_one_record_are_read(monkeypatch):
    known.atlas(NORTH)
    sizes, read = [], Variable.read

    def counting(self, *arguments):
        values = read(self, *arguments)
        sizes.append(values.size * (len(self.shape) > 1))
        return values

    monkeypatch.setattr(Variable, "read", counting)
    profile(".", at=(100, 68))
    assert 0 < sum(sizes) <= 20 * len(known.INTERFACES)


@pytest.mark.parametrize(
    ("layout", "field", "mesh"),
    [
        ("FESOM 2.1", "temp.fesom.1990.nc", "fesom.mesh.diag.nc"),
        ("ICON, grid file", "ocean.nc", "grid.nc"),
        ("MPAS restart", "mpaso.rst.nc", None),
        ("ROMS", "roms_his.nc", None),
        ("GLORYS", "glorys.nc", None),
    ],
)
def test_a_field_is_refused_as_a_profile_and_a_mesh_is_no_field(layout, field, mesh):
    known.LAYOUTS[layout](NORTH)
    with pytest.raises(InputError, match=r"gridded.*eady profile FILE --at"):
        inspect(field)
    assert mesh is None or not holds_gridded_fields(Path(mesh))


def test_stations_with_several_times_are_casts_for_a_case_too():
    stations = {"lon": ("station", [-20.0, -21.0]), "lat": ("station", [40.0, 41.0]), "depth": [0.0, 500, 1000]}
    xr.Dataset({"N2": (("time", "station", "depth"), np.full((2, 2, 3), 1e-5))}, stations).to_netcdf("moorings.nc")
    for read in (inspect, profile):
        with pytest.raises(InputError, match="4 casts"):
            read("moorings.nc")
