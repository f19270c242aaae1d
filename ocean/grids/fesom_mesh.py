"""FESOM's mesh: from `fesom.mesh.diag.nc` in its old or its new form, or from the text files of the mesh's folder."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from eady.runtime.errors import InputError

from ..files import naming
from ..levels import read_levels
from .sources import Sources

# How each text file starts. Most have a count in their first line.
_COUNT = r" *(\d+) *\n"
_NODES = re.compile(_COUNT + r" *1 +\S+ +\S+ +\d+ *\n")
_TRIANGLES = re.compile(_COUNT + r" *\d+ +\d+ +\d+ *\n")
_INTERFACES = re.compile(_COUNT + r" *-?0\.?0*(?:[eEdD][-+]?0+)? *\n")
_LEVEL_COUNTS = re.compile(r"( *[1-9]\d{0,2} *\n){3}")


@dataclass(frozen=True, eq=False)
class FesomMesh:
    """Layers are counted for each vertex or triangle, and are None where the files do not say.

    longitude, latitude  of the vertices, in degrees
    triangles            (3, count), counted from 0. The tables of edges are not used: some versions write wrong ones.
    interfaces           their depths, in m
    under_ice            the layers above a vertex's first, where it lies in a cavity
    is_text              whether it comes from the text files, which may be in the rotated frame
    """

    longitude: np.ndarray
    latitude: np.ndarray
    triangles: np.ndarray
    interfaces: np.ndarray | None
    vertex_layers: np.ndarray | None
    triangle_layers: np.ndarray | None
    under_ice: np.ndarray | None = None
    is_text: bool = False


def has_text_mesh(texts: Mapping[Path, str]) -> bool:
    return any(_NODES.match(text.expandtabs()) for text in texts.values())


def read_fesom_mesh(sources: Sources, vertices: int) -> FesomMesh:
    for source in sources.netcdf:
        held = source.variables
        triangles = held.get("face_nodes") or held.get("elements") or held.get("elem")
        if triangles and len(triangles.shape) == 2 and source.sizes.get("nod2", source.sizes.get("nod_n")) == vertices:
            longitude, latitude = (
                (held["lon"].read(), held["lat"].read()) if "lon" in held else _in_degrees(held["nodes"].read())
            )
            corners = triangles.read(dtype=np.int32)
            corners -= 1
            interfaces = held.get("nz") or held.get("zbar")
            at_vertices, at_triangles, under_ice = (
                held[name].read(dtype=np.int16) - 1 if name in held else None  # They count interfaces.
                for name in ("nlevels_nod2D", "nlevels", "ulevels_nod2D")
            )
            corners = corners if len(corners) == 3 else corners.T
            depths = abs(interfaces.read()) if interfaces else None
            return FesomMesh(longitude, latitude, corners, depths, at_vertices, at_triangles, under_ice)
    return _from_text({path: text.expandtabs() for path, text in sources.texts.items()}, vertices)


def _in_degrees(nodes: np.ndarray) -> np.ndarray:
    """The first versions wrote radians."""
    return np.degrees(nodes) if abs(nodes[1]).max() <= np.pi / 2 and abs(nodes[0]).max() <= 2 * np.pi else nodes


def _from_text(texts: Mapping[Path, str], vertices: int) -> FesomMesh:
    def first(pattern: re.Pattern[str]) -> tuple[Path | None, int]:
        return next(
            ((path, int(match[1])) for path, text in texts.items() if (match := pattern.match(text))), (None, 0)
        )

    nodes, count = first(_NODES)
    triangles, triangle_count = first(_TRIANGLES)
    if nodes is None or triangles is None or count != vertices:
        raise InputError(
            f"FESOM's output needs the mesh of its {vertices} vertices. Add fesom.mesh.diag.nc, or the mesh's folder "
            "with nod2d.out, elem2d.out, aux3d.out and nlvls.out."
        )
    longitude, latitude = _numbers(nodes, count, float, (1, 2)).T
    corners = _numbers(triangles, triangle_count, np.int32, (0, 1, 2)).T - 1
    levels, _ = first(_INTERFACES)
    # nlvls.out and elvls.out differ only in their length. Files for cavities look the same, and are known by name.
    lists = [path for path, text in texts.items() if _LEVEL_COUNTS.match(text) and "cavity" not in path.name]
    layers = {len(values): values[:, 0] - 1 for path in lists if (values := _numbers(path, None, np.int16, (0,))).size}
    interfaces = np.append(0, np.cumsum(read_levels(levels))) if levels else None
    return FesomMesh(
        longitude, latitude, corners, interfaces, layers.get(count), layers.get(triangle_count), is_text=True
    )


def _numbers(path: Path, rows: int | None, dtype: type, columns: tuple[int, ...]) -> np.ndarray:
    """So many `rows` under the line that counts them, or else all lines."""
    with naming(path):
        try:
            values: np.ndarray = np.loadtxt(
                path, dtype, skiprows=1 if rows else 0, max_rows=rows, usecols=columns, ndmin=2
            )
        except ValueError as error:
            raise InputError(f"cannot be read as a part of FESOM's mesh ({error}). Copy it again.") from None
        if rows not in (None, len(values)):
            raise InputError(f"it announces {rows} rows but holds {len(values)}. Copy it again.")
    return values
