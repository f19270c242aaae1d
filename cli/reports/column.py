"""A water column's layers and scales."""

import numpy as np
import xarray as xr

from eady.analysis.datasets.column import shear_size, veers
from eady.analysis.datasets.quantities import e_folding

from ..terminal import say, table

_ROWS = 24
_COLUMNS = {
    "thickness": ("thickness (m)", ".4g"),
    "stratification": ("N² (1/s²)", ".3e"),
    "flow": ("flow (m/s)", "z.4f"),
    "shear": ("shear (1/s)", "z.3e"),
    "richardson": ("Ri", ".3g"),
}
_VEERING = {  # shorter, to make room for the second component
    "thickness": ("h (m)", ".4g"),
    "stratification": _COLUMNS["stratification"],
    "flow": ("along (m/s)", "z.4f"),
    "flow_across": ("left (m/s)", "z.4f"),
    "shear_size": ("|shear| (1/s)", ".3e"),
    "richardson": _COLUMNS["richardson"],
}


def column(data: xr.Dataset) -> None:
    _layers(data)
    richardson = data["richardson"].values
    unit = data.attrs["growth_unit"]
    radius, eady_radius = (float(data[name]) / 1000 for name in ("deformation_radius", "eady_radius"))
    bulk = float(data["bulk_richardson"])
    least = int(richardson.argmin())
    spread = f"median {np.median(richardson):.4g}, least {richardson[least]:.4g} at {-float(data['z'][least]):.4g} m"
    if not np.isfinite(bulk):
        numbers = "infinite: there is no shear"
    elif richardson.max() > 1.001 * richardson.min():
        numbers = f"{bulk:.4g} for the whole column; in the layers, {spread}"
    else:
        numbers = f"{bulk:.4g}"
    rows = [
        ("depth", f"{float(data['thickness'].sum()):.6g} m"),
        ("deformation radius", f"{radius:.4g} km (first baroclinic mode); ∫N dz/|f| = {eady_radius:.4g} km"),
        ("Richardson number Ri", numbers),
        ("unit of growth", f"M²/N = |f|/√Ri = {unit:.4g} 1/s, an e-folding time of {e_folding(unit)}"),
    ]
    table(("", ""), rows, left=2)


def _layers(data: xr.Dataset) -> None:
    count = data.sizes["z"]
    shown = np.linspace(1, count, min(count, _ROWS)).round().astype(int)
    layers = data.assign(shear_size=("z", shear_size(data))).isel(z=count - shown)
    columns = _VEERING if veers(data) else _COLUMNS
    cells = [[format(value, form) for value in layers[name].values] for name, (_, form) in columns.items()]
    depths = [f"{-height:.1f}" if height < -1 else f"{-height:.3g}" for height in layers["z"].values]
    headings = ["layer", "depth (m)", *(heading for heading, _ in columns.values())]
    table(headings, zip(map(str, shown), depths, *cells, strict=True))
    if veers(data):
        say("The flow is given along its main direction of shear, and 90° to the left of that. h is the thickness.")
    say(f"Shown: {len(shown)} of {count} layers.\n" if len(shown) < count else "")
