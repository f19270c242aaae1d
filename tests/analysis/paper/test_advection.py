import pytest
import xarray as xr
from support import eady


def test_the_advection_figure():
    eady("figures --only advection -o out")
    data = xr.load_dataset("out/advection.nc").sel(operator="momentum_advection")
    assert data["turning"].sel(variant="tri-b avi 2").values == pytest.approx(
        data["turning"].sel(variant="tri-b fdv 2").values, abs=1e-7
    )
    assert data["turning"].sel(variant="tri-b asc 2").min() < -1
