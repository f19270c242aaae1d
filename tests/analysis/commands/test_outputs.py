"""The signs, units and places of what the Fourier commands write, and that their options count."""

import numpy as np
import pytest
from support import UNROUND, eady, in_units, make_case, unit_vector

from eady.analysis import analyze, eigenmodes, modes, sweep, symbols
from eady.cases import InputError

CASE = make_case(grid="hex-c", layers=5, richardson=3, **UNROUND)
K = np.outer([4.5e-5, 6.73e-5, 9e-5, 0], unit_vector(23))


@pytest.fixture(scope="module")
def labelled():
    return modes(CASE, wavevectors=K)


def test_eadys_wave_drifts_with_the_flow_at_mid_depth(labelled):
    drift = CASE.flow.mean() * np.hypot(*K[0])
    for found in (analyze(CASE, wavevectors=K), eigenmodes(CASE, K[0]), labelled):
        assert found["frequency"][0].item() == pytest.approx(drift, rel=0.1)
    assert labelled["mode_frequency"][0, 0].item() == pytest.approx(drift, rel=0.1)


def test_each_label_reaches_the_file_with_its_reasons(labelled):
    assert labelled["label"].values.tolist() == ["physical", "mixed", "spurious", "stable"]
    first = labelled.isel(mode=0)
    assert first["mode_label"].values.tolist() == ["physical", "mixed", "spurious", ""]
    assert first["overlap"][0] > 0.8 > first["overlap"][1] > 0.5 > first["overlap"][2]
    true = analyze(CASE.updated({"scheme.grid": "continuous"}), wavevectors=K[0])
    for name in ("ideal_growth_rate", "mode_true_growth_rate"):
        assert in_units(first, name)[0] == pytest.approx(in_units(true)[0], abs=1e-3)
    assert first["mode_true_growth_rate"][2] == 0


def test_the_shares_and_profiles_are_those_of_the_eigenvector(labelled):
    """On hex-c a vector holds three normal velocities and then the buoyancy."""
    mode = labelled.isel(wavevector=2, mode=0)
    energy = abs(eigenmodes(CASE, K[2])["vector"].values[0].reshape(4, 5)) ** 2
    assert mode["kinetic_profile"].values == pytest.approx(energy[:3].sum(0), abs=1e-6)
    assert mode["potential_profile"].values == pytest.approx(energy[3], abs=1e-6)
    assert mode["z"].values == pytest.approx(CASE.heights)
    physical = mode["budget"].sel(term=["shear_production", "buoyancy_conversion"]).sum()
    assert mode["numerical_share"].item() == pytest.approx(1 - (physical / mode["mode_growth_rate"]).item())
    assert 0 < mode["geometric_share"] < 0.01


def test_an_exact_operator_takes_its_false_growth_away():
    command = "analyze symmetric --set scheme.momentum=avi --set scheme.layers=4 --wavevector 0,5.5e-4"
    plain, exact = (eady(command + more) for more in ("", " --exact momentum_advection"))
    growth = [float(text.split("Largest growth: ")[1].split()[0]) for text in (plain, exact)]
    assert growth[1] < growth[0] / 2
    assert "Fourier symbols:" in exact


@pytest.mark.parametrize("probe", [False, True])
def test_symbols_of_long_waves_are_those_of_the_derivatives_in_si_units(probe):
    k = np.array([3e-7, -4e-7])
    expected = {
        "gradient": (1j * k[:, None], "m-1"),
        "scalar_laplacian": (-k @ k, "m-2"),
        "scalar_biharmonic": ((k @ k) ** 2, "m-4"),
        "scalar_advection": (1j * k @ unit_vector(23), "m-1"),
        "scalar_advection_x": (1j * k[0], "m-1"),
        "scalar_advection_y": (1j * k[1], "m-1"),
        "velocity_to_scalar": (unit_vector(113)[None], "1"),
    }
    found = symbols(make_case(grid="quad-a", flow_angle=23), list(expected), wavevectors=k, probe=probe)
    assert found.attrs["symbols"] == ("probed" if probe else "closed form")
    for name, (value, units) in expected.items():
        real, imaginary = found[f"{name}_real"], found[f"{name}_imag"]
        assert real.values[0] + 1j * imaginary.values[0] == pytest.approx(np.atleast_2d(value), rel=1e-3, abs=0)
        assert real.attrs["units"] == imaginary.attrs["units"] == units


def test_symbols_are_at_half_the_cutoff_by_default_and_series_have_limits():
    found = symbols(CASE, ["coriolis"])
    assert [found["kx"].item(), found["ky"].item()] == pytest.approx(found.attrs["cutoff"] / 2 * unit_vector(23))
    for order in (-1, 9):
        with pytest.raises(InputError, match="Choose from 0 to 8"):
            symbols(CASE, ["scalar_laplacian"], series=order)


def test_each_place_of_a_sweep_holds_its_own_case(jobs_in_this_process):
    case, along = CASE.updated({"scheme.layers": 2}), {"axis": "baroclinic", "samples": 5}
    found = sweep(case, {"physics.richardson": [9, 2], "mesh.spacing": [3e4, 1e4, 2e4]}, **along)
    assert (found.attrs["route"], found.attrs["axis"]) == ("fourier", "baroclinic")
    for richardson, spacing in ((9, 1e4), (2, 3e4)):
        place = found.sel(richardson=richardson, spacing=spacing)
        alone = analyze(case.updated({"physics.richardson": richardson, "mesh.spacing": spacing}), **along)
        assert all(np.array_equal(place[name], alone[name]) for name in alone)
        assert all(place[name].attrs == alone[name].attrs for name in alone)
        assert all(place[name] == alone.attrs[name] for name in ("growth_unit", "cutoff"))
        assert place["max_growth_rate"] == alone["growth_rate"].max()
    simulated = sweep(case, {"mesh.spacing": [3e4]}, route="simulation", **along)
    assert "converged" in simulated
