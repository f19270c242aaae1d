"""Print the calibrated V of every variant as a Markdown table: python calibration_table.py baroclinic|symmetric"""

import math
import sys

from eady.analysis import calibrate
from eady.cases import load_case, variants

axis = sys.argv[1]
spacings = (6250, 12500, 25000)
print("| Grid, momentum, order |", *(f"{spacing / 1000:g} km |" for spacing in spacings))
print("|---" * (1 + len(spacings)) + "|")
for variant in variants():
    cells = []
    for spacing in spacings:
        found = calibrate(load_case(axis, variant.settings | {"mesh.spacing": spacing}), axis=axis)
        speed, cost = float(found["dissipation"]), float(found["cost"])
        doubt = "" if found.attrs.get("confirmed", 1) else " unconfirmed"
        cells.append("none |" if math.isnan(speed) else f"{speed:.2g} ({cost:z.0%}){doubt} |")
    print(f"| {variant} |", *cells, flush=True)
