"""From the bytes of a case file, as people's editors save them, to its keys and values."""

import re
import tomllib
from typing import Any

from eady.runtime.encoding import UNDECODED, decode
from eady.runtime.errors import InputError

from .schema import canonical_key, flatten

_ASSIGNMENT = re.compile(r"(?P<key>[^#=]+=)\s*(?P<value>[^#]*?)\s*(#.*)?")
# `eady import` 0.2 wrote this line. It is not the user's setting, and must not overrule a profile's latitude.
_DEFAULT_OF_IMPORT = re.compile(r"^coriolis = -0\.0001 +# a default, not from the model.*", re.MULTILINE)


def parse(data: bytes) -> dict[str, Any]:
    """The file's values under their proper `section.key` names."""
    try:
        text = decode(data)
    except InputError as error:
        raise InputError(f"{error} A case is TOML. If this is a mesh, give it with --set mesh.file=PATH.") from None
    if not text.strip():
        raise InputError("the file is empty. `eady cases baroclinic` prints a case to start from.")
    lines = [_repair(line) for line in _DEFAULT_OF_IMPORT.sub("", text).split("\n")]
    try:
        written = flatten(tomllib.loads("\n".join(lines)))
    except tomllib.TOMLDecodeError as error:
        raise InputError(_explain(error, lines)) from None
    settings: dict[str, Any] = {}
    for name, value in written.items():
        key = canonical_key(name)
        if key in settings:
            raise InputError(f"{key} is given twice, in different spellings. Remove one.")
        if isinstance(value, str) and UNDECODED in value:
            raise InputError(f"{key} holds letters in an unknown encoding. Save the file as UTF-8.")
        settings[key] = value
    return settings


def _repair(line: str) -> str:
    """Quote a value that TOML would reject, such as `1d-4`, `.5` or `tri-b`, so that the schema judges it."""
    if _is_toml(line):
        return line
    line = re.sub(r"[^\S\t]|\u200b", " ", line)
    line = line.translate(str.maketrans("“”„‘’", '"""\'\''))
    match = _ASSIGNMENT.fullmatch(line)
    if _is_toml(line) or not match:
        return line
    value = match["value"].removeprefix('"').removesuffix('"') if match["value"].count('"') == 2 else match["value"]
    return f"{match['key']} '{value}'" if value and not re.search(r"[\"'\[{]", value) else line


def _is_toml(line: str) -> bool:
    try:
        tomllib.loads(line)
    except tomllib.TOMLDecodeError:
        return False
    return True


def _explain(error: tomllib.TOMLDecodeError, lines: list[str]) -> str:
    place = re.search(r"line (\d+)", str(error))
    line = lines[int(place[1]) - 1 if place else -1].strip()[:80]
    if UNDECODED in line:
        return f"{line!r} holds letters in an unknown encoding. Save the file as UTF-8."
    return f"not valid TOML: {error}: {line!r}. Write `[section]` lines, and each `key = value` once."
