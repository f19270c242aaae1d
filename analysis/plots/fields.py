"""A run's fields and a mesh, on their true polygons."""

import numpy as np
import xarray as xr
from matplotlib import colormaps
from matplotlib.figure import Figure

from ..datasets.captions import caption
from .style import IDEAL_STYLE, fill, new_figure


def _polygons(data: xr.Dataset, topology: str) -> np.ndarray:
    nodes = np.stack([data[f"{topology}_node_{axis}"].values for axis in "xy"], 1)
    corners = np.nan_to_num(data[f"{topology}_face_nodes"].values, nan=-1).astype(int)
    return np.where(corners[..., None] < 0, np.nan, nodes[corners])


def run(data: xr.Dataset) -> Figure:
    last, unit = data.isel(time=-1), data.attrs["growth_unit"]
    exponent = int(last["scale_exponent"])
    scaled = f", divided by 2^{exponent}" if exponent else ""
    figure = new_figure(11, 8.4, f"{caption(data)}\nFields at day {float(last['time']) / 86400:.4g}{scaled}")
    *panels, history = figure.subplots(2, 2).ravel()
    for axes, (name, layer) in zip(panels, (("buoyancy", -1), ("v", -1), ("w", data.sizes["z"] // 2)), strict=True):
        field = last[name].isel(z=layer)
        limit = float(abs(field).max()) or 1.0
        shapes = fill(axes, _polygons(data, field.attrs["mesh"]), field.values, cmap="RdBu_r", clim=(-limit, limit))
        axes.set_title(f"{field.attrs['long_name'].capitalize()}, z = {float(field['z']):g} m")
        figure.colorbar(shapes, label=field.attrs["units"], shrink=0.85)

    time, decades = data["time"].values * unit, data["log_energy"].values / np.log(10)
    history.plot(time, decades, ".-", color="#0072b2", label="kinetic plus potential")
    if (rate := data.attrs.get("energy_growth_rate")) is not None:
        line = decades[-1] + 2 * rate / unit * (time - time[-1]) / np.log(10)
        history.plot(time, line, label=f"growth at {rate / unit:.4f} M²/N", **IDEAL_STYLE)
    history.set(xlabel="time (N/M²)", ylabel="log₁₀ of energy (J/kg)", title="Energy")
    history.legend()
    return figure


def mesh(data: xr.Dataset) -> Figure:
    kind = "Regular" if data.attrs["mesh_is_regular"] == "YES" else "Irregular"
    figure = new_figure(11, 5, f"{kind} mesh of {data.sizes['vertex']} vertices")
    primal, dual = figure.subplots(1, 2, sharex=True, sharey=True)
    lines = {"edgecolor": "0.25", "linewidth": min(0.6, 12 / np.sqrt(data.sizes["vertex"]))}
    angles = data["largest_angle"].values
    shapes = fill(primal, _polygons(data, "mesh"), angles, cmap="YlOrRd", clim=(60, max(90, angles.max())), **lines)
    figure.colorbar(shapes, label="largest angle (degrees)", shrink=0.8)
    sides = np.bincount(data["mesh_node_index"].values[data["mesh_face_nodes"].values.astype(int)].ravel())
    shapes = fill(
        dual, _polygons(data, "mesh_dual"), sides, cmap=colormaps["PuOr"].resampled(5), clim=(3.5, 8.5), **lines
    )
    figure.colorbar(shapes, label="neighbours", ticks=range(4, 9), shrink=0.8)
    primal.set_title("Faces")
    dual.set_title("Dual cells")
    return figure
