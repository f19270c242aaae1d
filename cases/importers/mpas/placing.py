"""The file in which MPAS-Ocean will read a new line, in E3SM and by itself."""

import re
from collections.abc import Sequence
from dataclasses import replace

from ..entries import Entry
from ..settings import Settings

ATTRIBUTES = "attributes"  # the group of the settings in a netCDF file


def is_e3sm(s: Settings) -> bool:
    """Whether a file is one that only E3SM has: mpaso_in, user_nl_mpaso, or output like mpaso.rst.nc."""
    return any(re.search(r"(?i)mpas-?o(_in|\.)|user_nl_mpaso", entry.file) for entry in s.entries)


def place(s: Settings, entry: Entry) -> Entry:
    """E3SM writes mpaso_in anew for each run, from user_nl_mpaso. No run reads its settings from netCDF."""
    if entry.group and is_e3sm(s):
        overrides = [e.file for e in s.entries if e.group == "" and "user_nl_mpaso" in e.file]
        return replace(entry, file=overrides[-1] if overrides else "user_nl_mpaso", group="")
    if entry.group == ATTRIBUTES:
        groups = {name.lower(): known.group for name, known in s.known.items()}
        return replace(entry, file="namelist.ocean", group=groups[entry.key])
    return entry


def notes(s: Settings, edited: Sequence[Entry]) -> list[str]:
    if is_e3sm(s) and any(entry.group == ATTRIBUTES for entry in s.entries):
        return ["If MPAS-Ocean runs without E3SM, these lines go into namelist.ocean."]
    return []
