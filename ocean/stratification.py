"""N² from whatever a table gives: itself, N, temperature and salinity, or density."""

import numpy as np

from eady.runtime.errors import InputError

from .quantities import Series
from .table import Curve, Table, depths_text

GRAVITY = 9.81  # m/s²
_COMPRESSION = 3.5e-5  # 1/s². In-situ density gives at least g²/c² too much, with c the speed of sound.


def stratification(table: Table, floor: float | None) -> Curve:
    """N² in 1/s², positive. Where it comes from differences, it lies midway between the rows."""
    curve = _as_given(table)
    if floor is None and (unstable := curve.depth[curve.values <= 0]).size:
        raise InputError(
            f"N² is zero or negative at {depths_text(unstable)} (down to {curve.values.min():z.3g} 1/s²). Smooth the "
            "profile, or raise the low values with physics.stratification_floor, such as 1e-8."
        )
    if floor is not None and (raised := curve.depth[curve.values < floor]).size:
        table.note(
            f"physics.stratification_floor raised N² to {floor:g} 1/s² at {depths_text(raised)}, "
            f"from as low as {curve.values.min():z.3g}."
        )
    return Curve(curve.depth, np.maximum(curve.values, floor or 0))


def _as_given(table: Table) -> Curve:
    if given := table.find("N²", "N"):
        if others := [one.heading for one in table.series if one.kind in ("temperature", "salinity", "density")]:
            table.note(f"N² comes from {given.heading}, not from {', '.join(others)}.")
        curve = table.curve(given)
        # By custom a negative N stands for a negative N².
        return curve if given.quantity == "N²" else Curve(curve.depth, curve.values * abs(curve.values))
    temperature = table.find("Conservative Temperature", "potential temperature", "temperature")
    salinity = table.find("Absolute Salinity", "salinity")
    if temperature and salinity:
        return _from_temperature_and_salinity(table, temperature, salinity)
    if density := table.find("potential density", "density", "in-situ density"):
        return _from_density(table, density)
    raise table.lack("stratification", "Add N2, N, potential_density, or temperature and salinity.")


def _from_temperature_and_salinity(table: Table, temperature: Series, salinity: Series) -> Curve:
    import gsw

    heat, salt = table.curve(temperature), table.curve(salinity)
    depth = np.union1d(heat.depth, salt.depth)
    pressure = gsw.p_from_z(-depth, table.latitude)
    practical = salinity.quantity == "salinity"
    absolute = gsw.SR_from_SP(salt.at(depth)) if practical else salt.at(depth)
    conservative, kind = heat.at(depth), temperature.quantity
    if kind == "potential temperature":
        conservative = gsw.CT_from_pt(absolute, conservative)
    elif kind == "temperature":
        conservative, kind = gsw.CT_from_t(absolute, conservative, pressure), "in-situ temperature"
    table.note(
        f"N² comes from TEOS-10, with {temperature.heading} as {kind} and {salinity.heading} as "
        f"{'Practical Salinity of standard composition' if practical else salinity.quantity}."
    )
    return Curve(_midway(depth), gsw.Nsquared(absolute, conservative, pressure, table.latitude)[0])


def _from_density(table: Table, series: Series) -> Curve:
    """N² = −(g/ρ) dρ/dz, of a potential density or its excess over 1000 kg/m³."""
    curve = table.curve(series)
    density = curve.values + 1000 * (curve.values.max() < 100)
    if density.min() < 900:
        raise InputError(f"{series.heading} holds {density.min():g} kg/m³, which is no water. Mend it or blank it.")
    values = GRAVITY * np.diff(density) / np.diff(curve.depth) / _midway(density)
    deep = slice(len(values) * 3 // 4, None)
    compressed = np.average(values[deep], weights=np.diff(curve.depth)[deep]) > _COMPRESSION
    if series.quantity == "in-situ density" or (series.quantity == "density" and compressed):
        raise InputError(
            f"{series.heading} may be in-situ density, whose rise with pressure is no stratification. Give "
            "temperature and salinity instead, or potential density under the name potential_density."
        )
    table.note(f"N² comes from differences of {series.heading}, as a potential density.")
    return Curve(_midway(curve.depth), values)


def _midway(values: np.ndarray) -> np.ndarray:
    return (values[1:] + values[:-1]) / 2
