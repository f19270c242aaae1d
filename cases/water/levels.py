"""Layers from the files that models keep them in."""

import json
import os
from pathlib import Path

import numpy as np


def read_levels(path: str | os.PathLike[str]) -> list[float]:
    """The layers' thicknesses in m, top first."""
    return np.diff(json.loads(Path(path).read_text())).tolist()
