"""The case that a result holds."""

import tomllib
from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from eady.ocean.sphere import coriolis_at
from eady.runtime.errors import InputError

from .schema import Case, flatten, with_defaults

if TYPE_CHECKING:
    import xarray as xr


def stored_settings(dataset: "xr.Dataset") -> dict[str, Any]:
    """The `section.key` values of the case in a file. No plugin is loaded."""
    try:
        stored = flatten(tomllib.loads(dataset.attrs["case"]))
    except (KeyError, TypeError, tomllib.TOMLDecodeError):
        raise InputError("The attribute `case` is missing or damaged. Give the file as eady wrote it.") from None
    return with_defaults(implied_settings(dataset, stored) | stored)


def coriolis_of(settings: Mapping[str, Any]) -> float:
    """f in 1/s. Stored settings hold either it or the latitude."""
    return settings.get("physics.coriolis") or coriolis_at(settings["physics.latitude"])


def has_older_profile(dataset: "xr.Dataset") -> bool:
    """Whether the file has a profile and is in format 1 or 2.

    Those releases read a profile differently. They always projected the flow on one direction, ignored the latitude
    and quality flags, raised N² row by row, and extrapolated u linearly to any depth.
    """
    return "profile_checksum" in dataset.attrs and dataset.attrs.get("format_version", 1) in (1, 2)


def implied_settings(dataset: "xr.Dataset", stored: Mapping[str, Any]) -> dict[str, Any]:
    """What the file was computed with, where today's defaults would give something else."""
    if "physics.profile" not in stored or dataset.attrs.get("format_version", 1) not in (1, 2):
        return {}
    return {"physics.veering": False} | {key: stored[key] for key in stored.keys() & {"physics.coriolis"}}


def with_stored_layers(case: Case, dataset: "xr.Dataset") -> Case:
    """The case with the layers of a file that `has_older_profile`, so that a run goes on as it began."""
    flow, shear = (np.outer(dataset[name].values, [1.0, 0.0]) for name in ("flow", "shear"))
    held = case.model_copy()
    vars(held)["column"] = replace(
        case.column, flow_vectors=flow, shear_vectors=shear, stratification=dataset["stratification"].values
    )
    held._derive_from_column()
    return held
