"""Casts in netCDF: one column, a column for each station or time, or rows one below the other as servers export them.

Each variable may lie on a vertical axis of its own.
"""

import itertools
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from eady.runtime.errors import InputError

from ..cast import Cast
from ..curve import midway
from ..quantities import VERTICAL, Series, identify, letters_of, recognise, without_mean
from ..times import is_time, read_times
from .flags import flagged_name, is_bad
from .stations import cast_of, divided, label_of, stated_position

if TYPE_CHECKING:
    from netCDF4 import Dataset, Variable

_MOST_VALUES = 20_000_000  # of a variable
_MPAS_LEVELS = "nVertLevels"


def netcdf_casts(dataset: "Dataset") -> list[Cast]:
    known = {variable: found for variable in dataset.variables.values() if (found := quantity_of(variable))}
    axes = _vertical_axes(dataset, known)
    series = {
        variable: _series(dataset, variable, quantity, axis)
        for variable, quantity in known.items()
        if (axis := next((name for name in variable.dimensions if name in axes), None))
    }
    if not any(one.quantity not in VERTICAL for one in series.values()):
        names = ", ".join(list(dataset.variables)[:12]) or "none"
        raise InputError(f"it has no temperature, salinity, N2 or current along a depth. Its variables are {names}.")
    labels = {variable: kind for variable in dataset.variables.values() if (kind := _label(variable))}
    stated = stated_position("\n".join(f"{key} = {value}" for key, value in vars(dataset).items() if label_of(key)))
    shared = _mpas_depths(dataset, list(series.values()))
    others = {name: size for variable in series for name, size in _sizes(variable).items() if name not in axes}

    def columns(place: dict[str, int]) -> list[Series]:
        """At one index along each of the `others`."""
        return shared + [
            one.rows(tuple(place.get(name, slice(None) if name == one.axis else 0) for name in variable.dimensions))
            for variable, one in series.items()
        ]

    if not others and len(axes) == 1:
        by_row = [(kind, _by_row(dataset, variable, *axes)) for variable, kind in labels.items()]
        return divided(columns({}), [(kind, values) for kind, values in by_row if values is not None], (), stated)
    by_cast = [(kind, texts_of(one, *others)) for one, kind in labels.items() if _own_dimensions(one) <= others.keys()]
    return [
        cast_of(
            columns(dict(zip(others, indices, strict=True))),
            [(kind, np.atleast_1d(values[indices])) for kind, values in by_cast],
            (),
            stated,
        )
        for indices in itertools.product(*map(range, others.values()))
    ]


def quantity_of(variable: "Variable") -> str | None:
    if variable.size < 2 or getattr(variable.dtype, "kind", "") not in ("f", "i", "u"):
        return None
    return identify(variable.name, vars(variable), is_axis=variable.dimensions == (variable.name,))


def texts_of(variable: "Variable", *dimensions: str) -> np.ndarray:
    """A label's values as text, spread over these dimensions. What is missing is blank."""
    import netCDF4

    own = [name for name in _sizes(variable) if name not in _text_axis(variable)]
    if is_time(variable):
        texts = np.array(read_times(variable))
    elif variable.dtype == "S1":
        variable.set_auto_chartostring(False)
        letters = np.ma.filled(variable[:], b" ")
        texts = netCDF4.chartostring(letters if _text_axis(variable) else letters[..., None], encoding="latin1")
    else:
        values = variable[:]
        if str(getattr(variable, "units", "")).startswith("radian"):
            values = np.degrees(values)
        texts = np.ma.filled(np.ma.asarray(values).astype(str), "")
    sizes = {name: len(variable.group().dimensions[name]) for name in dimensions}
    texts = np.char.strip(np.asarray(texts, str)).reshape([_sizes(variable)[name] for name in own])
    ordered = texts.transpose([own.index(name) for name in dimensions if name in own])
    return np.broadcast_to(ordered.reshape([sizes[name] if name in own else 1 for name in sizes]), list(sizes.values()))


def _sizes(variable: "Variable") -> dict[str, int]:
    """Of the dimensions that are longer than 1."""
    return {name: size for name, size in zip(variable.dimensions, variable.shape, strict=True) if size > 1}


