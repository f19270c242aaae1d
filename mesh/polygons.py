"""Whole polygons and segments for drawing, and the UGRID topologies made of them."""

import numpy as np
import xarray as xr

from .tables import Mesh, perp


def dual_polygons(mesh: Mesh, voronoi: bool) -> np.ndarray:
    """(V, most, 2): the Voronoi or median-dual cell around each vertex, padded with NaN."""
    if voronoi or mesh.lattice is not None:
        inward = perp(mesh.side_vector) / mesh.edge_length[mesh.face_edges][..., None]
        offsets = (mesh.side_vector / 2 + mesh.side_distance[..., None] * inward)[:, :, None]
    else:
        offsets = np.stack([mesh.side_vector / 2, mesh.side_vector / 2 - mesh.centroid_to_side], 2)
    ring = offsets.reshape(-1, *offsets.shape[2:])[mesh.vertex_corners]
    ring[mesh.vertex_corners < 0] = np.nan
    return mesh.vertex_xy[:, None] + ring.reshape(len(ring), -1, 2)


def edge_segments(mesh: Mesh) -> np.ndarray:
    """(E, 2, 2): both ends of each edge."""
    return mesh.points("edge")[:, None] + np.array([[-0.5], [0.5]]) * mesh.edge_vector[:, None]


def ugrid(mesh: Mesh, voronoi: bool) -> xr.Dataset:
    """Three UGRID topologies, in which every face, vertex and edge of the mesh appears exactly once.

    `mesh` has the faces, `mesh_dual` has a face for each vertex, and `mesh_edges` is the network of edges.
    UGRID knows no periodicity, so nodes on the seam are repeated; `mesh_node_index` gives the originals.
    """
    count = mesh.count("vertex")
    corners = np.concatenate([mesh.face_vertices[..., None], mesh.face_images], -1)
    beyond = mesh.face_images.any(-1)
    repeats, which = np.unique(corners[beyond], axis=0, return_inverse=True)
    faces = mesh.face_vertices.copy()
    faces[beyond] = count + which.ravel()
    nodes = np.concatenate([mesh.vertex_xy, mesh.vertex_xy[repeats[:, 0]] + repeats[:, 1:] @ mesh.periods])

    dataset = xr.merge(
        [
            _topology("mesh", "face", "face", nodes, faces),
            _topology("mesh_dual", "face", "vertex", *_share_nodes(dual_polygons(mesh, voronoi), mesh.spacing)),
            _topology("mesh_edges", "edge", "edge", *_share_nodes(edge_segments(mesh), mesh.spacing)),
        ]
    )
    original = np.concatenate([np.arange(count), repeats[:, 0]]).astype(np.int32)
    dataset["mesh_node_index"] = ("mesh_node", original, {"long_name": "vertex of which the node is an image"})
    dataset["mesh_periods"] = (("period", "xy"), mesh.periods, {"long_name": "periods of the domain", "units": "m"})
    return dataset.assign_attrs(mesh_is_regular="NO" if mesh.lattice is None else "YES")


def ugrid_attributes(location: str) -> dict[str, str]:
    """What tells a UGRID reader where a field on each "vertex", "edge" or "face" belongs."""
    topology = {"face": "mesh", "vertex": "mesh_dual", "edge": "mesh_edges"}[location]
    return {"mesh": topology, "location": "edge" if location == "edge" else "face"}


def _share_nodes(shapes: np.ndarray, spacing: float) -> tuple[np.ndarray, np.ndarray]:
    present = ~np.isnan(shapes[..., 0])
    points = shapes[present]
    _, first, which = np.unique(np.rint(points / spacing * 1e7), axis=0, return_index=True, return_inverse=True)
    connectivity = np.full(present.shape, -1)
    connectivity[present] = which.ravel()
    return points[first], connectivity


def _topology(name: str, element: str, dimension: str, nodes: np.ndarray, connectivity: np.ndarray) -> xr.Dataset:
    table = f"{name}_{element}_nodes"
    dataset = xr.Dataset()
    dataset[name] = xr.DataArray(np.int32(0)).assign_attrs(
        {
            "cf_role": "mesh_topology",
            "long_name": f"topology with one {element} for each {dimension} of the mesh",
            "topology_dimension": np.int32(2 if element == "face" else 1),
            "node_coordinates": f"{name}_node_x {name}_node_y",
            "node_dimension": f"{name}_node",
            f"{element}_node_connectivity": table,
            f"{element}_dimension": dimension,
        }
    )
    attributes = {"cf_role": f"{element}_node_connectivity", "long_name": f"nodes of each {element}"}
    dataset[table] = ((dimension, f"{name}_corner"), connectivity.astype(np.int32), attributes)
    dataset[table].attrs["start_index"] = np.int32(0)
    if element == "face":
        dataset[table].attrs["_FillValue"] = np.int32(-1)
    for axis, values in zip("xy", nodes.T, strict=True):
        attributes = {"standard_name": f"projection_{axis}_coordinate", "long_name": f"{axis} of node", "units": "m"}
        dataset[f"{name}_node_{axis}"] = (f"{name}_node", values, attributes)
    return dataset
