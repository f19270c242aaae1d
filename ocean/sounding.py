"""The data at one place, in known units, from casts or from a grid alike."""

import math
from dataclasses import dataclass

import numpy as np

from .curve import Curve
from .lattice import Lattice
from .stratification import Stratification


@dataclass(frozen=True, eq=False)
class Sounding:
    """What is not known is None or NaN.

    source        the files, the cast or model, and the time, in words
    current       measured, or the model's own: vectors east and north in m/s
    thermal_wind  the shear ∂u/∂z that balances a grid's gradient of buoyancy, east and north in 1/s
    interfaces    the depths that bound the data's own layers, from 0, in m
    lattice       of a model's mesh
    notes         what the readers chose or left out, as sentences for the user
    """

    source: str
    stratification: Stratification
    longitude: float = math.nan
    latitude: float = math.nan
    current: Curve | None = None
    thermal_wind: Curve | None = None
    interfaces: np.ndarray | None = None
    lattice: Lattice | None = None
    notes: tuple[str, ...] = ()
