"""From a cast's series to each quantity as a function of depth, in known units."""

import math
from dataclasses import replace

import numpy as np

from eady.runtime.errors import InputError

from .cast import Cast
from .curve import Curve, depths_text
from .quantities import VERTICAL, Series, letters_of, preference, split_unit, without_mean
from .units import is_unit

_MODELS_AXES = {"nz1", "nz", "nvertlevels", "zmid", "refzmid"}  # FESOM's and MPAS's
_IN_THE_AIR = 5.0  # dbar. A sensor at the surface may read this far below 0.
# In a table with so many rows, so close together, repeated depths are a CTD's raw samples and not two casts.
_RAW_ROWS = 200
_RAW_SPACING = 1.05  # m


class Table:
    """A cast, with `notes` on what was made of it. TEOS-10 gets `latitude` if the cast states none."""

    def __init__(self, cast: Cast, latitude: float) -> None:
        if abs(cast.latitude) > 90:
            raise InputError(f"its latitude is {cast.latitude:g}, which is beyond a pole. Correct it, or remove it.")
        self.cast = cast
        self.notes = list(cast.notes)
        self.latitude = latitude if math.isnan(cast.latitude) else cast.latitude
        names = {
            letters_of(without_mean(split_unit(text)[0])) for one in cast.series for text in (one.heading, one.axis)
        }
        self.series = [_as_meant(one, from_model=bool(names & _MODELS_AXES)) for one in cast.series]
        for axis in dict.fromkeys(one.axis for one in self.series):
            self._drop_sea_floor(axis)

    def find(self, *quantities: str, axis: str | None = None) -> Series | None:
        """The series of the first of these quantities that has values."""
        for quantity in quantities:
            found = [one for one in self.series if one.quantity == quantity and axis in (None, one.axis)]
            found = [one for one in found if np.any(one.bad) or not np.isnan(one.values).all()]
            best = min((preference(one.heading) for one in found), default=0)
            found = [one for one in found if preference(one.heading) == best and _has_values(one)]
            for other in found[1:]:
                first, second = (abs(one.values) if quantity in VERTICAL else one.values for one in (found[0], other))
                if not np.array_equal(first, second, equal_nan=True):
                    raise InputError(f"both {found[0].heading} and {other.heading} hold {quantity}. Remove one.")
            if found:
                return found[0]
        return None

    def lack(self, what: str, remedy: str) -> InputError:
        if flagged := [one.heading for one in self.series if np.any(one.bad) and not _has_values(one)]:
            return InputError(
                f"it gives no {what}: all values of {' and '.join(flagged)} are flagged bad. Take another cast."
            )
        found = ", ".join(one.heading for one in self.series if _has_values(one)) or "nothing"
        return InputError(" ".join([f"it gives no {what}; it has values of {found}. {remedy}", *self.cast.notes]))

    def curve(self, series: Series) -> Curve:
        """Sorted by depth, without the rows that lack a value or a depth."""
        depth = self._depth(series)
        values = series.converted()
        present = ~np.isnan(depth + values)
        if len(np.unique(depth[present])) < 2:
            raise InputError(f"{series.heading} has good values at fewer than two depths. Add rows.")
        self._note_flags(series)
        between = (depth > depth[present].min()) & (depth < depth[present].max())
        if (gaps := depth[np.isnan(values) & between & ~np.asarray(series.bad)]).size:
            self.note(f"{series.heading} is missing at {depths_text(gaps)}, and is interpolated there.")
        if count := (np.isnan(depth) & ~np.isnan(values)).sum():
            self.note(f"Rows without a depth are left out: {count}.")
        if self._is_raw(series.axis, depth):
            self.note("Depths repeat, as in a CTD's raw samples, so the rows are averaged over each metre.")
            _, bins, counts = np.unique(depth[present].round(), return_inverse=True, return_counts=True)
            return Curve(np.bincount(bins, depth[present]) / counts, np.bincount(bins, values[present]) / counts)
        depth, values = np.unique(np.stack([depth[present], values[present]]), axis=1)
        if (repeats := depth[1:][np.diff(depth) == 0]).size:
            raise InputError(
                f"{series.heading} has different values at {depths_text(repeats)}. Keep one cast, or average them."
            )
        return Curve(depth, values)

    def note(self, sentence: str) -> None:
        if sentence not in self.notes:
            self.notes.append(sentence)

    def _is_raw(self, axis: str, depth: np.ndarray) -> bool:
        """Whether many close rows repeat depths with other values."""
        known = ~np.isnan(depth)
        distinct = np.unique(depth[known])
        if not _RAW_ROWS <= known.sum() > len(distinct) or np.median(np.diff(distinct)) > _RAW_SPACING:
            return False
        rows = np.column_stack([one.values[known] for one in self.series if one.axis == axis])
        return len(np.unique(np.nan_to_num(rows), axis=0)) > len(distinct)

    def _note_flags(self, series: Series) -> None:
        if count := np.sum(series.bad & ~np.isnan(series.values)):
            self.note(f"Values of {series.heading} that are flagged bad are left out: {count}.")

    def _depth(self, series: Series) -> np.ndarray:
        vertical = self.find(*VERTICAL, axis=series.axis)
        if vertical is None:
            raise self.lack(f"depth or pressure for {series.heading}", "Add one.")
        values = vertical.converted()
        self._note_flags(vertical)
        if vertical.quantity == "pressure" and -_IN_THE_AIR < np.nanmin(values) < 0 < _IN_THE_AIR < np.nanmax(values):
            values[values < 0] = np.nan
        if np.nanmin(values) < 0 < np.nanmax(values):
            raise InputError(
                f"{vertical.heading} runs from {np.nanmin(values):g} to {np.nanmax(values):g}, so it is unclear which "
                "way is down. Count from the surface with one sign, and remove rows above it."
            )
        if vertical.quantity == "height" and (top := np.nanmax(values)) > 0:
            self.note(
                f"{vertical.heading} counts upwards from the bottom. Its top, {top:g} m, is taken as the surface."
            )
            return top - values
        if vertical.quantity != "pressure":
            return abs(values)
        import gsw

        self.note(f"Depth comes from sea pressure by TEOS-10, at a latitude of {self.latitude:.1f}°.")
        return abs(gsw.z_from_p(abs(values), self.latitude))

    def _drop_sea_floor(self, axis: str) -> None:
        """Models write zeros below their bottom. They are the deepest rows, where every series is 0 or missing."""
        here = [one for one in self.series if one.axis == axis and one.quantity not in VERTICAL]
        kinds = {one.kind for one in here if _has_values(one)}
        vertical = next((one for one in self.series if one.axis == axis and one.quantity in VERTICAL), None)
        if vertical is None or kinds <= {"velocity"}:
            return
        depth = -vertical.values if vertical.quantity == "height" else abs(vertical.values)
        zero = np.all([(one.values == 0) | np.isnan(one.values) for one in here], axis=0)
        water = depth[~zero & ~np.isnan(depth)]
        below = (depth > water.max(initial=-np.inf)) & np.any([one.values == 0 for one in here], axis=0)
        # A single last row with N² = 0 and u = 0 may be real data. A salinity or a density of 0 never is.
        if water.size and below.sum() >= (1 if kinds & {"salinity", "density"} else 2):
            self.series = [one.rows(~below) if one.axis == axis else one for one in self.series]
            self.note(
                f"The deepest rows hold only zeros, as under a model's sea floor, and are left out: {below.sum()}."
            )


def _has_values(series: Series) -> bool:
    return not (np.isnan(series.values) | series.bad).all()


def _as_meant(series: Series, from_model: bool) -> Series:
    """What a series holds, where its name alone would mislead."""
    if series.quantity == "N" and not is_unit(series.unit, "N") and is_unit(series.unit, "N²"):
        return replace(series, quantity="N²")
    if series.quantity == "salinity" and "kg" in series.unit.lower() and not from_model:
        return replace(series, quantity="Absolute Salinity")
    if series.quantity == "temperature" and from_model:
        return replace(series, quantity="potential temperature")
    if series.kind == "density" and not series.unit and not letters_of(series.heading).startswith(("sigma", "σ")):
        values = series.values[~np.isnan(series.values) & (series.values != 0)]
        if values.size and ((values > 0.99) & (values < 1.08)).all():
            return replace(series, unit="g/cm3")
    return series
