"""Growth rates in words, and tables of them by wavevector."""

import numpy as np
import xarray as xr

from eady.analysis.datasets.captions import growth_unit_words
from eady.analysis.datasets.quantities import e_folding
from eady.analysis.datasets.variables import wavevectors_of
from eady.analysis.tolerances import PROFILE_UNSTABLE, UNSTABLE
from eady.cases.stored import stored_settings
from eady.model.stepping.step_limit import limit_message
from eady.runtime.units import DAY

from ..terminal import say, section, table

E_FOLDING = "e-folds in\n(days)"  # a column's heading
_ROWS = 12


def rates(data: xr.Dataset, name: str) -> np.ndarray:
    """In M²/N."""
    return data[name].values / data.attrs["growth_unit"]


def explain_units(data: xr.Dataset) -> None:
    """Call this before the first rate in M²/N."""
    section("Units", growth_unit_words(data.attrs["growth_unit"]))


def timed(data: xr.Dataset, rate: float) -> str:
    """A rate in 1/s, like "3.9 days (0.300 M²/N)"."""
    return f"{e_folding(rate)} ({rate / data.attrs['growth_unit']:.3f} M²/N)"


def fastest_by_band(data: xr.Dataset, growth: np.ndarray) -> np.ndarray:
    """The rows to show: the fastest wavevector in each band of wavenumber."""
    wavenumber = np.hypot(*wavevectors_of(data).T)
    bands = np.array_split(np.argsort(wavenumber, kind="stable"), min(_ROWS, len(growth)))
    return np.array([band[np.argmax(growth[band])] for band in bands])


def by_wavevector(data: xr.Dataset, rows: np.ndarray, columns: dict[str, list[str]]) -> None:
    k = wavevectors_of(data)[rows]
    with np.errstate(divide="ignore"):
        wavelength = 2 * np.pi / np.hypot(*k.T)
    cells = {
        "kx\n(rad/m)": formatted(k[:, 0], ".4e"),
        "ky\n(rad/m)": formatted(k[:, 1], ".4e"),
        "wavelength\n(km)": formatted(wavelength / 1000, ".4g"),
    } | columns
    say("")
    table(list(cells), zip(*cells.values(), strict=True))
    if len(rows) < data["kx"].size:
        say(f"Shown: {len(rows)} of {data['kx'].size} wavevectors, the fastest in each range of wavelength.")


def formatted(values: np.ndarray, form: str = "z.5f") -> list[str]:
    return [format(value, form) for value in values]


def days(rates: np.ndarray, unit: float) -> list[str]:
    """The e-folding times of rates in M²/N. What grows too slowly to matter gets none."""
    return [f"{1 / (rate * unit * DAY):.3g}" if _is_listed(rate, unit) else "" for rate in rates]


def in_days(rate: float, unit: float) -> str:
    """A clause to follow a rate in M²/N."""
    return f", an e-folding time of {e_folding(rate * unit)}" if _is_listed(rate, unit) else ""


def _is_listed(rate: float, unit: float) -> bool:
    return rate > min(UNSTABLE, PROFILE_UNSTABLE / unit)


def warn_of_limit(data: xr.Dataset) -> None:
    if "step_limit" in data.attrs:
        case = stored_settings(data)
        say(limit_message(case["scheme.stepping"], case["run.dt"], data.attrs["step_limit"]), "bold red")
