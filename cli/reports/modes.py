"""The report of `eady modes`: which unstable modes are true and which are false."""

import numpy as np
import xarray as xr

from eady.analysis.datasets.captions import LABEL_WORDS
from eady.analysis.datasets.quantities import counted

from ..terminal import say, section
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

_SHARES = {"like true\nmodes": "overlap", "within\na cell": "geometric_share", "fed by\nerrors": "numerical_share"}
_LEAST_TERM = 5e-5  # M²/N; a smaller term of the budget would print as zero


def modes(data: xr.Dataset) -> None:
    say("The fastest mode at each wavevector, and whether it is true or false", "bold")
    explain_units(data)
    _table(data)
    section(
        "Shares",
        "The last three columns are shares. The first is the mode's energy that lies in true modes (overlap). The "
        "second is its energy in patterns within a cell, which no smooth flow has (geometric_share). The third is its "
        "supply of energy from terms that supply none in the continuous equations (numerical_share).",
    )
    for label in ("physical", "mixed", "spurious"):
        if (chosen := data["mode_label"].values == label).any():
            section(LABEL_WORDS[label].capitalize(), *_fastest(data, chosen))
    warn_of_limit(data)


def _table(data: xr.Dataset) -> None:
    growth = rates(data, "growth_rate")
    rows = fastest_by_band(data, growth)
    columns = {
        "growth\n(M²/N)": formatted(growth[rows], "z.4f"),
        E_FOLDING: days(growth[rows], data.attrs["growth_unit"]),
        "label": [LABEL_WORDS[label] for label in data["label"].values[rows]],
    }
    for heading, name in _SHARES.items():
        columns[heading] = [text.replace("nan", "") for text in formatted(data[name].values[rows, 0], "z.2f")]
    by_wavevector(data, rows, columns)


def _fastest(data: xr.Dataset, chosen: np.ndarray) -> list[str]:
    """Describe the fastest of the modes that are `chosen` in the array (wavevector, mode)."""
    growth = rates(data, "mode_growth_rate")[chosen]
    row, rank = np.argwhere(chosen)[growth.argmax()]
    mode = data.isel(wavevector=row, mode=rank)
    terms = zip(data["term"].values, rates(mode, "budget"), strict=True)
    budget = ", ".join(f"{term.replace('_', ' ')} {part:+.4f}" for term, part in terms if abs(part) >= _LEAST_TERM)
    return [
        f"{counted(len(growth), 'mode')}. The fastest has the wavevector {float(mode['kx']):.6g},"
        f"{float(mode['ky']):.6g}. It grows at {growth.max():.4f} M²/N"
        f"{in_days(growth.max(), data.attrs['growth_unit'])}.",
        f"That rate is the sum of: {budget}.",
    ]
