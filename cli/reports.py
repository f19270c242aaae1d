"""What each kind of dataset looks like in the terminal. Rates are in M²/N."""

from pathlib import Path

import numpy as np
import xarray as xr

from eady.analysis.captions import caption
from eady.analysis.growth.measure import TOLERANCE
from eady.analysis.sampling import wavevectors_of
from eady.model.files import stored_settings

from .terminal import say, table

_ROWS = 12


def report(data: xr.Dataset) -> None:
    content = data.attrs["eady_content"]
    if content in _REPORTS:
        if content != "mesh":
            say(caption(data), "bold")
        if data.attrs.get("symbols", "closed form") != "closed form":
            probed = " They come from the kernels, so they are no independent check of them."
            say(f"Symbols: {data.attrs['symbols']}.{probed if 'probed' in data.attrs['symbols'] else ''}")
        if content in ("spectrum", "modes") and "symbols" in data.attrs and stored_settings(data)["mesh.jitter"]:
            say("Fourier analysis describes the regular mesh. For the jittered one, use `eady validate`.")
        _REPORTS[content](data)


def provenance(file: Path, data: xr.Dataset) -> None:
    content = data.attrs["eady_content"]
    if content == "mesh":
        say(f"{file}: a doubly periodic mesh", "bold")
        return
    say(f"{file}: {content}, written by eady {data.attrs['eady_version']} (format {data.attrs['format_version']})")
    shown = [(str(name), value) for name, value in data.data_vars.items() if not str(name).startswith("mesh")]
    rows = [(name, " × ".join(f"{n} {d}" for d, n in v.sizes.items()), v.attrs.get("units", "")) for name, v in shown]
    table(("variable", "shape", "units"), rows, left=3)
    say("")


def _rates(data: xr.Dataset, name: str) -> np.ndarray:
    return data[name].values / data.attrs["growth_unit"]


def _some(data: xr.Dataset, growth: np.ndarray) -> np.ndarray:
    """The rows to show: the fastest wavevector in each band of wavenumber."""
    wavenumber = np.hypot(*wavevectors_of(data).T)
    bands = np.array_split(np.argsort(wavenumber, kind="stable"), min(_ROWS, len(growth)))
    return np.array([band[np.argmax(growth[band])] for band in bands])


def _by_wavevector(data: xr.Dataset, rows: np.ndarray, columns: dict[str, list[str]]) -> None:
    k = wavevectors_of(data)[rows]
    place = {"kx (rad/m)": k[:, 0], "ky (rad/m)": k[:, 1]}
    cells = {name: [f"{value:.4e}" for value in values] for name, values in place.items()}
    cells["k/cutoff"] = [f"{value:.3f}" for value in np.hypot(*k.T) / data.attrs["cutoff"]]
    table(list(cells | columns), zip(*(cells | columns).values(), strict=True))
    if len(rows) < data["kx"].size:
        say(f"Rates are in M²/N. Shown: the fastest in each band of wavenumber, of {data['kx'].size} wavevectors.")
    else:
        say("Rates are in M²/N.")


def _format(values: np.ndarray, form: str = "z.5f") -> list[str]:
    return [format(value, form) for value in values]


def _spectrum(data: xr.Dataset) -> None:
    growth = _rates(data, "growth_rate")
    rows = _some(data, growth)
    _by_wavevector(data, rows, {"growth": _format(growth[rows]), "frequency": _format(_rates(data, "frequency")[rows])})
    say(f"Largest growth: {growth.max():z.5f} M²/N = {float(data['growth_rate'].max()):.4g} 1/s.")


