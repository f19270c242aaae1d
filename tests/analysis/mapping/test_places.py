"""Places lie evenly, crowd where the flow is fast, and their areas add up rightly."""

import numpy as np
import pytest
import xarray as xr

from eady.analysis.mapping.places import choose_places, raster
from eady.cases import InputError
from eady.ocean.files import files_in
from eady.ocean.grids import open_grid
from eady.ocean.grids.box import Box
from eady.ocean.grids.sources import Sources

SPHERE = 4 * np.pi * 6.371e6**2


@pytest.fixture
def globe():
    """Water everywhere but from 0 to 90°E."""
    lon, lat = np.arange(-179.5, 180), np.arange(-89.5, 90)
    water = np.where((lon > 0) & (lon < 90), np.nan, np.ones((3, 180, 360)))
    axes = ("depth", "lat", "lon")
    data = xr.Dataset({"thetao": (axes, water), "so": (axes, water)}, {"depth": [0, 50, 99], "lat": lat, "lon": lon})
    data.to_netcdf("globe.nc")
    with Sources(files_in(["globe.nc"])) as sources:
        yield open_grid(sources)


def jet(grid):
    """Fast between 40 and 43°N, and left out within 5° of the equator."""

    def speeds(places):
        return ["equator" if abs(y) < 5 else (1.0 if 40 < y < 43 else 0.01) - y / 1e4 for y in grid.latitude[places]]

    return speeds


def band(south, north):
    return 0.75 * SPHERE * np.diff(np.sin(np.radians([south, north])))[0] / 2


def test_a_narrow_current_gets_more_places_but_no_more_weight(globe):
    places = choose_places(globe, globe.box, 600, jet(globe))
    latitude = globe.latitude[places.chosen]
    in_jet = (latitude > 40) & (latitude < 43)
    assert len(set(places.chosen)) == 600
    assert not ((globe.longitude[places.chosen] > 0) & (globe.longitude[places.chosen] < 90)).any()
    assert in_jet.mean() > 4 * band(40, 43) / band(-90, 90)
    assert places.area.sum() == pytest.approx(band(-90, 90), rel=0.01)
    assert places.area[in_jet].sum() == pytest.approx(band(40, 43), rel=0.06)
    assert places.area[abs(latitude) < 5].sum() == pytest.approx(band(-5, 5), rel=0.03)
    assert places.area[latitude > 60].sum() == pytest.approx(band(60, 90), rel=0.1)


def test_a_box_may_cross_the_date_line_and_hold_fewer_points_than_asked_for(globe):
    box = Box.given([177, -178, 10, 14]).within(globe.box)
    places = choose_places(globe, box, 100, jet(globe))
    assert sorted(set(globe.longitude[places.chosen])) == [-179.5, -178.5, 177.5, 178.5, 179.5]
    assert places.area.sum() == pytest.approx(band(10, 14) * 5 / 270, rel=0.01)
    with pytest.raises(InputError, match="no water within longitudes 10"):
        choose_places(globe, Box.given([10, 20, 0, 10]), 5, jet(globe))


def test_the_pixels_draw_the_coast_and_the_equators_band(globe):
    places = choose_places(globe, globe.box, 200, jet(globe))
    longitude, latitude, shown = raster(globe, globe.box, places)
    assert np.array_equal(shown < 0, np.broadcast_to((longitude > 0) & (longitude < 90), shown.shape))
    assert np.array_equal(abs(globe.latitude[places.chosen][shown[:, 0]]) < 5, abs(latitude) < 5)
