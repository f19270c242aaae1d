"""A sweep's largest growth rates and failures."""

import numpy as np
import xarray as xr

from ..terminal import say, table


def sweep(data: xr.Dataset) -> None:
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
