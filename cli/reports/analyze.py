"""A spectrum."""

import xarray as xr

from ..terminal import say
from .tables import by_wavevector, days, fastest_by_band, formatted, in_days, rates, warn_of_limit


def spectrum(data: xr.Dataset) -> None:
    growth, unit = rates(data, "growth_rate"), data.attrs["growth_unit"]
    rows = fastest_by_band(data, growth)
    columns = {"growth": formatted(growth[rows]), "days": days(growth[rows], unit)}
    if "growth_rate_error" in data:
        columns["error"] = formatted(rates(data, "growth_rate_error")[rows], ".0e")
    by_wavevector(data, rows, columns | {"frequency": formatted(rates(data, "frequency")[rows])})
    say(f"Largest growth: {growth.max():z.5f} M²/N = {growth.max() * unit:.4g} 1/s{in_days(growth.max(), unit)}.")
    warn_of_limit(data)
