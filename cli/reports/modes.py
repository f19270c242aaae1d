"""Labelled modes."""

import numpy as np
import xarray as xr

from ..terminal import say
from .tables import by_wavevector, days, fastest_by_band, formatted, rates, warn_of_limit


def modes(data: xr.Dataset) -> None:
    growth, labels = rates(data, "mode_growth_rate"), data["mode_label"].values
    rows = fastest_by_band(data, rates(data, "growth_rate"))
    shares = {"overlap": "overlap", "geometric": "geometric_share", "numerical": "numerical_share"}
    leading = rates(data, "growth_rate")[rows]
    columns = {"growth": formatted(leading, "z.4f"), "days": days(leading, data.attrs["growth_unit"])}
    columns["label"] = list(data["label"].values[rows])
    for heading, name in shares.items():
        columns[heading] = [text.replace("nan", "") for text in formatted(data[name].values[rows, 0], "z.2f")]
    by_wavevector(data, rows, columns)
    for label in ("physical", "mixed", "spurious"):
        if (chosen := labels == label).any():
            mode = data.isel(
                dict(zip(("wavevector", "mode"), np.argwhere(chosen)[growth[chosen].argmax()], strict=True))
            )
            parts = zip(data["term"].values, rates(mode, "budget"), strict=True)
            budget = ", ".join(f"{term.replace('_', ' ')} {part:+.4f}" for term, part in parts if abs(part) >= 5e-5)
            where = f"{float(mode['kx']):.6g},{float(mode['ky']):.6g}"
            say(f"{chosen.sum()} {label}. The fastest, at {where}, grows at {growth[chosen].max():.4f}: {budget}.")
    warn_of_limit(data)
