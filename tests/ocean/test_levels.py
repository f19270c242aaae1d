from pathlib import Path

import pytest
import xarray as xr
from support import shared

from eady.cases import InputError, load_case
from eady.ocean.levels import read_levels

LAYERS = [10.5, 19.5, 1170.25]


@pytest.mark.parametrize(
    "text",
    [
        "4\n0.0\n-10.5\n-30.0\n-1200.25\n" + " -990\n" * 20_000,
        "[0, 10.5,\n 30, 1200.25]",
        "0 10.5 3d1 1200.25 ! from a namelist",
        "# levels\r\ndepth (m)\r\n0\r\n10,5\r\n30\r\n1200,25\r\n",
        "-1200.25, -30, -10.5, 0",
    ],
    ids=["aux3d", "json", "fortran", "spreadsheet", "bottom first"],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_lists_of_interfaces(text, encoding):
    Path("levels").write_bytes(text.encode(encoding))
    assert read_levels("levels") == LAYERS


def test_bottoms_in_netcdf_reach_the_case():
    xr.Dataset({"refBottomDepth": ("nVertLevels", [10.5, 30, 1200.25], {"units": "m"})}).to_netcdf("grid.nc")
    assert list(load_case("baroclinic", {"scheme.thicknesses": "grid.nc"}).scheme.thicknesses) == LAYERS
    xr.Dataset({"other": ("x", [1.0])}).to_netcdf("other.nc")
    with pytest.raises(InputError, match="no variable refBottomDepth"):
        read_levels("other.nc")


@pytest.mark.parametrize(("name", "count", "depth"), [("aux3d.out", 47, 6250), ("80layerE3SMv1.json", 80, 5549.7333)])
def test_the_models_own_files(name, count, depth):
    layers = read_levels(shared(f"namelists/levels/{name}"))
    assert (len(layers), sum(layers)) == (count, pytest.approx(depth))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "fewer than two"),
        ("10\n20\n30\n", "may hold thicknesses"),
        ("0\n20\n10\n30\n", "10 follows 20"),
        ("0\n500\n1,000\n", "decimals or thousands"),
        ("48\n0\n-5\n-10\n-20\n", "announces 48"),
        ("0\n10\nnan\n", "missing"),
        ("[0, 10, null]", "other than numbers"),
        ("[0, 10,", "not valid JSON"),
        ("0 10 twenty", "'twenty' is not a depth"),
    ],
)
def test_doubtful_lists_are_refused(text, cause):
    Path("levels").write_text(text)
    with pytest.raises(InputError, match=f"levels: .*{cause}"):
        read_levels("levels")
