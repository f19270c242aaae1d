"""N² from what a table holds: N² or N, temperature and salinity (by TEOS-10), or potential density."""

from dataclasses import dataclass

import numpy as np

from eady.runtime.errors import InputError

from .curve import Curve, depths_text, midway
from .quantities import SALINITIES, TEMPERATURES, Series
from .table import Table

GRAVITY = 9.81  # m/s²
_COMPRESSION = 3.5e-5  # 1/s². In-situ density would add g²/c² to N², with c the speed of sound.
# Beyond an end of the data, N² is its mean over a range as long as the gap, but within these two limits.
_LEAST_END = 10.0  # m
_END_SHARE = 0.1  # of the data's range of depth
_SPIKE = 0.05  # kg/m³ from the running median. Overturns and a sensor's noise stay well below this.
_SPIKE_ROWS = 9
_SPIKE_SPACING = 5.0  # m. Between rows that lie further apart, a spike cannot be told from a layer.


@dataclass(frozen=True, eq=False)
class Stratification:
    """N² in 1/s², which noise may make zero or negative in places.

    rows                   as given, or midway between the depths whose difference gives it
    edges                  those depths, in m
    temperature, salinity  as they were used, if they were
    """

    rows: Curve
    edges: np.ndarray | None = None
    temperature: Curve | None = None
    salinity: Curve | None = None

    @property
    def extent(self) -> tuple[float, float]:
        """The depths of the first and the last sample."""
        depth = self.rows.depth if self.edges is None else self.edges
        return float(depth[0]), float(depth[-1])

    def means(self, interfaces: np.ndarray) -> np.ndarray:
        """Over each layer: the difference of buoyancy across it, over its thickness.

        Beyond an end of the data N² is constant. The last row alone may be noise, so the value is a mean over several.
        """
        if self.edges is None:
            integral = self.rows.pchip().antiderivative()
        else:
            integral = Curve(self.edges, np.append(0, np.cumsum(self.rows.values * np.diff(self.edges)))).pchip()
        top, bottom = self.extent
        inside = interfaces.clip(top, bottom)
        totals = integral(inside)
        for end, gaps in ((top, np.minimum(interfaces - top, 0)), (bottom, np.maximum(interfaces - bottom, 0))):
            if gaps.any():
                reach = np.sign(gaps.sum()) * min(max(abs(gaps).max(), _LEAST_END), _END_SHARE * (bottom - top))
                totals += gaps * (integral(end) - integral(end - reach)) / reach
        return np.diff(totals) / np.diff(interfaces)


def stratification(table: Table) -> Stratification:
    if given := table.find("N²", "N"):
        if others := [one.heading for one in table.series if one.kind in ("temperature", "salinity", "density")]:
            table.note(f"N² comes from {given.heading}, not from {', '.join(others)}.")
        curve = table.curve(given)
        # By custom a negative N stands for a negative N².
        return Stratification(curve if given.quantity == "N²" else Curve(curve.depth, curve.values * abs(curve.values)))
    temperature = table.find(*TEMPERATURES)
    salinity = table.find(*SALINITIES)
    if temperature and salinity:
        return _from_temperature_and_salinity(table, temperature, salinity)
    if density := table.find("potential density", "density", "in-situ density"):
        return _from_density(table, density)
    if temperature or salinity:
        missing = "salinity" if temperature else "temperature"
        raise table.lack(f"stratification, for lack of {missing}", f"Add {missing}, or N2.")
    raise table.lack(
        "stratification",
        "Add N2, N, potential_density, or temperature and salinity; `eady profile` can join two files.",
    )


def conservative_temperature(kind: str, values: np.ndarray, salinity: np.ndarray, pressure: np.ndarray) -> np.ndarray:
    """From any of the `TEMPERATURES`, with Absolute Salinity."""
    import gsw

    if kind == "potential temperature":
        return gsw.CT_from_pt(salinity, values)
    return gsw.CT_from_t(salinity, values, pressure) if kind == "temperature" else values


