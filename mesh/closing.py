"""Close a file's vertices and faces into a torus, by the minimum-image convention.

Files do not say which faces reach across a seam, where the domain joins its periodic image.
"""

from collections.abc import Sequence

import numpy as np
from scipy.spatial import KDTree

from .lattice import shortest
from .recognise import recognise, slack
from .seams import EdgeLengths, Period, check_seams, question_seams
from .tables import Mesh, MeshError

PLANAR = "Give a planar mesh that is periodic in both directions."


def close(xy: np.ndarray, faces: np.ndarray, periods: Sequence[Period], stated: EdgeLengths | None = None) -> Mesh:
    """Make each of `faces` (F, C) whole by taking the nearest images of its corners, which lie at `xy` (V, 2)."""
    width, height = (period.length for period in periods)
    apart = xy[faces] - xy[faces[:, :1]]
    skew = _skew(apart, width, height)
    if abs(skew) < 0.4 * np.sqrt(width * height / len(xy)):
        skew = 0.0
    vectors = np.array([[width, 0], [skew, height]])
    images = np.rint((shortest(apart, vectors) - apart) @ np.linalg.inv(vectors)).astype(int)
    try:
        mesh = recognise(Mesh.from_faces(vectors, xy, faces, images))
    except MeshError as error:
        raise MeshError(f"with {periods[0]} and {periods[1]}, {error}") from None
    if mesh.lattice is not None:
        return mesh
    check_seams(mesh, periods, stated)
    if skew:
        raise MeshError(
            f"its periods are not a rectangle: it is shifted sideways by about {skew:.3g} across the seam, and the "
            f"file does not say exactly how far. Check {periods[0]}, or give a mesh with rectangular periods."
        )
    if mesh.corners != 3:
        raise MeshError("its quadrilaterals are not equal squares. Give squares, or any mesh of triangles.")
    question_seams(mesh, periods)
    return mesh


def _skew(apart: np.ndarray, width: float, height: float) -> float:
    """How far the second period leans sideways, from each corner's place (F, C, 2) relative to its face's first.

    No format can state this shift, and a wrong one still closes, with sheared triangles along the seam. Sides that
    cross it lean left as often as right, so their mean jump in x is an estimate. Only a lattice can confirm it.
    """
    sides = (np.roll(apart, -1, 1) - apart).reshape(-1, 2)
    jumps = (sides[:, 0] * np.sign(sides[:, 1]))[abs(sides[:, 1]) > height / 2]
    return float(np.angle(np.exp(2j * np.pi * jumps / width).sum())) / (2 * np.pi) * width


def merge_images(xy: np.ndarray, faces: np.ndarray, periods: Sequence[Period]) -> tuple[np.ndarray, np.ndarray]:
    """Keep one of the nodes that lie whole periods apart, and none that no face uses.

    UGRID knows no periods, so many files repeat the nodes on a seam.
    """
    box = np.array([period.length for period in periods])
    used = np.unique(faces)
    inside = xy[used] % box % box  # A tiny negative number first wraps to the period itself.
    sides = np.linalg.norm(xy[faces] - xy[np.roll(faces, 1, 1)], axis=-1)
    reach = min(slack(float(np.median(sides)), box.max()), sides.min() / 4)
    first, later = KDTree(inside, boxsize=box).query_pairs(reach, output_type="ndarray").T
    original = np.arange(len(xy))
    np.minimum.at(original, used[later], used[first])
    kept, renumbered = np.unique(original[faces], return_inverse=True)
    return xy[kept], renumbered.reshape(faces.shape)
