import numpy as np
import pytest
from support import UNROUND, eady, every_variant, in_units, make_case, shared, unit_vector

from eady.analysis import modes
from eady.analysis.datasets.sampling import cutoff
from eady.cases import variants

ORDERS = {(one.grid, one.buoyancy_order): one for one in variants()}.values()  # one of each order on each grid


@pytest.mark.parametrize(
    ("variant", "gravity"), [*((one, np.inf) for one in variants()), *((one, 2.7) for one in ORDERS)], ids=str
)
def test_budgets_close(variant, gravity):
    case = make_case(variant=variant, richardson=0.6, layers=5, dissipation=0.001, gravity=gravity, **UNROUND)
    found = modes(case, wavevectors=[[1e-5, 3e-6], [-4e-5, 9e-5], [2e-4, -1e-4]])
    assert np.isfinite(found["mode_growth_rate"]).any()
    assert np.nanmax(abs(in_units(found, "budget").sum(-1) - in_units(found, "mode_growth_rate"))) < 1e-10
    assert found["budget"].sel(term=["viscosity", "diffusion"]).max() <= 0


@every_variant
@pytest.mark.parametrize("spacing", [6250, pytest.param(12500, marks=pytest.mark.slow), 25000])
def test_eadys_mode_is_true(variant, spacing):
    found = modes(make_case("bc1", variant, layers=16, spacing=spacing), wavevectors=[4e-5, 0])
    assert found["label"].item() == "physical"
    assert in_units(found.sel(term="buoyancy_conversion"), "budget")[0, 0] > 0.2


def test_the_exact_equations_have_no_numerical_terms():
    found = modes(
        make_case("symmetric", grid="ideal", dissipation=0, flow_shift=0.3), wavevectors=2e-4 * unit_vector(85)
    )
    assert np.nanmax(abs(found["numerical_share"])) < 1e-10
    assert np.nanmax(found["geometric_share"]) < 1e-12
    assert found["overlap"][0, 0] > 0.99  # the rest is the error of 16 layers
    assert in_units(found.sel(term="shear_production"), "budget")[0, 0] > in_units(found)[0] / 2


@pytest.mark.parametrize("layers", [16, pytest.param(64, marks=pytest.mark.slow)])
@pytest.mark.parametrize(
    ("name", "keys", "where", "label"),
    [
        ("bc1", {"grid": "hex-c"}, [[0.44, 0], [0.5, 0], [0.52, 0]], "spurious"),
        ("sy1", {"momentum": "avi"}, [[0, 0.84], [0, 0.98]], "spurious"),
        ("sy1", {"momentum": "avi"}, [[0, 0.28]], "physical"),
        ("sy1", {"momentum": "avi"}, [[0, 0.7]], "spurious"),
    ],
)
def test_known_branches(name, keys, where, label, layers):
    case = make_case(name, layers=layers, **keys)
    assert (modes(case, wavevectors=np.array(where) * cutoff(case))["label"] == label).all()


def test_the_instability_of_lorenz_layers_is_false():
    found = modes(make_case(grid="ideal"), wavevectors=[6e-4, 0])
    assert in_units(found) > 0.25
    assert found["label"].item() == "spurious"


@pytest.mark.parametrize(
    "options", ["--axis baroclinic --samples 20", "--set mesh.nx=6 --set mesh.ny=6", "--wavevector 0,1e-4"]
)
def test_modes_are_saved_and_drawn(options):
    assert "modes.png" in eady(f"modes mpas --set scheme.layers=6 {options} -o modes.nc")
    assert "mode_label" in eady("inspect modes.nc")


def test_tri_cs_main_symmetric_branch_is_true_and_its_short_one_is_not():
    k = [[0, across] for across in (9.67e-5, 1.69e-4, 2.18e-4, 4.35e-4, 5.5e-4)]
    found = modes(make_case("symmetric", grid="tri-c"), wavevectors=k)
    assert list(found["label"] == "spurious") == [False, False, False, True, True]
    true = in_units(found, "mode_true_growth_rate")[:, 0]
    assert true[:3] == pytest.approx(in_units(found, "ideal_growth_rate")[:3], rel=1e-3)
    assert not true[3:].any()


def test_a_mode_that_the_grid_bends_is_followed_to_its_true_one():
    found = modes(make_case("symmetric", grid="quad-c", spacing=25000), wavevectors=[0, 1e-4]).isel(wavevector=0)
    assert found["overlap"][0] < 0.5
    assert found["label"] == "mixed"
    assert found["mode_true_growth_rate"][0] == pytest.approx(float(found["ideal_growth_rate"]), rel=1e-3)


@pytest.mark.parametrize("grid", ["tri-b", "tri-c", "hex-c"])
def test_the_gulf_streams_surface_mode_is_true(grid):
    water = {"profile": shared("profiles/gulf_stream.csv"), "coriolis": 9.277e-5, "cut_depth": 5039.25}
    case = make_case(grid=grid, spacing=2000, thicknesses=shared("namelists/levels/80layerE3SMv1.json"), **water)
    found = modes(case, wavevectors=[2 * np.pi / 5e4, 0])
    assert found["label"] == "physical"
    assert found["mode_true_growth_rate"][0, 0] == pytest.approx(21.5e-7, rel=5e-3)


def test_the_faint_fringe_of_eadys_mode_beyond_its_cutoff_is_not_false_growth():
    keys = {"buoyancy_order": 3, "upwinding": 1, "dissipation": 0.001, "flow_angle": 67.5, "flow_shift": 0.5}
    found = modes(make_case(grid="quad-b", layers=32, spacing=6250, **keys), wavevectors=[-5.772e-5, 1.909e-5])
    assert in_units(found) > 0.01 > in_units(found, "ideal_growth_rate")
    assert found["label"] == "physical"
