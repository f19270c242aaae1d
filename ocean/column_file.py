"""The table that `eady profile` writes. Two of its comments are read again: its layers, and where N² was raised."""

import re
import textwrap
from collections.abc import Iterable, Sequence

import numpy as np

from .curve import ranges_text

_LAYERS = "# Layers, top first, in m: "
_RAISED = "# N2 was raised at: "


def column_text(
    rows: np.ndarray,
    latitude: float,
    thicknesses: Sequence[float],
    raised: list[tuple[float, float]],
    comments: Iterable[str],
) -> str:
    """`rows` hold depth, N², u and v. A `latitude` of NaN is left out."""
    printable = ("".join(sign if sign.isprintable() else "?" for sign in comment) for comment in comments)
    lines = [
        line
        for comment in printable
        for line in textwrap.wrap(comment, 120, initial_indent="# ", subsequent_indent="#   ", break_long_words=False)
    ]
    lines += [_LAYERS + ",".join(f"{thickness:.8g}" for thickness in thicknesses)]
    lines += [_RAISED + ranges_text(raised)] if raised else []
    heading, last = ("", "") if np.isnan(latitude) else (",latitude", f",{latitude:.4f}")
    lines += [f"depth,N2,u,v{heading}", *(f"{z:.8g},{n2:.4e},{u:z.6f},{v:z.6f}{last}" for z, n2, u, v in rows)]
    return "\n".join(lines) + "\n"


def listed_layers(text: str) -> list[float]:
    """The thicknesses, or none if this is no such table."""
    return [float(word) for word in re.findall(r"\d[\d.]*(?:e[-+]\d+)?", _comment(text, _LAYERS))]


def raised_ranges(text: str) -> tuple[tuple[float, float], ...]:
    spans = re.findall(r"(\d+\.?\d*) to (\d+\.?\d*) m", _comment(text, _RAISED))
    return tuple((float(top), float(bottom)) for top, bottom in spans)


def _comment(text: str, start: str) -> str:
    return next((line.removeprefix(start) for line in text.split("\n") if line.startswith(start)), "")
