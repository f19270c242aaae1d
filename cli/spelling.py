"""Spell out the signs that a terminal's encoding lacks: θ becomes theta, and m²/s becomes m^2/s."""

import codecs
import re
import unicodedata

ERRORS = "eady.spell"  # the name of this way to handle encoding errors

_SIGNS = {
    "°": " deg", "±": "+/-", "·": "*", "×": "x", "÷": "/", "−": "-", "√": "sqrt", "½": "1/2", "¼": "1/4", "¾": "3/4",
    "≠": "!=", "≤": "<=", "≥": ">=", "≈": "~", "→": "->", "←": "<-", "∂": "d", "⊥": "_perp", "∞": "inf", "ℓ": "l",
    "λ": "lambda", "Λ": "Lambda", "µ": "mu", "…": "...", "‘": "'", "’": "'", "“": '"', "”": '"', "„": '"', "ß": "ss",
    "\N{NO-BREAK SPACE}": " ", "\N{THIN SPACE}": " ", "\N{NARROW NO-BREAK SPACE}": " ",
}  # fmt: skip
_SCRIPTS = {"<super>": "^", "<sub>": "_"}


def spelled(text: str, encoding: str) -> str:
    """`text` as it will appear in `encoding`."""
    return text.encode(encoding, ERRORS).decode(encoding)


def _script(sign: str) -> str:
    """^ for a raised sign, _ for a lowered one, else nothing."""
    return _SCRIPTS.get(unicodedata.decomposition(sign).partition(" ")[0], "")


def _spelling(sign: str) -> str:
    if sign in _SIGNS:
        return _SIGNS[sign]
    name = unicodedata.name(sign, "")
    category = unicodedata.category(sign)
    if greek := re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", name):
        return greek[2].lower() if greek[1] == "SMALL" else greek[2].capitalize()
    if category == "Pd":
        return "-"
    if category[0] in "SP":
        return name.lower()
    if "\udc80" <= sign <= "\udcff":  # a byte of a file's name that is not in the locale's encoding
        return f"\\x{ord(sign) - 0xDC00:02x}"
    return sign.encode("ascii", "backslashreplace").decode()


def _spell_first(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    text = error.object
    at = error.start
    sign = text[at]
    before = text[:at][-1:]
    after = text[at + 1 : at + 2]
    if mark := _script(sign):
        plain = "".join(map(_spelling, unicodedata.normalize("NFKC", sign)))
        return plain if before and _script(before) == mark else mark + plain, at + 1
    word = _spelling(sign)
    if len(word) > 1 and word.isalpha() and sign != "ß" and after.isalnum() and not _script(after):
        word += " "  # Delta z, not Deltaz
    return word, at + 1


codecs.register_error(ERRORS, _spell_first)
