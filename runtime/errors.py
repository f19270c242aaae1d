"""The error for bad input, and help in wording it."""

import contextlib
import difflib
import functools
import re
import traceback
from collections.abc import Iterable, Iterator


class InputError(ValueError):
    """The user asked for something that cannot be done. The message names the cause and the remedy."""


@functools.lru_cache(maxsize=1024)  # Each new case compares its keys with all known ones.
def simplify(name: str) -> str:
    """Drop letter case and separators, so that `TriB`, `tri_b` and `tri-b` are one name."""
    return re.sub(r"[\s_\-‐-―−]", "", name).casefold()


def choose(name: str, valid: Iterable[str], what: str) -> str:
    """The valid spelling of `name`, or an error that offers the nearest one."""
    known = {simplify(choice): choice for choice in valid}
    if simplify(name) in known:
        return known[simplify(name)]
    near = difflib.get_close_matches(simplify(name), known, n=1, cutoff=0.5)
    hint = f" Did you mean {known[near[0]]!r}?" if near else ""
    raise InputError(f"{name!r} is not {what}.{hint} Choose from: {', '.join(known.values())}.")


@contextlib.contextmanager
def blaming_plugin(path: str | None) -> Iterator[None]:
    """Turn what goes wrong inside a user's scheme into an error that names the line in their file."""
    try:
        yield
    except Exception as error:
        if path is None or isinstance(error, InputError):
            raise
        lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == path]
        where = f", line {lines[-1]}" if lines else ""
        raise InputError(f"scheme.plugin: {path}{where}: {type(error).__name__}: {error}") from error
