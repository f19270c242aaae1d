"""The case that a result holds."""

import tomllib
from typing import TYPE_CHECKING, Any

from eady.runtime.errors import InputError

from .schema import flatten, with_defaults

if TYPE_CHECKING:
    import xarray as xr


def stored_settings(dataset: "xr.Dataset") -> dict[str, Any]:
    """The `section.key` values of the case in a file. No plugin is loaded."""
    try:
        return with_defaults(flatten(tomllib.loads(dataset.attrs["case"])))
    except (KeyError, TypeError, tomllib.TOMLDecodeError):
        raise InputError("The attribute `case` is missing or damaged. Give the file as eady wrote it.") from None
