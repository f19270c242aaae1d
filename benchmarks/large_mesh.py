"""A made-up ocean on a mesh of 3 million vertices and 70 levels, as FESOM writes it. One record takes 5 GB."""

from pathlib import Path

import netCDF4
import numpy as np

COLUMNS = 2500
ROWS = 1200
LEVELS = 70
INTERFACES = 5000 * np.linspace(0, 1, LEVELS + 1) ** 2
MIDDLES = (INTERFACES[1:] + INTERFACES[:-1]) / 2


def vertices() -> tuple[np.ndarray, np.ndarray]:
    """Rows of triangles around the globe, from 70°S to 70°N."""
    row, column = np.divmod(np.arange(ROWS * COLUMNS), COLUMNS)
    return (column + row % 2 / 2) * 360 / COLUMNS - 180, -70 + 140 * row / (ROWS - 1)


def triangles() -> np.ndarray:
    row, column = np.divmod(np.arange((ROWS - 1) * COLUMNS), COLUMNS)

    def vertex(up: int, right: np.ndarray | int) -> np.ndarray:
        return (row + up) * COLUMNS + (column + right) % COLUMNS

    shift = row % 2
    pointing_up = [vertex(0, 0), vertex(0, 1), vertex(1, shift)]
    pointing_down = [vertex(0, 1), vertex(1, shift + 1), vertex(1, shift)]
    return np.hstack([pointing_up, pointing_down]).astype(np.int32)


def write_mesh(folder: Path) -> None:
    corners = triangles()
    with netCDF4.Dataset(folder / "fesom.mesh.diag.nc", "w") as file:
        for name, size in {"nod2": ROWS * COLUMNS, "elem": corners.shape[1], "n3": 3, "nz": LEVELS + 1}.items():
            file.createDimension(name, size)
        for name, values in zip(("lon", "lat"), vertices(), strict=True):
            file.createVariable(name, "f8", "nod2")[:] = values
        file.createVariable("face_nodes", "i4", ("n3", "elem"))[:] = corners + 1
        file.createVariable("nz", "f8", "nz")[:] = INTERFACES
        file.createVariable("nlevels_nod2D", "i4", "nod2")[:] = LEVELS + 1
        file.createVariable("nlevels", "i4", "elem")[:] = LEVELS + 1


def write_record(folder: Path, record: int) -> None:
    """Records before it that were never written take no space. Each hemisphere has a front at 40°."""
    longitude, latitude = vertices()
    front = (np.tanh((40 + 3 * np.sin(np.radians(4 * longitude)) - abs(latitude)) / 2) + 1).astype("f4")
    fields = {
        "temp": ("nod2", lambda depth: 2 + (6 + 5 * front) * np.float32(np.exp(-depth / 800))),
        "salt": ("nod2", lambda depth: 35.0),
        "u": ("elem", lambda depth: 0.03),
        "v": ("elem", lambda depth: 0.01),
    }
    for name, (place, values) in fields.items():
        path = folder / f"{name}.fesom.1990.nc"
        with netCDF4.Dataset(path, "a" if path.exists() else "w") as file:
            size = ROWS * COLUMNS if place == "nod2" else 2 * (ROWS - 1) * COLUMNS
            if name not in file.variables:
                for dimension, length in {"time": None, "nz1": LEVELS, place: size}.items():
                    file.createDimension(dimension, length)
                file.createVariable("time", "f8", "time").units = "days since 1990-01-01"
                file.createVariable(name, "f4", ("time", "nz1", place), chunksizes=(1, 1, size))
            file["time"][: record + 1] = np.arange(record + 1)
            for level, depth in enumerate(MIDDLES):
                file[name][record, level] = np.broadcast_to(values(depth), size).astype("f4")
