"""The versions of eady and of the files that it writes. docs/files.md says what each format added."""

import functools
from importlib.metadata import version

FORMAT_VERSION = 3


@functools.cache
def eady_version() -> str:
    return version("eady")
