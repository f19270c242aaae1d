"""Quality flags: which column or variable they belong to, and which of their values mean bad."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..quantities import letters_of, split_unit

_FLAG = re.compile(r"(.+?)(flagw|wodflag|(?:qc|quality)?flag|seadatanetqc|qcagg|qc|qf)|(?:qc|flag)(.+)")
# What is questionable counts as bad. Argo, SeaDataNet, OceanSITES and QARTOD share the usual values.
_USUAL = (3, 4, 9)
_SCHEMES = {"woce": (3, 4, 5, 9), "flagw": (3, 4, 5, 9), "odv": (4, 8), "wod": tuple(range(1, 10))}
_BAD_MEANING = re.compile(r"bad|fail|suspect|question|doubt|missing|outlier|not_reported|inversion|gradient", re.I)


def flagged_name(heading: str) -> str | None:
    """The letters of the name whose flags a heading like `PSAL_QC` or `CTDSAL_FLAG_W` holds."""
    match = _FLAG.fullmatch(letters_of(split_unit(heading)[0]))
    return (match[1] or match[3]) if match else None


def is_bad(flags: np.ndarray, scheme: str, attributes: Mapping[str, Any] | None = None) -> np.ndarray:
    """For flags as numbers or characters. CF's `flag_meanings` decide, or else the `scheme` in their heading."""
    codes = np.asarray(flags)
    if codes.dtype.kind in "SUO":
        texts, places = np.unique(codes.astype(str), return_inverse=True)
        codes = np.array([_code(text) for text in texts])[places].reshape(codes.shape)
    meanings = str((attributes or {}).get("flag_meanings", "")).split()
    listed = (attributes or {}).get("flag_values", ())
    values = re.findall(r"\w+", listed) if isinstance(listed, str) else np.ravel(listed)
    if meanings and len(meanings) == len(values):
        bad = [_code(str(value)) for value, word in zip(values, meanings, strict=True) if _BAD_MEANING.search(word)]
        return np.isin(codes, bad)
    return np.isin(codes, next((bad for name, bad in _SCHEMES.items() if name in letters_of(scheme)), _USUAL))


def _code(text: str) -> float:
    match = re.fullmatch(r"(\d+)([.,]0*)?", text.strip())
    return float(match[1]) if match else _USUAL[1] if _BAD_MEANING.search(text) else np.nan
