"""Make a water column of a sounding: average N² over layers, find the flow, and only then raise N² to its floor.

The flow is in thermal-wind balance with gridded density, or is a measured current, or is the first baroclinic mode.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from eady.runtime.errors import InputError

from .column_file import column_text
from .curve import Curve, midway, ranges, ranges_text
from .scales import first_mode
from .sounding import Sounding

FLOOR = 1e-7  # 1/s², the least N² of a layer
NEAR_EQUATOR = 5.0  # degrees. Closer to it, a constant f means little.
_EQUATOR = 1.0  # degrees. Closer to it, thermal wind divides noise by almost nothing.
_BELOW_EKMAN = (100.0, 1000.0)  # m: where a model's own shear should be the thermal wind
NOTABLE_GAP = 0.03  # of the depth. If the data leave more than this uncovered at either end, a note says so.
_LEAST_LAYERS = 8
# For casts. Each layer is so thick that the difference of density across it is well above a sensor's noise.
_USUAL_LAYERS = np.repeat([10.0, 25, 50, 100, 200, 500], [5, 6, 12, 12, 20, 12])


@dataclass(frozen=True, eq=False)
class Layers:
    """Arrays from the surface down.

    interfaces      depths in m, from 0
    stratification  each layer's mean of N², in 1/s²
    flow            (interfaces, 2): east and north, in m/s
    raised          whether a layer's N² was raised
    notes           what was done, as sentences for the user
    """

    interfaces: np.ndarray
    stratification: np.ndarray
    flow: np.ndarray
    raised: np.ndarray
    notes: tuple[str, ...]

    @cached_property
    def rows(self) -> np.ndarray:
        """Depth, N², u and v at the interfaces and the middles."""
        squared = keeping_means(self.interfaces, self.stratification, FLOOR)
        return np.column_stack([squared.depth, squared.values, Curve(self.interfaces, self.flow).at(squared.depth)])


def layers_of(sounding: Sounding, thicknesses: np.ndarray | None = None, speed: float | None = None) -> Layers:
    """On `thicknesses`, top first, or else on the data's own layers. `speed` in m/s replaces the data's flow."""
    interfaces = _interfaces(sounding, thicknesses)
    thickness = np.diff(interfaces)
    means = sounding.stratification.means(interfaces)
    top, bottom = sounding.stratification.extent
    if sounding.interfaces is not None:  # A model's lowest level stands for its whole layer.
        bottom = sounding.interfaces[-1]
    notes = _notes_on_gaps("Stratification is known", (top, bottom), interfaces[-1], "N²")
    if speed is not None:
        flow = speed * _first_mode_flow(thickness, np.maximum(means, FLOOR))
        replaced = ", in place of the data's flow" * bool(sounding.current or sounding.thermal_wind)
        notes.append(
            f"The flow is the first baroclinic mode: {speed:g} m/s eastward at the top, 0 at the bottom{replaced}."
        )
    elif sounding.thermal_wind:
        flow = _balanced_flow(sounding, sounding.thermal_wind, interfaces, notes)
    elif sounding.current:
        flow = Curve(midway(interfaces), sounding.current.means(interfaces)).at(interfaces, sloping=True)
        notes.append("The flow is the current's mean over each layer.")
        notes += _notes_on_gaps("The current is known", sounding.current.depth[[0, -1]], interfaces[-1], "it")
    else:
        raise InputError(
            f"{sounding.source} has no current. Add a file with one, or give the speed at the surface in m/s, "
            "like --speed 0.3."
        )
    least = np.maximum(FLOOR, (np.diff(flow, axis=0) ** 2).sum(1) / thickness**2)
    if (raised := means < least).any():
        notes.append(
            f"N² is raised to {FLOOR:g} 1/s², or to the squared shear if that is larger, over "
            f"{thickness @ raised / interfaces[-1]:.1%} of the depth: {ranges_text(ranges(interfaces, raised))}. "
            "Do not trust a mode that lies mainly at these depths."
        )
    if abs(sounding.latitude) < NEAR_EQUATOR:
        notes.append(f"Within {NEAR_EQUATOR:g}° of the equator, an analysis with constant f means little.")
    return Layers(interfaces, np.maximum(means, least), flow, raised, tuple(notes))


def table_text(sounding: Sounding, layers: Layers) -> str:
    """The table for `physics.profile`, with comments on where it came from and what was done."""
    comments = [
        f"A water column from {sounding.source}, made by eady.",
        "depth in m, N2 in 1/s2, u eastward and v northward in m/s. The rows are the layers' interfaces and middles.",
        *sounding.notes,
        *layers.notes,
    ]
    raised = ranges(layers.interfaces, layers.raised)
    return column_text(layers.rows, sounding.latitude, np.diff(layers.interfaces).tolist(), raised, comments)


def keeping_means(interfaces: np.ndarray, means: np.ndarray, floor: float = 0.0) -> Curve:
    """Mean-preserving interpolation: a PCHIP curve that has these `means` over the layers, and stays above `floor`.

    Its nodes are the interfaces and the middles. An interface gets a value near the smaller of its two means, so that
    a thin stable layer does not leak into a mixed one. The middles follow by fixed-point iteration, in which each has
    a weight of about 0.6 in its layer's mean.
    """
    thickness = np.diff(interfaces)
    excess = means - floor
    weight = thickness[1:] / (thickness[1:] + thickness[:-1])
    inner = np.minimum(excess[:-1] ** weight * excess[1:] ** (1 - weight), 1.5 * np.minimum(excess[:-1], excess[1:]))
    depth, values = np.empty((2, 2 * len(means) + 1))
    depth[::2] = interfaces
    depth[1::2] = midway(interfaces)
    values[::2] = floor + np.concatenate([excess[:1], inner, excess[-1:]])
    values[1::2] = means
    for _ in range(30):
        error = means - Curve(depth, values).means(interfaces)
        if (abs(error) < 1e-6 * means).all():
            break
        values[1::2] = np.maximum(values[1::2] + error / 0.6, floor)
    return Curve(depth, values)


def kept_layers(thicknesses: ArrayLike, cut_depth: float) -> np.ndarray:
    """Of thicknesses listed top first, those whose middles lie no deeper than `cut_depth`."""
    listed = np.array(thicknesses, float)
    return listed[np.cumsum(listed) - listed / 2 <= cut_depth]


def _interfaces(sounding: Sounding, thicknesses: np.ndarray | None) -> np.ndarray:
    bottom = sounding.stratification.extent[1] if sounding.interfaces is None else sounding.interfaces[-1]
    if thicknesses is not None:
        kept = kept_layers(thicknesses, bottom)
        if len(kept) < 2:
            raise InputError(
                f"The data end at {bottom:.5g} m, above the middle of the second layer. Give thinner ones in --levels."
            )
        return np.append(0, np.cumsum(kept))
    if sounding.interfaces is not None and len(sounding.interfaces) > 2:
        return sounding.interfaces
    bottom = float(np.floor(bottom)) if bottom > 50 else bottom
    usual = np.cumsum(_USUAL_LAYERS)
    inner = usual[:-1][midway(usual) < bottom]  # The last layer keeps at least half of its thickness.
    return np.array([0, *inner, bottom]) if len(inner) >= _LEAST_LAYERS else np.linspace(0, bottom, _LEAST_LAYERS + 1)


def _notes_on_gaps(start: str, extent: "np.ndarray | tuple[float, float]", depth: float, name: str) -> list[str]:
    if max(extent[0], depth - extent[1]) <= NOTABLE_GAP * depth:
        return []
    return [f"{start} from {extent[0]:.4g} to {extent[1]:.4g} m. Beyond that, {name} is held constant."]


def _from_the_bottom(shear: np.ndarray, thickness: np.ndarray) -> np.ndarray:
    """The flow at the interfaces that has this shear and is 0 at the bottom."""
    return np.vstack([np.cumsum((shear * thickness[:, None])[::-1], axis=0)[::-1], [0, 0]])


def _first_mode_flow(thickness: np.ndarray, stratification: np.ndarray) -> np.ndarray:
    """The first baroclinic mode, 1 at the top and 0 at the bottom. Its shear is proportional to N² w."""
    shear = stratification * midway(first_mode(thickness, stratification)[1])
    flow = _from_the_bottom(np.outer(shear, [1, 0]), thickness)
    return flow / flow[0, 0]


def _balanced_flow(sounding: Sounding, thermal_wind: Curve, interfaces: np.ndarray, notes: list[str]) -> np.ndarray:
    """The thermal wind, plus the depth mean of the data's velocity.

    A model's own shear is not used. Near the surface it is that of the Ekman layer, and the equations would read it
    as a front.
    """
    if abs(sounding.latitude) < _EQUATOR:
        raise InputError(
            f"Within {_EQUATOR:g}° of the equator there is no thermal wind. Choose another place, or give --speed."
        )
    thickness = np.diff(interfaces)
    shear = thermal_wind.means(interfaces)
    flow = _from_the_bottom(shear, thickness)
    if sounding.current is None:
        notes.append("The flow is the thermal wind, and 0 at the bottom, since the data have no velocity.")
        return flow
    notes.append("The flow's shear is the thermal wind, and its mean over depth is that of the data's velocity.")
    own = -np.diff(sounding.current.at(interfaces), axis=0) / thickness[:, None]
    inside = np.diff(interfaces.clip(*_BELOW_EKMAN))
    if inside.any() and own[inside > 0].any():
        notes.append(_agreement(own @ [1, 1j], shear @ [1, 1j], inside, min(interfaces[-1], _BELOW_EKMAN[1])))
    return flow + sounding.current.means(interfaces[[0, -1]])[0] - thickness @ midway(flow) / interfaces[-1]


def _agreement(own: np.ndarray, balanced: np.ndarray, weights: np.ndarray, bottom: float) -> str:
    """A note that compares the data's shear with the thermal wind. Both are complex numbers, east + i north."""
    start = f"From {_BELOW_EKMAN[0]:g} to {bottom:.4g} m"
    size, own_size, difference = (np.sqrt(weights @ abs(shear) ** 2) for shear in (balanced, own, own - balanced))
    if size < 0.01 * own_size:
        return f"{start} the data have a shear of their own, but no gradient of density to balance it."
    angle = np.degrees(np.angle(weights @ (own * balanced.conj())))
    return (
        f"{start} the data's own shear differs from the thermal wind by {difference / size:.0%}: it is "
        f"{own_size / size:.2f} times as strong, and their directions differ by {abs(angle):.0f}°."
    )
