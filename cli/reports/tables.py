"""Tables of rates by wavevector."""

import numpy as np
import xarray as xr

from eady.analysis.datasets.variables import wavevectors_of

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
    table(list(cells | columns), zip(*(cells | columns).values(), strict=True))
    if len(rows) < data["kx"].size:
        say(f"Rates are in M²/N. Shown: the fastest in each band of wavenumber, of {data['kx'].size} wavevectors.")
    else:
        say("Rates are in M²/N.")


def formatted(values: np.ndarray, form: str = "z.5f") -> list[str]:
    return [format(value, form) for value in values]
