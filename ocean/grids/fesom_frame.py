"""FESOM's rotated frame, given by Euler angles (ZXZ), whose pole usually lies on Greenland.

FESOM writes u and v in this frame, although it calls them zonal and meridional.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from eady.runtime.errors import InputError
from eady.runtime.numerals import read_number

from ..sphere import east_and_north

Euler = tuple[float, float, float]
_USUAL: Euler = (50.0, 15.0, -90.0)
_NONE: Euler = (0.0, 0.0, 0.0)


@dataclass(frozen=True)
class Frame:
    """Euler angles in degrees: those of the vectors, and those of the coordinates in nod2d.out."""

    vectors: Euler
    text_mesh: Euler
    note: str


def frame_of(attributes: Mapping[str, Any], texts: Mapping[Path, str], given: Euler | None) -> Frame:
    """From the user's angles, or else from namelist.config and the velocity file's attributes, or else the defaults."""
    namelist = next((re.sub(r"!.*", "", text) for text in texts.values() if "alphaeuler" in text.lower()), "")
    settings = {key.lower(): value for key, value in re.findall(r"(\w+)\s*=\s*([^\s,/]+)", namelist)}
    alpha, beta, gamma = (
        _number(settings.get(f"{name}euler", ""), usual)
        for name, usual in zip(("alpha", "beta", "gamma"), _USUAL, strict=True)
    )
    angles = given or (alpha, beta, gamma)
    forced = _is_true(settings.get("force_rotation", attributes.get("FESOM_force_rotation", 1)))
    rotated = _is_true(settings.get("rotated_grid", forced))
    text_mesh = angles if rotated and not forced else _NONE
    if given is None and (not rotated or _is_true(attributes.get("FESOM_autorotate_back_to_geo", 0))):
        return Frame(_NONE, text_mesh, "FESOM's files say that its vectors are east and north already.")
    listed = ",".join(f"{angle:g}" for angle in angles)
    if given or namelist:
        origin = "as given" if given else "from namelist.config"
        return Frame(
            angles, text_mesh, f"FESOM's vectors are turned to east and north by the angles {listed}, {origin}."
        )
    return Frame(
        angles,
        text_mesh,
        f"FESOM's vectors are turned to east and north by its usual angles, {listed}. If this run had others, add its "
        "namelist.config or give --euler (0,0,0 for no rotation).",
    )


def refuse_angles(given: Euler | None) -> None:
    """For data that are not FESOM's."""
    if given:
        raise InputError("--euler turns FESOM's vectors, and these files are not FESOM's output. Leave it out.")


def rotation(angles: Euler) -> np.ndarray:
    """The matrix R of geographic = R × rotated."""
    from scipy.spatial.transform import Rotation

    return Rotation.from_euler("ZXZ", angles, degrees=True).as_matrix()


def turning(points: np.ndarray, angles: Euler) -> np.ndarray:
    """For geographic `points`, the matrices T of (east, north) = (u, v) T."""
    matrix = rotation(angles)
    return east_and_north(points @ matrix) @ matrix.T @ np.swapaxes(east_and_north(points), -1, -2)


def _is_true(value: object) -> bool:
    """Fortran's logical, or an attribute, where true is 1 or −1 by the compiler."""
    return str(value).lower().lstrip(".")[:1] in ("t", "1", "-")


def _number(text: str, default: float) -> float:
    try:
        return read_number(text)
    except ValueError:
        return default
