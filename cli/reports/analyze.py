"""A spectrum."""

import xarray as xr

from ..terminal import say
from .tables import by_wavevector, fastest_by_band, formatted, rates


def spectrum(data: xr.Dataset) -> None:
    growth = rates(data, "growth_rate")
    rows = fastest_by_band(data, growth)
    by_wavevector(
        data, rows, {"growth": formatted(growth[rows]), "frequency": formatted(rates(data, "frequency")[rows])}
    )
    say(f"Largest growth: {growth.max():z.5f} M²/N = {float(data['growth_rate'].max()):.4g} 1/s.")
