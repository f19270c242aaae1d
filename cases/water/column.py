"""The background at one place: as curves in z, and as each layer's values.

A table is interpolated by monotone cubics (PCHIP). A layer has the mean of their N² and shear, and U at its middle.
"""

import itertools
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from eady.ocean.curve import Curve, midway, ranges, ranges_text
from eady.ocean.layers import FLOOR, NOTABLE_GAP, keeping_means
from eady.ocean.stratification import Stratification
from eady.runtime.errors import InputError

from .profile import Profile

if TYPE_CHECKING:
    from scipy.interpolate import PPoly

_ALONG = np.array([1.0, 0.0])  # e


@dataclass(frozen=True, eq=False)
class Column:
    """Arrays over the layers, bottom first. A vector's two components are along `physics.direction` e, and along e⊥.

    thickness       h, in m
    heights         z at mid-layer, in m
    flow_vectors    (layers, 2): U at mid-layer, in m/s
    shear_vectors   (layers, 2): S, the mean of dU/dz, in 1/s. The buoyancy gradient is ∇B = −f S⊥.
    stratification  the mean of N², in 1/s²
    profile         the table that these come from
    shift           `flow_shift` × (u(0) − u(−H)): the uniform flow along e that is added to the table's, in m/s
    averaged        a smooth table with the same layer means, if the N² of `profile` is noisy or below the floor
    """

    thickness: np.ndarray
    heights: np.ndarray
    flow_vectors: np.ndarray
    shear_vectors: np.ndarray
    stratification: np.ndarray
    profile: Profile
    shift: float = 0.0
    averaged: Profile | None = None

    @classmethod
    def of(cls, profile: Profile, thickness: np.ndarray, flow_shift: float, floor: float | None = None) -> "Column":
        """Layers whose mean of N² is below `floor` are raised to it. Without a floor they must be stable."""
        interfaces = _interfaces(thickness)
        heights = midway(interfaces)
        velocity, stratification = curves(profile, -interfaces[0])
        shift = flow_shift * float(velocity(0)[0] - velocity(interfaces[0])[0])
        shear = np.column_stack(
            [_uniform_if_close(np.diff(component) / thickness) for component in velocity(interfaces).T]
        )
        flow = velocity(heights) + shift * _ALONG
        if (least := profile.stratification.min()) > 0 and least >= (floor or 0):
            means = [stratification.integrate(*ends) for ends in itertools.pairwise(interfaces)] / thickness
            return cls(thickness, heights, flow, shear, _uniform_if_close(means), profile, shift)
        means, averaged = _averaged(profile, abs(interfaces[::-1]), floor)
        return cls(thickness, heights, flow, shear, _uniform_if_close(means[::-1]), profile, shift, averaged)

    @classmethod
    def eady(cls, shear: float, stratification: float, depth: float, thickness: np.ndarray, shift: float) -> "Column":
        """Uniform N² and shear, with U(z) = S (z + H (1/2 + shift)). A shift of 1/2 is at rest on the bottom."""
        if np.ptp(thickness):
            heights = _interfaces(thickness)[1:] - thickness / 2
        else:
            heights = (np.arange(len(thickness)) + 0.5) * thickness - depth
        depth_at_rest = depth * (0.5 + shift)
        ends = np.array([0.0, depth])
        uniform = np.ones(len(thickness))
        table = Profile(ends, np.full(2, stratification), np.outer(shear * (depth_at_rest - ends), _ALONG))
        flow = np.outer(shear * (heights + depth_at_rest), _ALONG)
        return cls(thickness, heights, flow, np.outer(shear * uniform, _ALONG), stratification * uniform, table)

    @property
    def flow(self) -> np.ndarray:
        """U·e."""
        return self.flow_vectors[:, 0]

    @property
    def shear(self) -> np.ndarray:
        """S·e."""
        return self.shear_vectors[:, 0]

    @property
    def speed(self) -> np.ndarray:
        """|U|."""
        return np.hypot(*self.flow_vectors.T)

    @property
    def veers(self) -> bool:
        """Whether the flow has a component along e⊥."""
        return bool(self.profile.velocity[:, 1].any())

    @property
    def depth(self) -> float:
        """H, in m."""
        return float(self.thickness.sum())

    @property
    def interfaces(self) -> np.ndarray:
        """z of the layers' bottoms, and of the surface, in m."""
        return _interfaces(self.thickness)

    @property
    def raised(self) -> np.ndarray:
        """Whether N² was raised in most of each layer, by the floor or when the table was made."""
        depths = -self.interfaces
        inside = np.zeros(len(self.thickness))
        for top, bottom in (self.averaged or self.profile).raised:
            inside -= np.diff(depths.clip(top, bottom))
        return inside >= self.thickness / 2

    @property
    def notes(self) -> tuple[str, ...]:
        """The profile's notes, and where the layers reach well beyond its table."""
        depth = self.profile.depth
        reaches = {"starts": (depth[0], depth[0], "Above"), "ends": (depth[-1], self.depth - depth[-1], "Below")}
        return (self.averaged or self.profile).notes + tuple(
            f"The profile {verb} at {end:g} m, in a column of {self.depth:g} m. "
            f"{side} that, N² is held constant, and so is the flow after a short distance."
            for verb, (end, gap, side) in reaches.items()
            if gap > NOTABLE_GAP * self.depth
        )

    def mean(self, values: np.ndarray) -> float:
        """Over depth, weighted by h."""
        return float(self.thickness @ values / self.depth)

    def curves(self) -> tuple["PPoly", "PPoly"]:
        """The vector U(z), and N²(z), from the bottom to the surface, as piecewise cubics with the same breaks."""
        velocity, stratification = curves(self.averaged or self.profile, self.depth)
        velocity.c[-1] += self.shift * _ALONG
        return velocity, stratification


