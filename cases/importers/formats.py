"""Split Fortran namelists and YAML into entries. Nothing in them is run, and a value is checked only when it is needed.

f90nml reads the values, but not whole files: it silently drops the rest of a group after `${X}` or `1/2`.
"""

import logging
import re
from collections.abc import Iterator
from dataclasses import replace

import yaml

from eady.runtime.errors import InputError

from .entries import STRING, TEMPLATE, Entry, printable

_TYPOGRAPHY = str.maketrans("“”„‘’−–", '"""\'\'--', "\u200b")
_TOKEN = re.compile(
    rf"""(?P<comment>[!\#].*)
    | (?P<end>[&$]end\b | /(?![\w.]))
    | (?P<group>&[a-z]\w*)
    | (?P<name>[a-z]\w*(?:\s*\((?:[\d\s:,]|\$\w+|\$\{{\w+\}})*+\)|%\w+)*)\s*=
    | (?P<value>{STRING} | , | [^\s,;!/]*[$}}@>][^\s,;!]* | [^\s,;!/]*(?:/[\w.][^\s,;!]*) | [^\s,;!/]+)""",
    re.VERBOSE | re.IGNORECASE,
)


def namelist_entries(text: str, file: str) -> list[Entry]:
    """The assignments of a namelist, or of a file of overrides, which has no groups."""
    entries, group = partial_entries(text, file)
    if group:
        logging.getLogger("eady").warning("%s ends inside &%s, without its closing /. Is it cut short?", file, group)
    return entries


def partial_entries(text: str, file: str) -> tuple[list[Entry], str | None]:
    """The assignments in a part of a namelist, and the group that is still open at its end."""
    if re.search(r"\$end\b", text, re.IGNORECASE):
        text = re.sub(r"(?m)^\s*\$(?=[A-Za-z])", "&", text)
    found: list[tuple[Entry, list[str]]] = []
    words: list[str] = []
    group = None
    block = 0
    for line in text.translate(_TYPOGRAPHY).split("\n"):
        if (template := TEMPLATE.match(line.strip())) and (group or "{" in template[0]):
            raise InputError(f"{file}: a line starts with the template variable {printable(template[0])}. Fill it in.")
        for token in _TOKEN.finditer(line):
            if token["group"] or token["end"]:
                group = token["group"][1:] if token["group"] else None
                block += bool(token["group"])
                words = []
            elif token["name"]:
                words = []
                found.append((Entry(file, group, token["name"], "", block), words))
            elif token["value"]:
                words.append(token["value"])
    entries = [replace(entry, text=" ".join(words).replace(" ,", ",").rstrip(",")) for entry, words in found]
    return entries if block else [replace(entry, group="") for entry in entries], group


def yaml_entries(text: str, file: str) -> list[Entry]:
    """The scalars of a YAML file as text, for YAML 1.1 takes `1.0e3` for a string and a time for a number."""
    text = text.replace("\u00a0", " ")
    try:
        root = yaml.compose(text, yaml.BaseLoader)
        return list(_walk(root, (), text, file, set())) if isinstance(root, yaml.MappingNode) else []
    except (yaml.YAMLError, RecursionError) as error:
        mark = getattr(error, "problem_mark", None)
        line = text.split("\n")[min(mark.line, text.count("\n"))].strip()[:80] if mark else ""
        where = f" in line {mark.line + 1}, {line!r}" if mark else ""
        remedy = "Fill in the template variable" if TEMPLATE.search(line) else "Indent with spaces, as in `Key: value`"
        raise InputError(f"{file} is not valid YAML{where}. {remedy}.") from None


def _walk(node: yaml.MappingNode, path: tuple[str, ...], text: str, file: str, seen: set[int]) -> Iterator[Entry]:
    seen.add(id(node))
    for key, value in node.value:
        name = printable(key.value) if isinstance(key.value, str) else ""
        source = text[value.start_mark.index : value.end_mark.index]
        if not isinstance(value, yaml.MappingNode) or source.startswith("{{"):
            scalar = value.value if isinstance(value.value, str) else source
            yield Entry(file, ".".join(path), name, " ".join(scalar.translate(_TYPOGRAPHY).split()), len(seen))
        elif id(value) not in seen:
            yield from _walk(value, (*path, name), text, file, seen)
