"""What a map says as a whole. Its report and its picture both take their numbers from here."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from .quantities import counted

# A place's `status`: fine, or left out, or one or more doubts.
FINE = "ok"
EQUATOR = "left out: near the equator"
SHALLOW = "left out: shallow water"
NO_THERMAL_WIND = "left out: too few wet neighbours for a thermal wind"
FAILED = "left out: failed"
RAISED = "the false mode lives where N2 was raised"
NO_LATTICE = "the mesh is no lattice here"
BEYOND_STEP_LIMIT = "the step is beyond its limit"

SECOND = "second_"  # starts the names of the variables of a second case
WORST = 5  # places that are listed and written as cases


@dataclass(frozen=True)
class MapSummary:
    """Of one case. Arrays run along `place`. Shares are of the area that was analysed.

    rate   of false growth in 1/s, NaN where the place was left out
    speed  the flow's top speed, in m/s
    """

    name: str
    rate: np.ndarray
    speed: np.ndarray
    area: np.ndarray
    status: np.ndarray
    threshold: float

    @classmethod
    def of(cls, data: xr.Dataset) -> list["MapSummary"]:
        """One for each case."""
        return [
            cls(
                data.attrs[f"{prefix}name"],
                data[f"{prefix}spurious_growth_rate"].values,
                data[f"{prefix}top_speed"].values,
                data["area"].values,
                data[f"{prefix}status"].values,
                data.attrs["threshold"],
            )
            for prefix in ("", SECOND)
            if not prefix or f"{prefix}status" in data
        ]

    @property
    def analysed(self) -> np.ndarray:
        return np.isfinite(self.rate)

    @property
    def is_false(self) -> np.ndarray:
        return self.rate > self.threshold

    def share(self, among: np.ndarray | bool = True) -> float:
        """The share of the area with false growth, among these places."""
        whole = self.area[self.analysed & among].sum()
        return float(self.area[self.is_false & among].sum() / whole) if whole else 0.0

    @property
    def onset_speed(self) -> float:
        """The speed that best separates the clean area from the rest. NaN if most faster flows are clean too."""
        order = np.flatnonzero(self.analysed)[np.argsort(-self.speed[self.analysed], kind="stable")]
        gain = np.cumsum(np.where(self.is_false[order], 1, -1) * self.area[order])
        return float(self.speed[order[gain.argmax()]]) if gain.size and gain.max() > 0 else np.nan

    @property
    def worst(self) -> np.ndarray:
        """The indices of the places with the fastest false growth."""
        return np.argsort(-np.nan_to_num(self.rate), kind="stable")[: min(WORST, self.is_false.sum())]

    def remarks(self) -> dict[str, tuple[int, float]]:
        """For each reason or doubt, the number of its places and their share of all the water."""
        parts = [[FAILED] if text.startswith(FAILED) else text.split("; ") for text in map(str, self.status)]
        found = {}
        for remark in sorted({remark for own in parts for remark in own} - {FINE}):
            has_it = np.array([remark in own for own in parts])
            found[remark] = int(has_it.sum()), float(self.area[has_it].sum() / self.area.sum())
        return found


def second_name(data: xr.Dataset) -> str:
    """The second case's name, or what it changes if it has the first one's."""
    name = data.attrs[f"{SECOND}name"]
    changes = data.attrs[f"{SECOND}changes"].splitlines()
    if name != data.attrs["name"] or not changes:
        return str(name)
    more = f" and {counted(len(changes) - 3, 'more change')}" if len(changes) > 3 else ""
    return f"With {', '.join(changes[:3])}{more}"
