"""A mesh, on its true polygons."""

import numpy as np
import xarray as xr
from matplotlib import colormaps
from matplotlib.figure import Figure

from .style import fill, new_figure


def polygons(data: xr.Dataset, topology: str) -> np.ndarray:
    """(faces, corners, 2) in m, padded with NaN."""
    nodes = np.stack([data[f"{topology}_node_{axis}"].values for axis in "xy"], 1)
    corners = np.nan_to_num(data[f"{topology}_face_nodes"].values, nan=-1).astype(int)
    return np.where(corners[..., None] < 0, np.nan, nodes[corners])


def mesh(data: xr.Dataset) -> Figure:
    kind = "Regular" if data.attrs["mesh_is_regular"] == "YES" else "Irregular"
    figure = new_figure(11, 5, f"{kind} mesh of {data.sizes['vertex']} vertices")
    primal, dual = figure.subplots(1, 2, sharex=True, sharey=True)
    lines = {"edgecolor": "0.25", "linewidth": min(0.6, 12 / np.sqrt(data.sizes["vertex"]))}
    angles = data["largest_angle"].values
    shapes = fill(primal, polygons(data, "mesh"), angles, cmap="YlOrRd", clim=(60, max(90, angles.max())), **lines)
    figure.colorbar(shapes, label="largest angle (degrees)", shrink=0.8)
    sides = np.bincount(data["mesh_node_index"].values[data["mesh_face_nodes"].values.astype(int)].ravel())
    shapes = fill(
        dual, polygons(data, "mesh_dual"), sides, cmap=colormaps["PuOr"].resampled(5), clim=(3.5, 8.5), **lines
    )
    figure.colorbar(shapes, label="neighbours", ticks=range(4, 9), shrink=0.8)
    primal.set_title("Faces")
    dual.set_title("Dual cells")
    return figure
