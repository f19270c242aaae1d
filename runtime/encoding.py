"""Text from the bytes that people's editors and spreadsheets save."""

import codecs
import re

from .errors import InputError

UNDECODED = "\ufffd"
# UTF-32 comes first because its little-endian mark starts with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def decode(data: bytes) -> str:
    """UTF-8, -16 or -32, with every line ending in a plain line feed. What is not text is an `InputError`.

    Older encodings such as Windows-1252 are not guessed. Their letters become `UNDECODED`, harmless in a comment.
    """
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and data.rstrip(b"\0").count(0) > len(data) / 4:
        encoding = "utf-16-be" if data[::2].count(0) > data[1::2].count(0) else "utf-16-le"
    text = data.decode(encoding, errors="replace").replace("\ufeff", "").rstrip("\x1a\0")
    if re.search(r"[\0-\x08\x0e-\x19]", text):
        raise InputError("this is not a text file.")
    return re.sub(r"\r*\n|\r", "\n", text)
