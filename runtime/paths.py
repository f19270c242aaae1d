"""File names as people give them: with `~`, and in encodings that are not the system's."""

import functools
import hashlib
import os
import sys
import tempfile
from pathlib import Path

PathLike = str | os.PathLike[str]


def expanded(path: PathLike) -> Path:
    """With `~` as the home folder. A shell leaves it alone in `--output=~/a.nc`."""
    return Path(os.path.expanduser(path))  # noqa: PTH111 (pathlib raises an error for a name like ~draft.nc)


def storable(text: str) -> str:
    """With U+FFFD for the bytes of a name that are not UTF-8, so that a file can hold the text."""
    return text.encode(errors="surrogateescape").decode(errors="replace")


def hidden_beside(path: Path, ending: str) -> Path:
    """A hidden name in the same folder that belongs to `path` alone. It is short even if that name is long."""
    return path.with_name(f".{path.name[:40]}.{_tag(path.name)}.{ending}")


def library_name(path: Path) -> str:
    """A name of `path` for the netCDF library, which cannot encode Latin-1 and takes a backslash for a slash.

    It is absolute, so that the library does not take it for an address. If need be it is a symbolic link.
    """
    name = str(path.resolve())
    if sys.platform == "win32" or (storable(name) == name and "\\" not in name):
        return name
    link = Path(_links().name) / f"{_tag(name)}.nc"
    if not link.is_symlink():
        link.symlink_to(name)
    return str(link)


@functools.cache
def _links() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(prefix="eady-")


def _tag(name: str) -> str:
    return hashlib.sha256(os.fsencode(name)).hexdigest()[:12]
