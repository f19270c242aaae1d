"""The data at places of a grid, with the thermal wind from a least-squares gradient over their neighbours."""

from collections.abc import Iterator, Sequence

import numpy as np

from eady.runtime.errors import InputError

from ..curve import Curve, midway, ranges, ranges_text
from ..sounding import Sounding
from ..sphere import coriolis_at, offsets, position_text
from ..stratification import GRAVITY, by_teos_10, conservative_temperature
from .grid import Grid

# A gradient needs wet points in two directions. This is the least determinant of their positions' covariance, as a
# share of that of the whole ring.
_LEAST_SPREAD = 0.01


def soundings(grid: Grid, places: Sequence[int]) -> Iterator[Sounding | InputError]:
    """One for each place, or the reason why it has none. All their columns are read in one pass through the files."""
    rings = [np.array([place, *ring]) for place, ring in zip(places, grid.rings(places), strict=True)]
    needed = np.unique(np.concatenate(rings))
    depth, salinity, temperature = _water(grid, needed)
    own = np.searchsorted(needed, places)
    flows = grid.flow(np.asarray(places), np.isfinite(depth[own]))

    for i, ring in enumerate(rings):
        rows = np.searchsorted(needed, ring)
        flow = None if flows is None else flows[i]
        try:
            yield _sounding(grid, ring, depth[rows], salinity[rows], temperature[rows], flow)
        except InputError as error:
            yield error.with_traceback(None)  # A traceback would keep all these arrays in memory.


def _water(grid: Grid, places: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Depth, Absolute Salinity and Conservative Temperature, (places, levels), with NaN where there is no water.

    Practical Salinity counts as of standard composition, as it does in a model's equation of state.
    """
    import gsw

    heat = grid.state.temperature
    salt = grid.state.salinity
    stored = salt.columns(places)
    depth = grid.depths(places, stored)
    salinity = salt.converted(np.where(np.isnan(depth), np.nan, stored))
    temperature = heat.converted(np.where(np.isnan(depth), np.nan, heat.columns(places)))
    depth = np.where(np.isnan(salinity + temperature), np.nan, depth)
    if salt.variable.quantity == "salinity":
        salinity = gsw.SR_from_SP(salinity)
    pressure = gsw.p_from_z(-depth, grid.latitude[places, None])
    return depth, salinity, conservative_temperature(_temperature_kind(grid), temperature, salinity, pressure)


def _temperature_kind(grid: Grid) -> str:
    kind = grid.state.temperature.variable.quantity or ""
    return "potential temperature" if kind == "temperature" and grid.has_potential_temperature else kind


def _sounding(
    grid: Grid,
    ring: np.ndarray,
    depth: np.ndarray,
    salinity: np.ndarray,
    temperature: np.ndarray,
    flow: np.ndarray | None,
) -> Sounding:
    """The first of the `ring` is the place itself."""
    longitude, latitude = position = grid.position(ring[0])
    wet = _wet_levels(depth[0])
    if len(wet) < 3:
        raise InputError(f"The water at {position_text(position)} has only {len(wet)} levels. Choose a deeper place.")
    own = depth[0, wet]
    heat = grid.state.temperature.variable
    kind = _temperature_kind(grid)
    notes = [*grid.notes, f"N² comes from TEOS-10, with {heat.name} as {'in-situ ' * (kind == 'temperature')}{kind}."]

    current = None
    if flow is not None and (known := np.isfinite(flow[wet]).all(axis=1)).sum() > 1:
        current = Curve(own[known], flow[wet][known])
    elif grid.state.has_velocity:
        notes.append("The data's velocity is not used: it lacks u or v for this time, grid and place.")
    gradient = _buoyancy_gradient(
        offsets(grid.points(ring[0]), grid.points(ring)), own, latitude, depth, salinity, temperature
    )
    interfaces = grid.interfaces(ring[0], own)
    if (unknown := np.isnan(gradient[:, 0])).all():
        notes.append("There is no thermal wind, since too few neighbouring points lie in water.")
    elif unknown.any():
        spans = ranges(np.concatenate([own[:1], midway(own), interfaces[-1:]]), unknown)
        notes.append(f"The thermal wind is taken as 0 where too few neighbours lie in water: {ranges_text(spans)}.")
    shear = np.nan_to_num(gradient)[:, ::-1] * [-1, 1] / (coriolis_at(latitude) or np.inf)

    return Sounding(
        grid.source(ring[0]),
        by_teos_10(own, salinity[0, wet], temperature[0, wet], latitude),
        longitude,
        latitude,
        current,
        None if unknown.all() else Curve(own, shear),
        interfaces,
        grid.lattice(ring[0]),
        tuple(notes),
    )


def _wet_levels(depth: np.ndarray) -> np.ndarray:
    """Their indices, from the top down."""
    return np.argsort(depth)[: np.isfinite(depth).sum()]


def _buoyancy_gradient(
    positions: np.ndarray,
    own: np.ndarray,
    latitude: float,
    depth: np.ndarray,
    salinity: np.ndarray,
    temperature: np.ndarray,
) -> np.ndarray:
    """∇B at the depths `own`, east and north in 1/s²: a plane fitted to the ring's densities at one pressure."""
    import gsw

    water = np.array([_at_depths(own, *column) for column in zip(depth, salinity, temperature, strict=True)])
    density = gsw.rho(water[..., 0], water[..., 1], gsw.p_from_z(-own, latitude))
    wet = np.isfinite(density)
    weights = wet / wet.sum(axis=0)
    apart = positions[:, None] - weights.T @ positions
    covariance = np.einsum("pl,pli,plj->lij", weights, apart, apart)
    spread = np.linalg.det(covariance)
    whole = np.cov(positions.T, bias=True) if len(positions) > 1 else np.zeros((2, 2))
    usable = spread > max(_LEAST_SPREAD * np.linalg.det(whole), 1e-6 * np.trace(whole) ** 2)
    moments = np.einsum("pl,pli,pl->li", weights, apart, np.nan_to_num(density / density[0] - 1))
    gradient = np.full((len(own), 2), np.nan)
    gradient[usable] = -GRAVITY * np.linalg.solve(covariance[usable], moments[usable, :, None])[..., 0]
    return gradient


def _at_depths(wanted: np.ndarray, depth: np.ndarray, salinity: np.ndarray, temperature: np.ndarray) -> np.ndarray:
    """A neighbour's salinity and temperature, with NaN beyond its water. Its levels may lie at other depths."""
    wet = _wet_levels(depth)
    column = Curve(depth[wet], np.column_stack([salinity[wet], temperature[wet]]))
    values = np.full((len(wanted), 2), np.nan)
    if np.array_equal(column.depth[: len(wanted)], wanted[: len(wet)]):
        values[: len(wet)] = column.values[: len(wanted)]
    elif len(wet) > 1:
        margins = np.diff(column.depth)[[0, -1]] / 10
        inside = (wanted >= column.depth[0] - margins[0]) & (wanted <= column.depth[-1] + margins[1])
        values[inside] = column.at(wanted[inside], sloping=True)
    return values
