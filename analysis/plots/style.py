"""Colours, labels and pieces that all pictures share."""

import io
import textwrap
from typing import Any

import matplotlib
import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter
from scipy.spatial import KDTree

from ..datasets.captions import AXIS_WORDS, caption, cutoff_words, growth_unit_words

SETTINGS: Any = {
    "text.parse_math": False,  # Users' names are text, whatever signs they hold.
    "font.size": 9.5,
    "axes.titlesize": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
    "axes.formatter.limits": (-3, 4),
}
GROWTH = "growth rate (M²/N)"
WAVENUMBER = "wavenumber / cutoff"
IDEAL_STYLE: dict[str, Any] = {"color": "0.45", "linestyle": "--", "linewidth": 1.2}
LABEL_COLOURS = {"physical": "#0072b2", "mixed": "#e69f00", "spurious": "#c0272d"}
_SCHEME_COLOURS = {
    "tri-a standard": "#222222",
    "tri-b fdv": "#0072b2",
    "tri-b asc": "#56b4e9",
    "tri-b avi": "#8856a7",
    "tri-b fdcre": "#e377c2",
    "tri-c icon": "#d53e00",
    "tri-c icon-filtered": "#e69f00",
    "hex-c mpas": "#009e73",
    "hex-c mpas-vertex": "#00543d",
    "quad-a standard": "#8c564b",
    "quad-b standard": "#1b2f9e",
    "quad-c standard": "#8aa600",
    "quad-c een": "#b8860b",
    "quad-c een-corrected": "#5d6b1f",
}


def colour(scheme: str) -> str:
    """The colour of "grid momentum", the same in every picture."""
    return _SCHEME_COLOURS.get(scheme, "#17828f")


class Picture(Figure):
    """A figure that keeps our settings wherever it is drawn, and that shows in a notebook without pyplot."""

    def draw(self, renderer: Any) -> None:
        with matplotlib.rc_context(SETTINGS):
            super().draw(renderer)

    def _repr_png_(self) -> bytes:
        buffer = io.BytesIO()
        self.savefig(buffer, format="png")
        return buffer.getvalue()


def new_figure(width: float, height: float, title: str, note: str = "") -> Figure:
    """The size is in inches. The note stands at the bottom in small letters, and adds to the height."""
    note = _wrapped(note, 14.5 * width)
    figure = Picture(figsize=(width, height + 0.15 * len(note.splitlines())), layout="constrained")
    figure.suptitle(_wrapped(title, 10.5 * width), fontsize=12)
    if note:
        figure.supxlabel(note, fontsize=8.5, color="0.35")
    return figure


def _wrapped(text: str, letters: float) -> str:
    """Matplotlib's own wrapping would read dollar signs as mathematics."""
    return "\n".join(textwrap.fill(line, int(letters)) for line in text.split("\n"))


def growth_caption(data: xr.Dataset) -> str:
    """The settings, and the units of both axes in a plot of growth against wavenumber."""
    return f"{caption(data)} {growth_unit_words(data.attrs['growth_unit'])} {cutoff_words(data.attrs['cutoff'])}"


def axis_title(axis: str) -> str:
    return f"Waves {AXIS_WORDS[axis]} (the {axis} axis)"


def growth_axes(axes: Axes, title: str = "") -> None:
    """Label a plot of growth against wavenumber. Strong damping is cut off, as it would flatten all else."""
    bottom, top = np.nan_to_num(axes.dataLim.intervaly, posinf=0, neginf=0)
    top = max(1.06 * top, 0.05)
    axes.set(xlabel=WAVENUMBER, ylabel=GROWTH, title=title, ylim=(np.clip(bottom, -0.12 * top, -0.04 * top), top))
    axes.set_xlim(left=0)
    axes.axhline(0, color="0.85", linewidth=0.8, zorder=0)


def is_line(k: np.ndarray) -> bool:
    """Whether wavevectors all lie along one direction."""
    return bool(np.linalg.matrix_rank(k, tol=1e-6 * abs(k).max()) < 2)


def wavevector_map(axes: Axes, k: np.ndarray, values: np.ndarray, **style: Any) -> Any:
    """Fill the plane of wavevectors (in cutoffs) with the value of the nearest ±k."""
    points = np.concatenate([k, -k])
    reach = 1.05 * abs(points).max()
    pixels = np.stack(np.meshgrid(*2 * [np.linspace(-reach, reach, 500)]), -1)
    tree = KDTree(points)
    gap = np.median(tree.query(points, min(4, len(points)))[0][..., -1])
    distance, nearest = tree.query(pixels)
    picture = np.ma.masked_where(distance > 0.75 * gap, np.tile(values, 2)[nearest])
    axes.set(xlabel="kx / cutoff", ylabel="ky / cutoff")
    return axes.imshow(picture, origin="lower", extent=(-reach, reach, -reach, reach), interpolation="nearest", **style)


def fill(axes: Axes, polygons: np.ndarray, values: np.ndarray | None, **style: Any) -> PolyCollection:
    """Draw polygons (n, corners, 2) given in m and padded with NaN, on axes in km or m."""
    scale, unit = (1000, "km") if np.nanmax(abs(polygons)) > 2000 else (1, "m")
    closed = np.where(np.isnan(polygons), polygons[:, :1], polygons) / scale
    shapes = PolyCollection(list(closed), array=values, edgecolors="face", linewidths=0.3)
    shapes.set(**style)
    axes.add_collection(shapes)
    axes.autoscale_view()
    axes.set(aspect="equal", xlabel=f"x ({unit})", ylabel=f"y ({unit})")
    return shapes


def brillouin_zone(basis: np.ndarray) -> np.ndarray:
    """The closed boundary of the first Brillouin zone, from the reciprocal lattice vectors."""
    sides = 4 if abs(basis[0] @ basis[1]) < 1e-9 * (basis[0] @ basis[0]) else 6
    turns = np.exp(1j * np.pi * (2 * np.arange(sides + 1) + 1) / sides)
    corners = complex(*basis[0]) / 2 / np.cos(np.pi / sides) * turns
    return np.stack([corners.real, corners.imag], 1)


def in_decades(axes: Axes, margin: float = 0.02) -> None:
    """A logarithmic x axis from one power of ten to another, around what has been drawn."""
    least, most = np.log10(axes.dataLim.intervalx)
    axes.set_xlim(10 ** np.floor(least - margin), 10 ** np.ceil(most + margin))
    axes.set_xscale("log")
    axes.xaxis.set_major_locator(LogLocator(numticks=5))
    axes.xaxis.set_major_formatter(lambda value, _: f"{value:.0e}".replace("e+0", "e").replace("e-0", "e-"))
    axes.xaxis.set_minor_formatter(NullFormatter())


def depth_axis(axes: Axes, depth: float, stretched: object) -> None:
    """Where the layers are stretched, so is the axis, by a square root: thin layers at the top then show."""
    if stretched:
        axes.set_yscale("function", functions=(lambda z: np.sign(z) * np.sqrt(abs(z)), lambda root: root * abs(root)))
        ticks = np.outer(10.0 ** np.arange(-4, 7), [1, 2, 5]).ravel()
        decade = 10 ** np.floor(np.log10(depth))
        deepest = decade * np.floor(depth / decade + 1e-9)
        axes.set_yticks([0, *ticks[(ticks > depth / 250) & (ticks < 0.8 * deepest)], deepest])
        axes.yaxis.set_major_formatter("{x:g}")
    axes.set(ylim=(depth, 0), ylabel="depth (m), on a square-root scale" if stretched else "depth (m)")
