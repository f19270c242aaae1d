"""From the bytes of a case file, as people's editors save them, to its keys and values."""

import codecs
import re
import tomllib
from typing import Any

from .errors import InputError
from .schema import canonical_key, flatten

# UTF-32 comes first because its little-endian mark starts with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_UNDECODED = "\ufffd"
_ASSIGNMENT = re.compile(r"(?P<key>[^#=]+=)\s*(?P<value>[^#]*?)\s*(#.*)?")


def parse(data: bytes) -> dict[str, Any]:
    """The file's values under their proper `section.key` names."""
    text = _decode(data)
    if not text.strip():
        raise InputError("the file is empty. `eady cases baroclinic` prints a case to start from.")
    lines = [_repair(line) for line in re.split(r"\r*\n|\r", text)]
    try:
        written = flatten(tomllib.loads("\n".join(lines)))
    except tomllib.TOMLDecodeError as error:
        raise InputError(_explain(error, lines)) from None
    settings: dict[str, Any] = {}
    for name, value in written.items():
        key = canonical_key(name)
        if key in settings:
            raise InputError(f"{key} is given twice, in different spellings. Remove one.")
        if isinstance(value, str) and _UNDECODED in value:
            raise InputError(f"{key} holds letters in an unknown legacy encoding. Save the file as UTF-8.")
        settings[key] = value
    return settings


def _decode(data: bytes) -> str:
    """Bytes of a legacy code page become U+FFFD, which does no harm in a comment."""
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and data.count(0) > len(data) / 4:
        encoding = "utf-16-be" if data[::2].count(0) > data[1::2].count(0) else "utf-16-le"
    text = data.decode(encoding, errors="replace").replace("\ufeff", "").rstrip("\x1a\0")
    if re.search(r"[\0-\x08\x0e-\x19]", text):
        raise InputError("this is not a text file. A case is TOML; a mesh goes in with --set mesh.file=PATH.")
    return text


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
    if _UNDECODED in line:
        return f"{line!r} holds letters in an unknown legacy encoding. Save the file as UTF-8."
    return f"not valid TOML: {error}: {line!r}. Write `[section]` lines, and each `key = value` once."
