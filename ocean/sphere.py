"""Places on the Earth: how people write them, their distances, and their directions. Angles are in degrees."""

import math
import re

import numpy as np
from numpy.typing import ArrayLike

from eady.runtime.numerals import read_number

EARTH_RADIUS = 6.371e6  # m
EARTH_ROTATION = 7.292115e-5  # rad/s

Position = tuple[float, float]  # longitude and latitude


def coriolis_at(latitude: float) -> float:
    """f in 1/s."""
    return 2 * EARTH_ROTATION * math.sin(math.radians(latitude))


def latitude_of(coriolis: float) -> float:
    return math.degrees(math.asin(np.clip(coriolis / (2 * EARTH_ROTATION), -1, 1)))


def read_degrees(text: str) -> float:
    """A coordinate like `-52.7`, `71.5W`, `12 40.46 N` or `12°N 40.46'`. Anything else is NaN."""
    text = text.strip().upper().replace("−", "-")
    if re.fullmatch(r"[-+]?\d+([.,]\d*)?(E[-+]?\d+)?", text):
        return read_number(text, decimal_comma=True)
    parts = re.findall(r"\d+(?:[.,]\d*)?", text)
    if not 1 <= len(parts) <= 3 or re.search(r"[A-DF-MO-RT-VX-Z]", re.sub(r"DEG\w*|ORTH|OUTH|AST|EST", "", text)):
        return math.nan
    size = sum(read_number(part, decimal_comma=True) / 60**place for place, part in enumerate(parts))
    return -size if text.startswith("-") or re.search(r"(?<![A-Z])[SW]", text) else size


def wrapped(longitude: float) -> float:
    """From −180 to 180."""
    return (longitude + 180) % 360 - 180


def position_text(position: Position) -> str:
    longitude = wrapped(position[0])
    latitude = position[1]
    return f"{abs(latitude):.2f}°{'NS'[int(latitude < 0)]} {abs(longitude):.2f}°{'EW'[int(longitude < 0)]}"


def unit_vectors(longitude: ArrayLike, latitude: ArrayLike) -> np.ndarray:
    """From the Earth's centre, along the last axis."""
    lon, lat = np.radians(np.asarray(longitude, float)), np.radians(np.asarray(latitude, float))
    return np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1)


def coordinates(points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The longitudes and latitudes of vectors from the Earth's centre."""
    x, y, z = np.moveaxis(points, -1, 0)
    return np.degrees(np.arctan2(y, x)), np.degrees(np.arctan2(z, np.hypot(x, y)))


def east_and_north(points: np.ndarray) -> np.ndarray:
    """The two unit vectors at each point, (..., 2, 3)."""
    longitude, _ = coordinates(points)
    east = unit_vectors(longitude + 90, np.zeros_like(longitude))
    return np.stack([east, np.cross(points, east)], axis=-2)


def offsets(origin: np.ndarray, points: np.ndarray) -> np.ndarray:
    """How far east and north of `origin` nearby points lie, in m, on the tangent plane there."""
    return EARTH_RADIUS * (points - origin) @ east_and_north(origin).T


def distances(origin: np.ndarray, points: np.ndarray) -> np.ndarray:
    """Along great circles, in m."""
    return 2 * EARTH_RADIUS * np.arcsin(np.minimum(np.linalg.norm(points - origin, axis=-1) / 2, 1))
