"""The growth rate of the total energy in a saved run, by a least-squares line through its logarithm."""

import numpy as np
import xarray as xr

from eady.cases import InputError

from ..datasets.subsets import seconds


def energy_growth(run: xr.Dataset) -> float:
    """Half the slope of log energy over the second half of a run, in 1/s. It tends to the fastest mode's rate."""
    if "log_energy" not in run:
        raise InputError("This holds no `log_energy`, so it has no growth rate. Give a run with that variable.")
    time = seconds(run)
    log_energy = run["log_energy"].values
    if len(distinct := np.unique(time)) < 2:
        raise InputError("This run holds a single time, so it has no growth rate. Continue it with --resume.")
    late = time >= min((distinct[0] + distinct[-1]) / 2, distinct[-2])
    return float(np.polyfit(time[late] - distinct[-1], log_energy[late], 1)[0] / 2)