def _validation(data: xr.Dataset) -> None:
    reference, compared = data.attrs["reference"], data["compared"].values
    name = "Fourier" if reference == "fourier" else "eigensolve"
    simulated, expected = _rates(data, "growth_rate_simulated"), _rates(data, f"growth_rate_{reference}")
    difference = simulated - expected
    wrong = np.flatnonzero(compared & ~(abs(difference) <= TOLERANCE))
    rows = np.arange(len(simulated))
    if reference == "fourier":
        rows = np.array(list(dict.fromkeys([*_some(data, expected), *wrong[np.argsort(-abs(difference[wrong]))][:5]])))
    columns = {
        "simulated": _format(simulated[rows]),
        name: _format(expected[rows]),
        "difference": _format(difference[rows], ".1e"),
        "own err": _format(_rates(data, "growth_rate_error")[rows], ".0e"),
    }
    if reference == "eigensolve":
        columns["regular mesh"] = _format(_rates(data, "growth_rate_fourier")[rows])
    _by_wavevector(data, rows, columns)

    if reference == "eigensolve":
        regular = data.attrs["regular_growth_rate"] / data.attrs["growth_unit"]
        say(f"The regular mesh's largest growth would be {regular:.5f}.")
        say(
            "This mesh is irregular. The eigensolve shares the model's operators, "
            "so this is not the independent Fourier check."
        )
    if "growth_rate_external" in data and (external := np.isfinite(data["growth_rate_external"].values)).any():
        say(
            f"At {external.sum()} wavevectors an external wave is the fastest mode, at up to "
            f"{np.nanmax(_rates(data, 'growth_rate_external')):.3f}. The implicit step damps such waves, so there the "
            "Fourier rate is that of the time-stepped equations."
        )
    if unsure := (compared & ~data["converged"].values).sum():
        say(f"{unsure} of the compared rates have not converged. A longer run.duration or smaller run.dt would help.")
    if "ill_conditioned" in data and (count := int(data["ill_conditioned"].sum())):
        say(
            f"At {count} of the wavevectors that differ, round-off alone moves the eigenvalue by more than the limit, "
            "so no simulation in double precision can find it. Fewer layers or some dissipation cure that."
        )
    things = "wavevectors" if reference == "fourier" else "modes"
    largest = data.attrs["largest_difference"] / data.attrs["growth_unit"]
    if not compared.any():
        say("PASS: neither route finds growth above 0.02 M²/N.", "bold green")
    elif data.attrs["passed"]:
        say(f"PASS: all {compared.sum()} growing {things} agree, to {largest:.1e} M²/N (limit 1e-3).", "bold green")
    else:
        say(
            f"FAIL: {len(wrong)} of {compared.sum()} growing {things} differ by up to {largest:.1e} M²/N (limit 1e-3).",
            "bold red",
        )


def _mesh(data: xr.Dataset) -> None:
    facts = data.attrs
    rows = [
        ("mesh", "a regular lattice" if facts["mesh_is_regular"] == "YES" else "irregular"),
        ("size", "{} vertices, {} edges, {} faces".format(*facts["mesh_counts"])),
        ("periods", "({:z.7g}, {:z.7g}) and ({:z.7g}, {:z.7g}) m".format(*data["mesh_periods"].values.ravel())),
        ("edge length", "{0:.5g} to {2:.5g} m, mean {1:.5g} m".format(*facts["mesh_edge_lengths"])),
        ("angles", "{:.1f}° to {:.1f}°, {} obtuse faces".format(*facts["mesh_angles"], facts["mesh_obtuse_faces"])),
        ("dual/primal length", "{:.3f} to {:.3f} (C grids need at least 0.01)".format(*facts["mesh_dual_ratios"])),
        ("dual cells", facts["mesh_dual_cells"]),
    ]
    table(("", ""), rows, left=2)


def _run(data: xr.Dataset) -> None:
    _mesh(data)
    end, unit = float(data["time"][-1]), data.attrs["growth_unit"]
    steps = f"{int(data['step'][-1])} steps of {stored_settings(data)['run.dt']:g} s"
    say(f"{data.sizes['time']} times up to {end:g} s ({end * unit:.4g} N/M²), in {steps}.")
    if (rate := data.attrs.get("energy_growth_rate")) is not None:
        say(f"Growth rate from total energy, over the second half: {rate / unit:.4f} M²/N = {rate:.4g} 1/s.")


def _modes(data: xr.Dataset) -> None:
    growth, labels = _rates(data, "mode_growth_rate"), data["mode_label"].values
    rows = _some(data, _rates(data, "growth_rate"))
    shares = {"overlap": "overlap", "geometric": "geometric_share", "numerical": "numerical_share"}
    columns = {"growth": _format(_rates(data, "growth_rate")[rows], "z.4f"), "label": list(data["label"].values[rows])}
    for heading, name in shares.items():
        columns[heading] = [text.replace("nan", "") for text in _format(data[name].values[rows, 0], "z.2f")]
    _by_wavevector(data, rows, columns)
    for label in ("physical", "mixed", "spurious"):
        if (chosen := labels == label).any():
            mode = data.isel(
                dict(zip(("wavevector", "mode"), np.argwhere(chosen)[growth[chosen].argmax()], strict=True))
            )
            parts = zip(data["term"].values, _rates(mode, "budget"), strict=True)
            budget = ", ".join(f"{term.replace('_', ' ')} {part:+.4f}" for term, part in parts if abs(part) >= 5e-5)
            where = f"{float(mode['kx']):.6g},{float(mode['ky']):.6g}"
            say(f"{chosen.sum()} {label}. The fastest, at {where}, grows at {growth[chosen].max():.4f}: {budget}.")


