import io
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from PIL import Image
from support import SPIRAL, eady, make_case

from eady.analysis import inspect, plot
from eady.analysis.plots import fields
from eady.mesh import regular_mesh
from eady.mesh.polygons import ugrid, ugrid_attributes
from eady.runtime.units import DAY


@pytest.fixture(scope="module")
def run():
    """Five times of three layers, each with a pattern of its own."""
    case, data = make_case(layers=3), ugrid(regular_mesh(4, 4, 1e4), voronoi=True)
    values = np.random.default_rng(1).normal(size=(5, 3, 16))
    data["buoyancy"] = (("time", "z", "vertex"), values, ugrid_attributes("vertex"))
    return data.assign_coords(time=np.arange(5) * float(DAY), z=case.heights).assign_attrs(case.attributes("run"))


@pytest.mark.parametrize(
    ("choice", "record", "index"),
    [({}, 4, 2), ({"layer": 1, "time": 0}, 0, 2), ({"layer": 3, "time": 1.6e5}, 2, 0), ({"layer": -2}, 4, 1)],
)
def test_any_layer_and_time_is_drawn(run, choice, record, index):
    figure = plot(run, **choice)
    np.testing.assert_array_equal(figure.axes[0].collections[0].get_array(), run["buoyancy"][record, index])
    assert f"day {record}" in figure.get_suptitle()
    assert f"depth of {[3330, 2000, 667][index]} m" in figure.axes[0].get_title()


def test_without_a_path_the_figure_shows_itself_and_users_names_stay_text():
    name = r"$\no{such}$.csv"
    Path(name).write_text("depth,N2,u\n0,1e-5,0.1\n900,1e-6,0.1")
    figure = plot(inspect(name))
    assert name in figure.get_supxlabel()
    assert Image.open(io.BytesIO(figure._repr_png_())).format == "PNG"
    assert [path.name for path in Path().iterdir()] == [name]


def test_the_column_is_drawn_as_steps_over_its_profile():
    column = inspect("thermocline")
    steps, rows = plot(column).axes[1].lines
    np.testing.assert_allclose(steps.get_xydata()[-2:], [[column["flow"][-1], 20], [column["flow"][-1], 0]])
    np.testing.assert_array_equal(rows.get_xdata(), column["profile_flow"])


def test_both_components_of_a_veering_flow_are_drawn_and_listed():
    column = inspect(make_case(profile=SPIRAL, layers=4))
    *_, steps, rows = plot(column).axes[1].lines
    np.testing.assert_array_equal(steps.get_xdata()[::2], column["flow_across"])
    np.testing.assert_array_equal(rows.get_xdata(), column["profile_flow_across"])
    top, shear = column.isel(z=-1), np.hypot(column["shear"], column["shear_across"])[-1]
    assert top["richardson"] == pytest.approx(top["stratification"].item() / shear.item() ** 2)
    printed = eady(f"inspect {SPIRAL} --set scheme.layers=4").split()
    assert {f"{top['flow']:.4f}", f"{top['flow_across']:.4f}", f"{shear:.3e}"} <= set(printed)


def test_a_film_spans_the_run_and_scales_each_frame(run, monkeypatch):
    monkeypatch.setattr(fields, "MOST_FRAMES", 3)
    pattern = run["buoyancy"].isel(time=0, drop=True)
    growing = (xr.DataArray([1, 1, -1e3, 1, 1e6], dims="time") * pattern).assign_attrs(pattern.attrs)
    plot(run.assign(buoyancy=growing), "run.gif")
    with Image.open("run.gif") as film:
        assert film.n_frames == 3
        first, middle, last = (film.seek(i) or np.array(film.convert("RGB"), float)[60:] for i in range(3))
    assert abs(last - first).mean() < 0.05 * abs(middle - first).mean()
