"""Tables of rates by wavevector."""

import numpy as np
import xarray as xr

from eady.analysis.datasets.variables import wavevectors_of
from eady.analysis.tolerances import DAY, PROFILE_UNSTABLE, UNSTABLE
from eady.cases.stored import stored_settings
from eady.model.stepping.step_limit import limit_message

from ..terminal import say, table

_ROWS = 12


def rates(data: xr.Dataset, name: str) -> np.ndarray:
    return data[name].values / data.attrs["growth_unit"]


def fastest_by_band(data: xr.Dataset, growth: np.ndarray) -> np.ndarray:
    """The rows to show: the fastest wavevector in each band of wavenumber."""
    wavenumber = np.hypot(*wavevectors_of(data).T)
    bands = np.array_split(np.argsort(wavenumber, kind="stable"), min(_ROWS, len(growth)))
    return np.array([band[np.argmax(growth[band])] for band in bands])


def by_wavevector(data: xr.Dataset, rows: np.ndarray, columns: dict[str, list[str]]) -> None:
    k = wavevectors_of(data)[rows]
    place = {"kx (rad/m)": k[:, 0], "ky (rad/m)": k[:, 1]}
    cells = {name: [f"{value:.4e}" for value in values] for name, values in place.items()}
    cells["k/cutoff"] = [f"{value:.3f}" for value in np.hypot(*k.T) / data.attrs["cutoff"]]
    with np.errstate(divide="ignore"):
        cells["length (km)"] = [f"{value:.4g}" for value in 2 * np.pi / np.hypot(*k.T) / 1000]
    table(list(cells | columns), zip(*(cells | columns).values(), strict=True))
    shown = f" Shown: the fastest in each band of wavenumber, of {data['kx'].size} wavevectors."
    say(f"Rates are in M²/N, and days are e-folding times.{shown if len(rows) < data['kx'].size else ''}")


def formatted(values: np.ndarray, form: str = "z.5f") -> list[str]:
    return [format(value, form) for value in values]


def days(rates: np.ndarray, unit: float) -> list[str]:
    """The e-folding times of rates in M²/N. What grows too slowly to matter gets none."""
    return [f"{1 / (rate * unit * DAY):.3g}" if _is_listed(rate, unit) else "" for rate in rates]


def in_days(rate: float, unit: float) -> str:
    """A clause to follow a rate in M²/N."""
    return f", an e-folding time of {days(np.array([rate]), unit)[0]} days" if _is_listed(rate, unit) else ""


def _is_listed(rate: float, unit: float) -> bool:
    return rate > min(UNSTABLE, PROFILE_UNSTABLE / unit)


def warn_of_limit(data: xr.Dataset) -> None:
    if "step_limit" in data.attrs:
        case = stored_settings(data)
        say(limit_message(case["scheme.stepping"], case["run.dt"], data.attrs["step_limit"]), "bold red")
