"""Units as people write them in headers, and their conversion to those that the formulas take.

A library would know fewer of them: of 30 spellings from real files and headers, pint reads 11 and cf-units 18.
"""

import math
import re
import unicodedata

import numpy as np

from eady.runtime.encoding import UNDECODED
from eady.runtime.errors import InputError
from eady.runtime.units import DAY, HOUR

_WORDS = {
    r"kilomet(er|re)s?": "km",
    r"centimet(er|re)s?": "cm",
    r"millimet(er|re)s?": "mm",
    r"met(er|re)s?": "m",
    r"seconds?|secs?": "s",
    r"radians?": "rad",
    r"decibars?|dbars|db": "dbar",
    r"kilograms?": "kg",
    r"degrees?": "deg",
}
_FREQUENCIES = {"s-1": 1, "rads-1": 1, "cph": math.tau / HOUR, "cyclesh-1": math.tau / HOUR, "cpd": math.tau / DAY}
_SPEEDS = {"ms-1": 1, "cms-1": 0.01, "mms-1": 1e-3, "kmh-1": 1 / 3.6} | dict.fromkeys(("kn", "kt", "knots"), 463 / 900)
_CELSIUS = ("degc", "c", "celsius", "degcelsius")
# The size of each unit that a quantity may have. The first is taken where a header gives none.
_SIZES: dict[str, dict[str, float]] = {
    "depth": {"m": 1, "km": 1000, "cm": 0.01, "ft": 0.3048, "feet": 0.3048},
    "pressure": {"dbar": 1, "bar": 10, "pa": 1e-4, "hpa": 0.01, "mbar": 0.01, "kpa": 0.1, "mpa": 100},
    "N²": {"s-2": 1, "rad2s-2": 1, "rads-2": 1, "cph2": (math.tau / HOUR) ** 2},
    "N": _FREQUENCIES,
    "density": {"kgm-3": 1, "gcm-3": 1000, "kgl-1": 1000},
    "temperature": dict.fromkeys((*_CELSIUS, "k", "kelvin", "degk", "degf", "f", "fahrenheit"), 1),
    "salinity": dict.fromkeys(("psu", "pss-78", "pss78", "pss", "ppt", "‰", "1", "gkg-1", "unitless", "practical"), 1),
    "velocity": _SPEEDS,
}
_FACTOR = re.compile(r"[x×*]?\s*(?:10\s*(?:\^|\*\*|(?=-))|1e)\s*\(?([-+]?\d{1,2})\)?(.*)")


def spelled(unit: str) -> str:
    """One spelling for all of `m/s`, `m s^-1`, `m·s⁻¹` and `metres per second`: `ms-1`."""
    text = unicodedata.normalize("NFKC", re.sub("[°º˚]", "deg", unit)).lower().replace("−", "-").replace("_", " ")
    for pattern, word in _WORDS.items():
        text = re.sub(rf"\b(?:{pattern})(?![a-z])", word, text)
    text = re.sub(r"\b(its[- ]?90|i?p?ts[- ]?68)\b|(?<=degc)its90|its90(?=deg)", "", text)  # They differ by 0.02%.
    text = re.sub(r"[\s^*·.,{}$()]", "", re.sub(r"\bper\b", "/", text))
    return re.sub(r"(?:^1)?/([a-z]+)(\d?)", lambda match: f"{match[1]}-{match[2] or 1}", text)


def is_unit(text: str, kind: str) -> bool:
    return _size(text, kind) is not None


def _size(unit: str, kind: str) -> float | None:
    text = unicodedata.normalize("NFKC", unit).replace("−", "-").strip().lower()
    if kind == "salinity" and re.fullmatch(r"1\.?0?e-0?3|0?\.001|grams salt per kilogram.*", text):
        return 1
    power, unit = (int(match[1]), match[2]) if (match := _FACTOR.fullmatch(text)) else (0, unit)
    size = _SIZES[kind].get(spelled(unit)) if spelled(unit) else 1
    return size and size * 10.0**power


def convert(values: np.ndarray, kind: str, unit: str) -> np.ndarray:
    """To m, dbar, 1/s², 1/s, kg/m³, °C or m/s."""
    if kind == "temperature":
        unit = unit.replace(UNDECODED, "deg")  # The degree sign of any code page.
    size = _size(unit, kind)
    if size is None:
        legacy = " It has letters in an unknown encoding: save the file as UTF-8." if UNDECODED in unit else ""
        known = ", ".join(list(_SIZES[kind])[:4])
        raise InputError(f"{unit[:40]!r} is not a known unit of {kind}.{legacy} Use one of {known}.")
    if kind == "temperature" and spelled(unit) in ("k", "kelvin", "degk"):
        return values - 273.15
    if kind == "temperature" and spelled(unit) in ("f", "degf", "fahrenheit"):
        return (values - 32) / 1.8
    return values * size
