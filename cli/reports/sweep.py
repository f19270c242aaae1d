"""The report of `eady sweep`: each case's largest growth rate, and the failures."""

import numpy as np
import xarray as xr

from ..terminal import say, section, table
from .tables import E_FOLDING, days

_MOST_ROWS = 60
_MOST_FAILURES = 10


def sweep(data: xr.Dataset) -> None:
    keys = [str(key) for key in data["error"].dims]
    rows = []
    failures = []
    for place in np.ndindex(data["error"].shape):
        one = data.isel(dict(zip(keys, place, strict=True)))
        values = [str(one[key].item()) for key in keys]
        if error := one["error"].item():
            rows.append([*values, "failed", ""])
            failures.append(f"Failed ({', '.join(values)}): {error}")
        else:
            rate = float(one["max_growth_rate"] / one["growth_unit"])
            rows.append([*values, f"{rate:z.5f}", *days(np.array([rate]), float(one["growth_unit"]))])

    say("The largest growth in each case, whether it is true or false", "bold")
    section("Units", "Growth rates are in units of each case's own M²/N = |f|/√Ri.")
    say("")
    table([*keys, "growth\n(M²/N)", E_FOLDING], rows[:_MOST_ROWS], left=len(keys))
    if len(rows) > _MOST_ROWS:
        say(f"Shown: {_MOST_ROWS} of {len(rows)} cases, of which {len(failures)} failed. The file holds them all.")
    for failure in failures[:_MOST_FAILURES]:
        say(failure, "red")
