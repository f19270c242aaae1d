"""What is printed is what the file holds, in the units that the text names."""

import re

import numpy as np
import pytest
from support import DATA, eady, in_units, make_case

from eady.analysis import inspect
from eady.analysis.datasets.column import column_of_case
from eady.cli.reports import column, report
from eady.runtime.units import DAY, HOUR


def released(name):
    with inspect(DATA / "released" / f"{name}.nc") as data:
        return data.load()


@pytest.fixture
def printed(capsys):
    def text(data, write=report):
        write(data)
        return capsys.readouterr().out

    return text


def numbers(text, after=""):
    """Those that follow `after` on its line, and on the indented lines that continue it."""
    text = re.sub(r"\n {14}", " ", text)
    line = text[text.index(after) + len(after) :].partition("\n")[0]
    return [float(number) for number in re.findall(r"(?<![\w/])[-+]?\d+(?:\.\d+)?(?:e[-+]\d+)?(?![\d/])", line)]


def last_rows(text, count):
    return text.partition("\n\nSettings")[0].splitlines()[-count:]


def assert_row(text, data, index, *cells):
    """The row of a wavevector has its place, and then these numbers."""
    kx, ky = data["kx"][index].item(), data["ky"][index].item()
    (row,) = (line for line in text.splitlines() if line.split()[:2] == [f"{kx:.4e}", f"{ky:.4e}"])
    assert numbers(row)[2:] == pytest.approx([2e-3 * np.pi / np.hypot(kx, ky), *cells], rel=5e-3, abs=1e-9)


def test_a_spectrum(printed):
    data = released("spectrum")
    text, growth, frequency = printed(data), data["growth_rate"].values, in_units(data, "frequency")
    index = np.argmax(abs(frequency) * (in_units(data) > 0.1))
    assert_row(text, data, index, in_units(data)[index], 1 / growth[index] / DAY, frequency[index])
    largest = [in_units(data).max(), growth.max(), 1 / growth.max() / DAY]
    assert numbers(text, "Largest growth:") == pytest.approx(largest, rel=5e-3)


def test_a_long_spectrum_is_cut_down_to_the_fastest_of_each_band(printed):
    data = released("spectrum").isel(wavevector=[1] * 120)
    data["kx"][:], data["growth_rate"][:] = np.linspace(1e-6, 1e-4, 120), np.random.default_rng(0).random(120) * 1e-5
    text = printed(data)
    assert "of 120 wavevectors" in text
    assert all(f"{rate:.5f}" in text for rate in in_units(data).reshape(12, 10).max(1))


def test_notes_on_what_a_spectrum_does_not_show(printed):
    data = released("spectrum")
    assert not re.search("regular mesh|independent|stability limit", printed(data))
    assert "no independent check" in printed(data.assign_attrs(symbols="probed"))
    assert "regular mesh" in printed(data.assign_attrs(case=make_case(jitter=0.1).to_toml()))
    stepped = make_case(stepping="fesom", dt=900).to_toml()
    for one in (data, released("modes")):
        assert numbers(printed(one.assign_attrs(case=stepped, step_limit=410)), "run.dt =") == [900, 410]


def test_modes(printed):
    data = released("modes")
    for name, share in (("overlap", 0.11), ("geometric_share", 0.22), ("numerical_share", 0.33)):
        data[name][:, 0] = share
    text, rates = printed(data), in_units(data, "mode_growth_rate")
    for label, word in (("physical", "true"), ("mixed", "mixed"), ("spurious", "false")):
        chosen = data["mode_label"].values == label
        index, rank = np.argwhere(chosen & (rates == rates[chosen].max()))[0]
        assert_row(text, data, index, rates[index, 0], 1 / data["growth_rate"][index].item() / DAY, 0.11, 0.22, 0.33)
        assert re.search(f"{rates[index, 0]:.4f} .* {word} ", text)
        count, kx, ky, rate, days, *budget = numbers(text, f"\n{word.capitalize()} ")
        assert (count, days) == (chosen.sum(), pytest.approx(1 / (rate * data.attrs["growth_unit"] * DAY), rel=5e-3))
        assert [kx, ky] == pytest.approx([data["kx"][index].item(), data["ky"][index].item()], rel=1e-5)
        assert [rate, sum(budget)] == pytest.approx([rates[index, rank]] * 2, abs=3e-4)


def test_a_validation(printed):
    data = released("validation")
    unit, index = data.attrs["growth_unit"], data["growth_rate_fourier"].values.argmax()
    assert f"PASS: the simulation and Fourier analysis agree on all {data['compared'].values.sum()} growing" in printed(
        data
    )
    assert "converged" not in printed(data)

    data["growth_rate_simulated"][index] += 0.03 * unit
    data["growth_rate_error"][index], data["converged"][index] = 0.004 * unit, False
    found = {"physical_peak": 0.2 * unit, "spurious_growth_rate": 0.5 * unit, "spurious_kx": 3e-5, "spurious_ky": 4e-5}
    text = printed(data.assign(found).assign_attrs(passed=0, largest_difference=0.03 * unit))
    rate = in_units(data, "growth_rate_fourier")[index]
    assert_row(text, data, index, rate + 0.03, rate, 1 / (rate * unit * DAY), 0.03, 0.004)
    assert numbers(text, "FAIL:") == [1, data["compared"].sum()]
    assert numbers(text, "largest difference is")[0] == 0.03
    assert "1 of the compared rates have not converged" in text
    assert numbers(text, "\nTrue growth") == pytest.approx([5 / unit / DAY, 0.2], rel=5e-3)
    assert numbers(text, "\nFalse growth") == pytest.approx([2 / unit / DAY, 0.5, 2e-3 * np.pi / 5e-5], rel=5e-3)


