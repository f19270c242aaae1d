"""The report of `eady analyze`: a spectrum of growth rates."""

import xarray as xr

from ..terminal import say
from .tables import (
    E_FOLDING,
    by_wavevector,
    days,
    explain_units,
    fastest_by_band,
    formatted,
    in_days,
    rates,
    warn_of_limit,
)


def spectrum(data: xr.Dataset) -> None:
    unit = data.attrs["growth_unit"]
    growth = rates(data, "growth_rate")
    rows = fastest_by_band(data, growth)
    columns = {"growth\n(M²/N)": formatted(growth[rows]), E_FOLDING: days(growth[rows], unit)}
    if "growth_rate_error" in data:
        columns["error\n(M²/N)"] = formatted(rates(data, "growth_rate_error")[rows], ".0e")
    columns["frequency\n(M²/N)"] = formatted(rates(data, "frequency")[rows])

    say("The fastest mode at each wavevector, by Fourier analysis", "bold")
    explain_units(data)
    by_wavevector(data, rows, columns)
    largest = growth.max()
    say(f"\nLargest growth: {largest:z.5f} M²/N = {largest * unit:.4g} 1/s{in_days(largest, unit)}.", "bold")
    warn_of_limit(data)
