"""From a file's columns to each quantity as a function of depth, in known units."""

import math
from dataclasses import dataclass, replace

import numpy as np

from eady.runtime.errors import InputError

from .quantities import VERTICAL, Series
from .units import convert, is_unit

EARTH_ROTATION = 7.292115e-5  # rad/s
_STAND_INS = (-999, -999.9, -999.99, -999.999, 9999, -9999, -9999.9, -9999.99, 99999, -99999, 999999, -999999)
# Outside these a value has the wrong unit, or stands for a missing one.
_RANGES = {
    "depth": (-1e6, 1e6, "m"),
    "pressure": (-2e4, 2e4, "dbar"),
    "N²": (-1e4, 1e4, "1/s²"),
    "N": (-100, 100, "1/s"),
    "density": (-10, 1300, "kg/m³"),
    "temperature": (-4, 45, "°C"),
    "salinity": (0, 50, "g/kg"),
    "velocity": (-50, 50, "m/s"),
}
_LARGEST_WITHOUT_UNIT = {"N²": 0.1, "N": 0.3, "velocity": 5}


@dataclass(frozen=True, eq=False)
class Curve:
    """Values at increasing depths, in m."""

    depth: np.ndarray
    values: np.ndarray

    def at(self, depth: np.ndarray, sloping: bool = False) -> np.ndarray:
        """By PCHIP. Beyond its ends the curve is constant, or with `sloping` keeps its slope."""
        if np.array_equal(depth, self.depth):
            return self.values
        if len(self.depth) == 1:
            return np.full_like(depth, self.values[0])
        from scipy.interpolate import PchipInterpolator

        pchip, inside = PchipInterpolator(self.depth, self.values), depth.clip(self.depth[0], self.depth[-1])
        return pchip(inside) + sloping * pchip(inside, 1) * (depth - inside)


class Table:
    """A file's series, with `notes` on what was made of them. f gives the latitude that TEOS-10 asks for."""

    def __init__(self, series: list[Series], notes: list[str], coriolis: float) -> None:
        self.series, self.notes = [_as_its_unit_says(one) for one in series], notes
        self.latitude = math.degrees(math.asin(min(abs(coriolis) / (2 * EARTH_ROTATION), 1)))

    def find(self, *quantities: str, axis: str | None = None) -> Series | None:
        """The series of the first of these quantities that has values."""
        for quantity in quantities:
            found = [one for one in self.series if one.quantity == quantity and axis in (None, one.axis)]
            found = [one for one in found if not np.isnan(one.values).all()]
            for other in found[1:]:
                first, second = (abs(one.values) if quantity in VERTICAL else one.values for one in (found[0], other))
                if not np.array_equal(first, second, equal_nan=True):
                    raise InputError(f"both {found[0].heading} and {other.heading} hold {quantity}. Remove one.")
            if found:
                return found[0]
        return None

    def lack(self, what: str, remedy: str) -> InputError:
        found = ", ".join(one.heading for one in self.series if not np.isnan(one.values).all()) or "nothing"
        return InputError(" ".join([f"it gives no {what}; it has values of {found}. {remedy}", *self.notes]))

    def curve(self, series: Series) -> Curve:
        """Sorted by depth, without the rows that lack a value or a depth."""
        depth, values = self._depth(series), _converted(series)
        present = ~np.isnan(depth + values)
        if (gaps := depth[np.isnan(values) & ~np.isnan(depth)]).size:
            self.note(f"{series.heading} is missing at {depths_text(gaps)}, and is taken from the other rows there.")
        if count := (np.isnan(depth) & ~np.isnan(values)).sum():
            self.note(f"Rows without a depth are left out: {count}.")
        depth, values = np.unique(np.stack([depth[present], values[present]]), axis=1)
        if (repeats := depth[1:][np.diff(depth) == 0]).size:
            raise InputError(
                f"{series.heading} has different values at {depths_text(repeats)}. Keep one cast, or average them."
            )
        if len(depth) < 2:
            raise InputError(f"{series.heading} has values at fewer than two depths. Add rows.")
        return Curve(depth, values)

    def note(self, sentence: str) -> None:
        if sentence not in self.notes:
            self.notes.append(sentence)

    def _depth(self, series: Series) -> np.ndarray:
        vertical = self.find(*VERTICAL, axis=series.axis)
        if vertical is None:
            raise self.lack(f"depth or pressure for {series.heading}", "Add one.")
        values = _converted(vertical)
        if np.nanmin(values) < 0 < np.nanmax(values):
            raise InputError(
                f"{vertical.heading} runs from {np.nanmin(values):g} to {np.nanmax(values):g}, so it is unclear which "
                "way is down. Count from the surface with one sign, and remove rows above it."
            )
        if vertical.quantity == "depth":
            return abs(values)
        import gsw

        self.note(f"Depth comes from sea pressure by TEOS-10, at the latitude of f, {self.latitude:.1f}°.")
        return abs(gsw.z_from_p(abs(values), self.latitude))


def depths_text(depths: np.ndarray, most: int = 8) -> str:
    depths = np.unique(depths)
    listed = ", ".join(f"{depth:.6g}" for depth in depths[:most])
    return f"{listed} m" + (f" and {len(depths) - most} more depths down to {depths[-1]:.6g} m") * (len(depths) > most)


def _as_its_unit_says(series: Series) -> Series:
    """Many a `buoyancy frequency` is its square, and a salinity in g/kg is absolute."""
    if series.quantity == "N" and not is_unit(series.unit, "N") and is_unit(series.unit, "N²"):
        return replace(series, quantity="N²")
    if series.quantity == "salinity" and "kg" in series.unit.lower():
        return replace(series, quantity="Absolute Salinity")
    return series


def _converted(series: Series) -> np.ndarray:
    missing = np.isfinite(series.values) & (abs(series.values) >= 1e19)
    if series.quantity not in VERTICAL:
        missing |= np.isin(series.values, _STAND_INS)
    values = convert(np.where(missing, np.nan, series.values), series.kind, series.unit)
    least, most, unit = _RANGES[series.kind]
    if not series.unit and series.kind in _LARGEST_WITHOUT_UNIT:
        least, most = -_LARGEST_WITHOUT_UNIT[series.kind], _LARGEST_WITHOUT_UNIT[series.kind]
    for value in values[(values < least) | (values > most)]:
        raise InputError(
            f"{series.heading} holds {value:g} {unit}, outside {least:g} to {most:g}. Give its unit, as in "
            "`u (cm/s)` or `T (K)`, and leave missing values blank."
        )
    return values