def _calibration(data: xr.Dataset) -> None:
    unit, case, kind = data.attrs["growth_unit"], stored_settings(data), data.attrs["kind"]
    what = "viscosity and diffusivity" if kind == "both" else f"{kind} alone"
    where = f"on the {data.attrs['axis']} axis" if "axis" in data.attrs else "over the whole zone"
    goal = f"keeps spurious growth under {data.attrs['threshold'] / unit:g} M²/N {where}"
    before, after = (_rates(data, f"growth_rate_spurious{suffix}").max() for suffix in ("_undamped", ""))
    if data.attrs["flows"] > 1:
        flow = f"angle {case['physics.flow_angle']:g}° and shift {case['physics.flow_shift']:g}"
        say(f"The worst of {data.attrs['flows']} flows has {flow}.")
    if np.isnan(data["dissipation"]):
        say(f"No V up to 1 m/s, as {what}, {goal}: {after:.4f} remains of {before:.4f}.", "bold")
        return
    say(f"V = {float(data['dissipation']):.3g} m/s ({float(data['coefficient']):.3g} m⁴/s), as {what}, {goal}.", "bold")
    say(f"Spurious growth goes from {before:.4f} to {after:.4f} M²/N.")
    peaks = [float(data[f"physical_peak{suffix}"]) / unit for suffix in ("_undamped", "")]
    say(f"The physical peak goes from {peaks[0]:.4f} to {peaks[1]:.4f} M²/N: a cost of {float(data['cost']):.1%}.")
    if "confirmed" in data.attrs:
        verdict = "confirms it" if data.attrs["confirmed"] else "does NOT confirm it"
        say(
            f"A simulation {verdict}: {float(data['simulated_spurious']) / unit:.4f} M²/N where nothing physical grows."
        )


def _sweep(data: xr.Dataset) -> None:
    keys = [str(key) for key in data["error"].dims]
    rows, failures = [], []
    for place in np.ndindex(data["error"].shape):
        one = data.isel(dict(zip(keys, place, strict=True)))
        values, error = [str(one[key].item()) for key in keys], one["error"].item()
        rows.append([*values, "failed" if error else f"{float(one['max_growth_rate'] / one['growth_unit']):z.5f}"])
        if error:
            failures.append(f"Failed ({', '.join(values)}): {error}")
    table([*keys, "largest growth (M²/N)"], rows[:60], left=len(keys))
    if len(rows) > 60:
        say(f"The first 60 of {len(rows)} cases; {len(failures)} failed. The file holds them all.")
    for failure in failures[:10]:
        say(failure, "red")


def _symbols(data: xr.Dataset) -> None:
    for name in data.attrs["operators"].split():
        real, imaginary = data[f"{name}_real"], data[f"{name}_imag"].values
        noise = 1e-13 * abs(real.values + 1j * imaginary).max()
        for (kx, ky), *parts in zip(wavevectors_of(data), real.values, imaginary, strict=True):
            say(f"\n{name} at ({kx:.6g}, {ky:.6g}) rad/m, in units of {real.attrs['units']}", "bold")
            re, im = (np.where(abs(part) > noise, part, 0) for part in parts)
            table([""] * re.shape[1], [[f"{z.real:.9g}{z.imag:+.9g}i" for z in row] for row in re + 1j * im])
        for form in ("formula", "series"):
            if f"{name}_{form}" in data:
                say(f"Its {form}, for the wavevector (k, l) and the spacing a:")
                if data.attrs.get("latex"):
                    say(data[f"{name}_{form}_latex"].item())
                    continue
                for (row, column), entry in np.ndenumerate(data[f"{name}_{form}"].values):
                    say(f"  [{row}, {column}] {entry}")


_REPORTS = {
    "run": _run,
    "mesh": _mesh,
    "spectrum": _spectrum,
    "validation": _validation,
    "modes": _modes,
    "calibration": _calibration,
    "sweep": _sweep,
    "symbols": _symbols,
}