def _own_dimensions(label: "Variable") -> set[str]:
    return _sizes(label).keys() - _text_axis(label)


def _text_axis(variable: "Variable") -> tuple[str, ...]:
    """The dimension along which a variable of characters holds its words. Argo's DATA_MODE has one letter a profile."""
    last = variable.dimensions[-1:]
    if variable.dtype != "S1" or not last:
        return ()
    of_numbers = any(last[0] in one.dimensions for one in variable.group().variables.values() if one.dtype != "S1")
    return () if of_numbers else last


def _vertical_axes(dataset: "Dataset", known: dict["Variable", str]) -> set[str]:
    """The vertical dimensions. Of a depth with several dimensions, it is the one that times and positions lack."""
    of_casts = {name for one in dataset.variables.values() if _label(one) for name in one.dimensions}
    axes = {_MPAS_LEVELS} & dataset.dimensions.keys()
    for variable in (variable for variable, quantity in known.items() if quantity in VERTICAL):
        names = list(_sizes(variable))
        axes.add(next((name for name in names[::-1] if name not in of_casts), names[-1]))
    return axes


def _series(dataset: "Dataset", variable: "Variable", quantity: str, axis: str) -> Series:
    """With the variable's own shape, unpacked, and with NaN for fill values."""
    if variable.size > _MOST_VALUES:
        raise InputError(f"{variable.name} has {variable.size} values, and the limit is {_MOST_VALUES}. Export fewer.")
    values = np.ma.filled(variable[:].astype(float), np.nan)
    unit = str(getattr(variable, "units", "")).strip() or (recognise(variable.name) or ("", ""))[1]
    named = str(getattr(variable, "ancillary_variables", "")).replace(",", " ").split()
    bad = np.zeros(values.shape, bool)
    for flags in dataset.variables.values():
        is_own = flagged_name(flags.name) == letters_of(variable.name)
        if (is_own or (flags.name in named and "flag_values" in vars(flags))) and flags.size == variable.size:
            flags.set_auto_chartostring(False)
            flags.set_auto_mask(False)
            bad |= is_bad(flags[:], flags.name, vars(flags)).reshape(values.shape)
    return Series(variable.name, quantity, unit, values, axis, bad)


def _label(variable: "Variable") -> str | None:
    if is_time(variable):
        return "time" if label_of(variable.name) or getattr(variable, "standard_name", "") == "time" else None
    if getattr(variable, "cf_role", "") in ("profile_id", "timeseries_id"):
        return "name"
    own = {"latCell": "latitude", "lonCell": "longitude", "clat": "latitude", "clon": "longitude"}.get(variable.name)
    return own or label_of(str(getattr(variable, "standard_name", ""))) or label_of(variable.name)


def _by_row(dataset: "Dataset", label: "Variable", axis: str) -> np.ndarray | None:
    """A label for each row. In CF's ragged arrays, a variable counts each cast's rows or names each row's cast."""
    own = _own_dimensions(label)
    if own <= {axis}:
        return texts_of(label, axis)
    for link in dataset.variables.values():
        if getattr(link, "sample_dimension", None) == axis and own == set(link.dimensions):
            return texts_of(label, *own).repeat(np.ma.filled(link[:], 0))
        if link.dimensions == (axis,) and own == {getattr(link, "instance_dimension", None)}:
            return texts_of(label, *own)[link[:]]
    return None


def _mpas_depths(dataset: "Dataset", series: list[Series]) -> list[Series]:
    """MPAS gives its layers' thicknesses or bottoms, and seldom their middles."""
    if any(one.axis == _MPAS_LEVELS and one.quantity in VERTICAL for one in series):
        return []
    columns = {
        without_mean(name): one for name, one in dataset.variables.items() if list(_sizes(one)) == [_MPAS_LEVELS]
    }
    for name in (name for name in ("layerThickness", "refBottomDepth") if name in columns):
        given = _series(dataset, columns[name], "depth", _MPAS_LEVELS)
        values = np.where(given.values > 0, given.values, np.nan).ravel()
        bottoms = np.nancumsum(values) + 0 * values if name == "layerThickness" else values
        return [replace(given, values=midway(np.append(0, bottoms)), bad=False)]
    return []
