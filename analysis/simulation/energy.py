"""The plain growth of total energy in a saved run."""

import numpy as np
import xarray as xr

from eady.cases import InputError


def energy_growth(run: xr.Dataset) -> float:
    """Half the slope of log energy over the second half of a run, in 1/s. It tends to the fastest mode's rate."""
    time, log_energy = run["time"].values, run["log_energy"].values
    if len(time) < 2:
        raise InputError("This run holds a single time, so it has no growth rate. Continue it with --resume.")
    late = time >= min(time[-1] / 2, time[-2])
    return float(np.polyfit(time[late] - time[-1], log_energy[late], 1)[0] / 2)
