"""Find a wrong period. The mesh still closes with it, but is stretched or squeezed along one seam."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .recognise import slack
from .tables import Mesh, MeshError

_FEWEST = 6  # faces; fewer say too little about how large faces are
_SUSPECT = 1.5  # the ratio of areas, on a seam and beside it, from which a period is questioned


@dataclass(frozen=True)
class Period:
    """A period in m, the `name` of the attribute or key that it came from, and the `key` that corrects it."""

    length: float
    name: str
    key: str

    def __str__(self) -> str:
        return f"{self.name} = {self.length:.9g}"


@dataclass(frozen=True)
class EdgeLengths:
    """The lengths (E,) of the edges, in any order, as the file's variable `name` has them."""

    name: str
    values: np.ndarray


def check_seams(mesh: Mesh, periods: Sequence[Period], stated: EdgeLengths | None) -> None:
    """Refuse a period if the faces on its seam are unlike all others, or its edges unlike the `stated` lengths."""
    tolerance = slack(mesh.spacing, abs(mesh.periods).max())
    if axes := _unlike_the_rest(mesh, tolerance):
        cause = "the faces across the seam are unlike all others"
    elif stated is not None and (axes := _unlike_the_stated(mesh, stated.values, tolerance)):
        cause = f"the edges across the seam contradict the file's own {stated.name}, and no others do"
    else:
        return
    wrong = [periods[axis] for axis in axes]
    remedy = f"Set {' and '.join(period.key for period in wrong)} to the true length"
    inner = mesh.face_area[~_crossings(mesh).any(1)]
    if len(wrong) == 1 and len(inner) and np.ptp(inner) < tolerance * mesh.spacing:
        remedy += f"; the other faces suggest {wrong[0].length * inner.mean() / mesh.face_area.mean():.9g}"
    raise MeshError(f"{' and '.join(map(str, wrong))} cannot be right: {cause}. {remedy}.")


def question_seams(mesh: Mesh, periods: Sequence[Period]) -> None:
    """On a rough mesh a wrong period cannot be proved, but a jump in the faces' size at its seam gets a warning."""
    for period, seam in zip(periods, _crossings(mesh).T, strict=True):
        beside = np.isin(mesh.face_vertices, mesh.face_vertices[seam]).any(1) & ~seam
        if min(seam.sum(), beside.sum()) < 2 * _FEWEST:
            continue
        ratio = mesh.face_area[seam].mean() / mesh.face_area[beside].mean()
        if not 1 / _SUSPECT < ratio < _SUSPECT:
            logging.getLogger("eady").warning(
                f"Is {period} right? The mesh's faces across that seam are {ratio:.2g} times as large as those "
                f"beside it. If not, set {period.key}."
            )


def _crossings(mesh: Mesh) -> np.ndarray:
    """(F, 2): whether a face's shape depends on each period."""
    return np.ptp(mesh.face_images, axis=1) > 0


def _unlike_the_rest(mesh: Mesh, tolerance: float) -> list[int]:
    """The axes along whose seam most faces are far larger or smaller than any that touches no seam."""
    crossing = _crossings(mesh)
    inner = mesh.face_area[~crossing.any(1)]
    if len(inner) < _FEWEST:
        return []
    # The range of a few areas understates what is usual.
    margin = np.ptp(inner) * (0.5 + 20 / len(inner)) + tolerance * mesh.spacing / 4
    odd = (mesh.face_area < inner.min() - margin) | (mesh.face_area > inner.max() + margin)
    seams = crossing & ~crossing[:, ::-1]
    return [axis for axis, seam in enumerate(seams.T) if 2 * odd[seam].sum() > seam.sum()]


def _unlike_the_stated(mesh: Mesh, stated: np.ndarray, tolerance: float) -> list[int]:
    """The axes across whose seam the edges are not as stated. Lengths that fit no part of the mesh prove nothing."""
    side_images = np.roll(mesh.face_images, -1, 1) - mesh.face_images
    crossing = side_images.reshape(-1, 2)[mesh.edge_sides[:, 0]] != 0
    left = _without(np.sort(stated), mesh.edge_length[~crossing.any(1)], tolerance / 10)
    if left is None or len(stated) != mesh.count("edge"):
        return []
    seams = crossing & ~crossing[:, ::-1]
    return [axis for axis, seam in enumerate(seams.T) if _without(left, mesh.edge_length[seam], tolerance) is None]


def _without(pool: np.ndarray, values: np.ndarray, tolerance: float) -> np.ndarray | None:
    """The multiset difference of the sorted `pool` and `values`, or None if some value has no match in the pool."""
    values = np.sort(values)
    rank = np.arange(len(values))
    # Each takes the smallest that is large enough and still free.
    taken = np.maximum.accumulate(np.searchsorted(pool, values - tolerance) - rank) + rank
    if (taken >= len(pool)).any() or not (pool[taken] <= values + tolerance).all():
        return None
    return np.delete(pool, taken)