def curves(profile: Profile, depth: float) -> tuple["PPoly", "PPoly"]:
    """A table's u and N² on −`depth` ≤ z ≤ 0, by PCHIP.

    Beyond its ends N² is constant. u is extrapolated linearly for a short distance, and is constant from there.
    """
    from scipy.interpolate import CubicHermiteSpline, PchipInterpolator

    z = -profile.depth[::-1]
    top, bottom = -Curve(profile.depth, profile.velocity).reach()
    knots = np.append(z, [bottom, top])
    breaks = np.unique(np.append([-depth, 0], knots[(knots > -depth * (1 - 1e-12)) & (knots < -depth * 1e-12)]))
    inside = breaks.clip(z[0], z[-1])
    sloping = breaks.clip(bottom, top)
    pchip_u, pchip_n2 = (PchipInterpolator(z, values[::-1]) for values in (profile.velocity, profile.stratification))
    slopes = pchip_u(inside, 1)
    velocity = CubicHermiteSpline(breaks, pchip_u(inside) + slopes * (sloping - inside)[:, None], slopes)
    velocity.c[:-1, abs(np.diff(sloping)) < 1e-9 * np.diff(breaks)] = 0
    stratification = CubicHermiteSpline(breaks, pchip_n2(inside), pchip_n2(inside, 1))
    stratification.c[:-1, abs(np.diff(inside)) < 1e-9 * np.diff(breaks)] = 0
    return velocity, stratification


def _averaged(profile: Profile, depths: np.ndarray, floor: float | None) -> tuple[np.ndarray, Profile]:
    """The means of N² between these interfaces, top first, and a smooth table that has them.

    Noise can make N² negative in single rows although each layer's mean is positive. So the floor is applied to the
    means. Applied to the rows, it would make the means too large.
    """
    source = profile.source or Stratification(Curve(profile.depth, profile.stratification))
    means = source.means(depths)
    low = means < floor if floor else means <= 0
    spans = ranges(depths, low)
    if spans and not floor:
        raise InputError(
            f"physics.profile: N² is zero or negative in the layers at {ranges_text(spans)} (down to "
            f"{means.min():z.3g} 1/s²). Raise it there with physics.stratification_floor, such as {FLOOR:g}."
        )
    notes = profile.notes
    if spans:
        notes += (
            f"physics.stratification_floor raised N² to {floor:g} 1/s² in the layers at {ranges_text(spans)}, "
            f"{np.diff(depths) @ low / depths[-1]:.1%} of the depth, from as low as {means.min():z.3g}.",
        )
    means = np.maximum(means, floor or 0)
    squared = keeping_means(depths, means, floor or 0)
    velocity = Curve(profile.depth, profile.velocity).at(squared.depth, sloping=True)
    smooth = replace(profile, depth=squared.depth, stratification=squared.values, velocity=velocity, source=None)
    return means, replace(smooth, notes=notes, raised=(*profile.raised, *spans))


def _interfaces(thickness: np.ndarray) -> np.ndarray:
    return np.append(-np.cumsum(thickness[::-1])[::-1], 0.0)


def _uniform_if_close(values: np.ndarray) -> np.ndarray:
    """Values that differ only by round-off become equal, since the model steps uniform layers faster."""
    return np.full_like(values, values.mean()) if np.ptp(values) <= 1e-12 * abs(values).max() else values
