import signal
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from support import eady, finish, in_units, make_case, start, wait_until

from eady.analysis import analyze


def kept(folder):
    return {path: path.stat().st_mtime_ns for path in Path(folder).glob("[!.]*.nc")}


@pytest.mark.slow
def test_interrupted_figures_go_on_and_their_points_lie_on_their_curves():
    process = start("figures --quick -o out")
    wait_until(lambda: len(kept("out/panels")) >= 4, process)
    process.send_signal(signal.SIGINT)
    assert finish(process)[0] == 130
    before = kept("out/panels")
    eady("figures --quick -o out")
    assert before.items() < kept("out/panels").items()
    assert {path.stem for path in Path("out").glob("*.png")} == {
        "advection",
        "baroclinic",
        "symmetric",
        "quadrilateral",
    }
    assert "already holds" in eady("figures --quick -o out", status=2)

    for name in ("baroclinic", "symmetric", "quadrilateral"):
        data = xr.load_dataset(f"out/{name}.nc").isel(panel=0, scheme=-1)
        Path("curve.toml").write_text(data["curve_case"].item())
        sure = (data["growth_rate_error"] < 1e-3 * data["growth_unit"]).values
        k = np.outer(data["wavenumber_simulated"][sure], [0, 1] if name == "symmetric" else [1, 0])
        assert sure.any()
        assert in_units(data, "growth_rate_simulated")[sure] == pytest.approx(
            in_units(analyze(make_case("curve.toml"), wavevectors=k)), abs=2e-3
        )
