"""A quantity as a function of depth, by piecewise cubic Hermite interpolation that keeps monotonicity (PCHIP)."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from scipy.interpolate import PPoly

_MOST_EXTRAPOLATED = 0.05  # of the range of depth that the data cover


@dataclass(frozen=True, eq=False)
class Curve:
    """Values at increasing depths, in m. They are numbers, or vectors along a second axis."""

    depth: np.ndarray
    values: np.ndarray

    def pchip(self) -> "PPoly":
        from scipy.interpolate import PchipInterpolator

        if len(self.depth) == 1:
            return PchipInterpolator(self.depth + np.arange(2), self.values.repeat(2, axis=0))
        return PchipInterpolator(self.depth, self.values)

    def at(self, depth: np.ndarray, sloping: bool = False) -> np.ndarray:
        """Beyond its ends the curve is constant. With `sloping`, it is first extrapolated linearly to its `reach`."""
        if np.array_equal(depth, self.depth):
            return self.values
        pchip = self.pchip()
        inside = depth.clip(self.depth[0], self.depth[-1])
        if not sloping:
            return pchip(inside)
        return pchip(inside) + (pchip(inside, 1).T * (depth.clip(*self.reach()) - inside)).T

    def reach(self) -> np.ndarray:
        """The two depths, above and below its data, to which a flow is extrapolated linearly.

        Between close rows the slope may be mostly noise. So the extrapolation ends early if the flow has changed by
        more than both a quarter of its whole range and three times its change over the same distance within the data.
        """
        pchip = self.pchip()
        ends = self.depth[[0, -1]]
        outwards = _MOST_EXTRAPOLATED * np.ptp(ends) * np.array([-1, 1])
        beyond, within = (
            np.linalg.norm(change.reshape(2, -1), axis=1)
            for change in (pchip(ends, 1) * outwards[1], pchip(ends) - pchip(ends - outwards))
        )
        most = np.maximum(np.linalg.norm(np.ptp(self.values, axis=0)) / 4, 3 * within)
        return ends + outwards * np.divide(most, beyond, out=np.ones(2), where=beyond > most)

    def means(self, interfaces: np.ndarray) -> np.ndarray:
        """Over each layer, with the curve constant beyond its ends."""
        inside = interfaces.clip(self.depth[0], self.depth[-1])
        pchip = self.pchip()
        integral = pchip.antiderivative()(inside).T + pchip(inside).T * (interfaces - inside)
        return (np.diff(integral) / np.diff(interfaces)).T


def midway(values: np.ndarray) -> np.ndarray:
    return (values[1:] + values[:-1]) / 2


def depths_text(depths: np.ndarray, most: int = 8) -> str:
    depths = np.unique(depths)
    listed = ", ".join(f"{depth:.6g}" for depth in depths[:most])
    return f"{listed} m" + (f" and {len(depths) - most} more depths down to {depths[-1]:.6g} m") * (len(depths) > most)


def ranges(interfaces: np.ndarray, chosen: np.ndarray) -> list[tuple[float, float]]:
    """The top and the bottom of each run of `chosen` layers."""
    ends = interfaces[np.flatnonzero(np.diff(chosen, prepend=False, append=False))].tolist()
    return list(zip(ends[::2], ends[1::2], strict=True))


def ranges_text(spans: list[tuple[float, float]]) -> str:
    return ", ".join(f"{top:.5g} to {bottom:.5g} m" for top, bottom in spans)
