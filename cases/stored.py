"""The case that a result holds."""

import tomllib
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from eady.runtime.errors import InputError

from .schema import flatten, with_defaults

if TYPE_CHECKING:
    import xarray as xr


def stored_settings(dataset: "xr.Dataset") -> dict[str, Any]:
    """The `section.key` values of the case in a file. No plugin is loaded."""
    try:
        stored = flatten(tomllib.loads(dataset.attrs["case"]))
    except (KeyError, TypeError, tomllib.TOMLDecodeError):
        raise InputError("The attribute `case` is missing or damaged. Give the file as eady wrote it.") from None
    return with_defaults(implied_settings(dataset, stored) | stored)


def implied_settings(dataset: "xr.Dataset", stored: Mapping[str, Any]) -> dict[str, Any]:
    """Keys that are newer than the file, and whose defaults are not what it was computed with.

    Up to format 2, a profile's flow was always projected on one direction.
    """
    projected = "physics.profile" in stored and dataset.attrs.get("format_version", 1) in (1, 2)
    return {"physics.veering": False} if projected else {}
