import importlib
import re
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from support import GRIDS, ROOT, TINY, UNROUND, eady, every_variant, in_units, make_case

from eady.analysis import analyze, eigenmodes, modes, simulate, validate
from eady.analysis.datasets.variables import wavevectors_of
from eady.cases import InputError, variants
from eady.model import UnstableStepError, gather
from eady.model.schemes.stencils import Stencils

HIGH = {(one.grid, one.buoyancy_order): one for one in variants()}.values()  # one of each order on each grid


@pytest.fixture
def rates_only(monkeypatch):
    """Leave out the labels and the picture's curves, which take longer than the comparison on a small mesh."""
    command = importlib.import_module("eady.analysis.commands.validate")
    for extra in ("findings", "cuts"):
        monkeypatch.setattr(command, extra, lambda *_: {"spurious_kx": 0.0, "spurious_ky": 0.0})


def assert_agrees(case, **options):
    result = validate(case, **options)
    simulated, fourier = in_units(result, "growth_rate_simulated"), in_units(result, "growth_rate_fourier")
    growing = (simulated > 0.02) | (fourier > 0.02)
    assert growing.any()
    assert abs(simulated - fourier)[growing].max() < 1e-3
    assert result.attrs["passed"]
    return result


@pytest.mark.parametrize(
    "variant",
    [pytest.param(one, marks=[pytest.mark.slow] * (one.buoyancy_order > 2 and one not in HIGH)) for one in variants()],
    ids=str,
)
def test_noise_grows_at_the_fourier_rates(variant, rates_only):
    result = assert_agrees(make_case(variant=variant, nx=7, ny=6, layers=4, spacing=19000, richardson=7, **UNROUND))
    assert result["converged"][result["compared"]].all()


@pytest.mark.slow
@every_variant
@pytest.mark.parametrize("name", ["baroclinic", "symmetric"])
@pytest.mark.parametrize(("angle", "shift", "nx"), [(0, 0, 12), (30, 0.5, 13)])
def test_the_shipped_physics_on_every_variant(variant, name, angle, shift, nx):
    assert_agrees(make_case(name, variant, nx=nx, ny=12, flow_angle=angle, flow_shift=shift))


@pytest.mark.parametrize("grid", GRIDS)
@pytest.mark.parametrize("gravity", [0.5, *(pytest.param(g, marks=pytest.mark.slow) for g in (0.1, 9.81, 1e9))])
def test_with_a_free_surface(grid, gravity, rates_only):
    assert_agrees(make_case(grid=grid, nx=6, ny=5, layers=3, spacing=25000, richardson=20, gravity=gravity))


def test_unstable_external_waves_are_resolved_in_time():
    case = make_case(grid="tri-c", nx=6, ny=6, layers=5, gravity=9.81)
    result = assert_agrees(case)
    assert np.nanmax(in_units(result, "growth_rate_external")) > 0.2
    assert in_units(result, "growth_rate_fourier") == pytest.approx(in_units(analyze(case)), abs=1e-9)
    assert result.attrs["not_checked"] == 0


def test_frequencies_and_error_estimates():
    case = make_case(grid="hex-c", nx=7, ny=7, layers=6, richardson=0.7, dissipation=0.002, **UNROUND)
    found = simulate(case)
    growing = np.flatnonzero(in_units(found) > 0.02)
    assert len(growing) > 10
    for i in growing:
        exact = eigenmodes(case, wavevectors_of(found)[i])
        assert in_units(found, "frequency")[i] == pytest.approx(in_units(exact, "frequency")[0], abs=2e-3)
        assert abs(in_units(found)[i] - in_units(exact)[0]) < 2 * in_units(found, "growth_rate_error")[i] + 1e-9


@pytest.mark.parametrize(("name", "grid", "angle"), [("baroclinic", "tri-b", 30), ("symmetric", "quad-c", 45)])
def test_an_axis_is_sampled_densely(name, grid, angle):
    case = make_case(name, grid=grid, flow_angle=angle, layers=6)
    k = wavevectors_of(assert_agrees(case, axis=name, samples=24))
    direction = case.physics.direction if name == "baroclinic" else case.physics.across
    assert len(k) >= 23
    assert k @ direction == pytest.approx(np.hypot(*k.T), rel=1e-9)


def test_validate_fails_when_one_weight_is_wrong(monkeypatch):
    assert "PASS" in eady(f"validate baroclinic {TINY} -o right")
    wrong = property(
        lambda self: gather(self.mesh.face_vertices, np.array([1.05, 1, 1]) / 3, self.mesh.count("vertex"))
    )
    monkeypatch.setattr(Stencils, "to_c", wrong)
    assert "FAIL" in eady(f"validate baroclinic {TINY} -o wrong", status=1)
    with xr.open_dataset("wrong/growth.nc") as result:
        assert not result["ill_conditioned"].any()
    assert "variable" in eady("inspect right/growth.nc --plot again.png")