def test_a_validation_in_which_nothing_grows(printed):
    found = dict.fromkeys(("physical_peak", "spurious_growth_rate", "spurious_kx", "spurious_ky"), 0.0)
    data = released("validation").assign(found)
    text = printed(data.assign(compared=data["compared"] & False))
    for words in ("find no growth above 0.02", "grows no true mode", "No false mode grows"):
        assert words in text
    assert "in the same way in every cell" in printed(data.assign(spurious_growth_rate=1e-6))


def test_a_calibration(printed):
    data = released("calibration")
    text = printed(data)
    answer = [data["dissipation"].item(), data["coefficient"].item(), 1 / data.attrs["threshold"] / DAY]
    assert numbers(text, "viscosity and diffusivity of") == pytest.approx(answer, rel=5e-3)
    false = [in_units(data, f"growth_rate_spurious{suffix}").max() for suffix in ("_undamped", "")]
    assert numbers(text, "It goes")[:2] == pytest.approx(false, abs=1e-4)
    peaks = [in_units(data, f"physical_peak{suffix}") for suffix in ("_undamped", "")]
    assert numbers(text, "scheme's peak goes") == pytest.approx([*peaks, 100 * data["cost"].item()], rel=5e-3)
    assert numbers(text, "confirms it") == pytest.approx([in_units(data, "simulated_spurious")], abs=1e-4)
    assert "does NOT confirm" in printed(data.assign_attrs(confirmed=0))
    assert "biharmonic viscosity alone" in printed(data.assign_attrs(kind="viscosity"))
    hopeless = printed(data.assign(dissipation=np.nan))
    assert hopeless.startswith("No biharmonic")
    assert numbers(hopeless, "It goes")[:2] == pytest.approx(false, abs=1e-4)


def test_a_sweep(printed):
    data = released("sweep")
    data["growth_unit"][1] *= 3
    shown = np.array([numbers(line) for line in last_rows(printed(data), 2)])
    rows = np.transpose([data["viscosity"], data["max_growth_rate"] / data["growth_unit"]])
    assert shown[:, :2] == pytest.approx(rows, abs=1e-5)
    assert shown[:, 2] == pytest.approx(1 / (DAY * data["max_growth_rate"].values), rel=5e-3)


def test_symbols(printed):
    data = released("symbols").isel(wavevector=[0])
    data["coriolis_imag"] += np.arange(data["coriolis_imag"].size).reshape(data["coriolis_imag"].shape) - 2.5
    values = (data["coriolis_real"] + 1j * data["coriolis_imag"]).values[0]
    rows = [row.replace("i", "j") for row in last_rows(printed(data), len(values))]
    assert np.array([[complex(cell) for cell in row.split()] for row in rows]) == pytest.approx(values, abs=1e-8)


def test_a_run(printed):
    data = released("run-tri-b").assign_attrs(energy_growth_rate=2e-6)
    text, end, unit = printed(data), data["time"][-1].item(), data.attrs["growth_unit"]
    steps = data["step"][-1].item()
    assert numbers(text, "3 records") == pytest.approx([end, end / DAY, steps, end / steps], rel=1e-3)
    assert numbers(text, "second half") == pytest.approx([2e-6 / unit, 2e-6, 5e5 / DAY], rel=5e-3)
    assert numbers(text, "size") == [data.sizes[name] for name in ("vertex", "edge", "face")]
    assert numbers(printed(data.assign_attrs(mesh_edge_lengths=[1, 2, 4])), "edge length") == [1, 4, 2]


def test_a_column(printed):
    """In Eady's column the first baroclinic mode has the radius N H/(π |f|)."""
    case = make_case(thicknesses=[500, 1500, 2000], richardson=7, coriolis=1.3e-4)
    text = printed(column_of_case(case), column.column)
    shear, unit = case.physics.shear, case.physics.growth_unit
    assert numbers(text.splitlines()[2]) == pytest.approx([1, 250, 500, 1e-6, 1750 * shear, shear, 7], rel=1e-3)
    assert numbers(text, "deformation radius") == pytest.approx([4 / 0.13 / np.pi, 4 / 0.13], rel=0.1)
    assert numbers(text, "unit of growth") == pytest.approx([unit, 1 / unit / HOUR], rel=5e-3)


def test_tables_give_days_and_kilometres():
    output = eady("analyze baroclinic --set scheme.grid=continuous --wavevector 4e-5,0")
    assert all(text in output for text in ("157.1", "3.75", "wavelength", "(km)", "(days)"))