def by_teos_10(depth: np.ndarray, salinity: np.ndarray, temperature: np.ndarray, latitude: float) -> Stratification:
    """From Absolute Salinity and Conservative Temperature."""
    import gsw

    squared = gsw.Nsquared(salinity, temperature, gsw.p_from_z(-depth, latitude), latitude)[0]
    return Stratification(Curve(midway(depth), squared), depth, Curve(depth, temperature), Curve(depth, salinity))


def _from_temperature_and_salinity(table: Table, temperature: Series, salinity: Series) -> Stratification:
    import gsw

    t = table.curve(temperature)
    s = table.curve(salinity)
    depth = np.intersect1d(t.depth, s.depth)
    if temperature.axis != salinity.axis or len(depth) < min(len(t.depth), len(s.depth)) / 2:
        depth = np.union1d(t.depth, s.depth)
        depth = depth[(depth >= max(t.depth[0], s.depth[0])) & (depth <= min(t.depth[-1], s.depth[-1]))]
    if len(depth) < 2:
        raise InputError(
            f"{temperature.heading} and {salinity.heading} cover different depths. Give them for one cast."
        )
    pressure = gsw.p_from_z(-depth, table.latitude)
    absolute = s.at(depth)
    salinity_kind = salinity.quantity
    if salinity.quantity == "salinity" and table.cast.position and table.latitude > -86:  # where TEOS-10's atlas ends
        absolute = gsw.SA_from_SP(absolute, pressure, *table.cast.position)
        salinity_kind = "Practical Salinity"
    elif salinity.quantity == "salinity":
        absolute = gsw.SR_from_SP(absolute)
        salinity_kind = "Practical Salinity of standard composition"
    conservative = conservative_temperature(temperature.quantity, t.at(depth), absolute, pressure)
    kind = "in-situ temperature" if temperature.quantity == "temperature" else temperature.quantity
    table.note(
        f"N² comes from TEOS-10, with {temperature.heading} as {kind} and {salinity.heading} as {salinity_kind}."
    )
    spikes = _spikes(depth, gsw.sigma0(absolute, conservative))
    if spikes.any():
        table.note(f"Spikes in density of over {_SPIKE:g} kg/m³ are left out, at {depths_text(depth[spikes])}.")
    return by_teos_10(depth[~spikes], absolute[~spikes], conservative[~spikes], table.latitude)


def _spikes(depth: np.ndarray, density: np.ndarray) -> np.ndarray:
    """A Hampel filter, for a closely sampled cast in which density falls by more than `_SPIKE` from row to row.

    A monotone density equals its running median, so real steps are kept. Neighbouring spikes need several passes.
    """
    from scipy.ndimage import median_filter

    spikes = np.zeros(len(depth), bool)
    if len(depth) < 2 * _SPIKE_ROWS or np.median(np.diff(depth)) > _SPIKE_SPACING or np.diff(density).min() > -_SPIKE:
        return spikes
    for _ in range(3):
        kept = np.flatnonzero(~spikes)
        median = median_filter(density[kept], _SPIKE_ROWS, mode="mirror")
        spikes[kept[abs(density[kept] - median) > _SPIKE]] = True
    return spikes if spikes.mean() < 0.5 else np.zeros_like(spikes)


def _from_density(table: Table, series: Series) -> Stratification:
    """N² = −(g/ρ) dρ/dz, of a potential density or its excess over 1000 kg/m³."""
    curve = table.curve(series)
    density = curve.values + 1000 * (curve.values.max() < 100)
    if density.min() < 900:
        raise InputError(f"{series.heading} holds {density.min():g} kg/m³, too little for water. Correct or remove it.")
    values = GRAVITY * np.diff(density) / np.diff(curve.depth) / midway(density)
    deep = slice(len(values) * 3 // 4, None)
    compressed = np.average(values[deep], weights=np.diff(curve.depth)[deep]) > _COMPRESSION
    if series.quantity == "in-situ density" or (series.quantity == "density" and compressed):
        raise InputError(
            f"{series.heading} may be in-situ density, which rises with pressure even in mixed water. Give "
            "temperature and salinity instead, or potential density under the name potential_density."
        )
    table.note(f"N² comes from differences of {series.heading}, as a potential density.")
    return Stratification(Curve(midway(curve.depth), values), curve.depth)