def test_too_short_a_run_is_flagged():
    assert not simulate(make_case(nx=5, ny=5, layers=64, duration=2e5))["converged"].all()


def test_an_unstable_step_is_refused_with_one_that_works():
    with pytest.raises(InputError, match=r"run.dt = 20000 s is unstable.*buoyancy.*Use run.dt = (\d+)") as refusal:
        simulate(make_case(nx=5, ny=5, layers=4, dt=2e4))
    assert_agrees(make_case(nx=5, ny=5, layers=4, dt=str(refusal.value).split("= ")[-1].split(",")[0]))


@pytest.mark.parametrize("dt", [1.2e4, 4e4])
def test_an_unstable_step_is_never_a_growth_rate(monkeypatch, dt):
    monkeypatch.setattr("eady.model.stepping.choice._LIMIT", {True: np.inf})
    with pytest.raises(UnstableStepError, match=r"makes (velocity|buoyancy) grow"):
        simulate(make_case(nx=6, ny=6, layers=4, dt=dt))
    assert "unstable" in eady(f"run baroclinic --set mesh.nx=6 --set mesh.ny=6 --set run.dt={dt}", status=1)


@pytest.mark.parametrize(
    ("grid", "gravity"), [("tri-b", np.inf), ("hex-c", np.inf), pytest.param("tri-c", 9.81, marks=pytest.mark.slow)]
)
def test_an_irregular_mesh_is_checked_by_an_eigensolve(grid, gravity):
    settings = (
        f"--set mesh.jitter=0.2 --set scheme.grid={grid} --set physics.gravity={gravity} --set physics.richardson=10"
    )
    output = eady(f"validate baroclinic {TINY} {settings} -o out")
    assert "not the independent Fourier check" in output
    with xr.open_dataset("out/growth.nc") as result:
        assert in_units(result, "growth_rate_simulated")[0] > 0.1
        assert in_units(result, "growth_rate_simulated")[0] == pytest.approx(
            in_units(result, "growth_rate_eigensolve")[0], abs=1e-3
        )


@pytest.mark.parametrize("grid", ["tri-a", "tri-b", "tri-c", "hex-c"])
def test_growth_tends_to_the_fourier_value_with_the_jitter(grid):
    case = make_case(grid=grid, nx=6, ny=6, layers=5, spacing=25000, richardson=10, dissipation=0.003)
    regular = in_units(analyze(case)).max()
    errors = [
        abs(in_units(simulate(case.updated({"mesh.jitter": jitter})))[0] - regular) for jitter in (0.01, 0.001, 0.0001)
    ]
    assert errors[2] < errors[1] / 3 < errors[0] / 9
    assert errors[2] < 2e-5


def test_a_users_own_scheme():
    case = f"{ROOT / 'examples' / 'upwind.toml'} {TINY} --set physics.flow_shift=0.2"
    assert "probed" in eady(f"analyze {case}")
    assert "Wrote" in eady(f"run {case} --set run.duration=1e4")
    assert "analysis agree on all" in eady(f"validate {case}")
    upwind, centred = (make_case(name, layers=5) for name in (ROOT / "examples" / "upwind.toml", "baroclinic"))
    assert in_units(analyze(upwind, wavevectors=[5e-5, 0])) != pytest.approx(
        in_units(analyze(centred, wavevectors=[5e-5, 0])), abs=1e-3
    )


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("import nowhere", "line 3: ModuleNotFoundError"),
        ("@register('tri-b', 'fdv')\nclass Mine(TriBFdv): pass", "is built in"),
        ("@register('half')\nclass Mine(TriB): pass", "must define momentum_advection"),
        ("@register('odd')\nclass Mine(TriBFdv):\n  def coriolis(self, u): return u.x * u.y", "line 5.*not linear"),
    ],
)
def test_mistakes_in_a_users_scheme_are_explained(body, message):
    Path("mine.py").write_text(f"from eady.model import register\nfrom eady.model.schemes import TriB, TriBFdv\n{body}")
    output = eady(f"run baroclinic {TINY} --set scheme.plugin=mine.py --set scheme.grid=odd", status=2)
    assert re.search(message, output)


def test_the_demo_says_what_it_found_and_cuts_through_it():
    output = eady("validate baroclinic --set mesh.nx=12 --set mesh.ny=12 --set scheme.layers=8 -o out")
    result = xr.load_dataset("out/growth.nc")
    labelled = modes(make_case(nx=12, ny=12, layers=8))
    false = in_units(labelled, "mode_growth_rate")[labelled["mode_label"] == "spurious"].max()
    assert in_units(result, "spurious_growth_rate") == pytest.approx(false)
    assert re.search(rf"fastest false mode e-folds in \S+ days \({false:.3f} M²/N\)", output)
    cut = result.sel(cut="spurious")
    assert in_units(cut, "curve_fourier").max() >= 0.99 * false
    assert not cut["curve_ideal"].values[cut["curve_wavenumber"].values > 6.1e-5].any()
