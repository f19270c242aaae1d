"""The quantities that a profile may hold, and the headings that they go by."""

import re
import unicodedata
from dataclasses import dataclass

import numpy as np

from eady.runtime.encoding import UNDECODED

from .units import is_unit

MOST_ROWS = 100_000

# Each quantity's kind of unit, and its names without case or punctuation.
_QUANTITIES = {
    "depth": ("depth", "depth depths z height dep depsm deptht depthu depthv depthw zt zw zmid refzmid"),
    "pressure": ("pressure", "pressure p pres press prdm seapressure"),
    "N²": ("N²", "n2 nsq nsqr nsquare nsquared bvf2 bn2 stratification buoyancyfrequencysquared "
           "squaredbuoyancyfrequency squareofbruntvaisalafrequency bruntvaisalafrequencysquared"),
    "N": ("N", "n bvf buoyancyfrequency bruntvaisala bruntvaisalafrequency"),
    "potential density": ("density", "potentialdensity potentialdensityanomaly potdens pden rhopot rhopoto rhotheta "
                          "sigma sigma0 sigma1 sigma2 sigmat sigmatheta σ0 σθ neutraldensity gamman"),
    "density": ("density", "density dens rho ρ"),
    "in-situ density": ("density", "insitudensity"),
    "Conservative Temperature": ("temperature", "conservativetemperature ct bigthetao"),
    "potential temperature": ("temperature", "potentialtemperature pottemp ptemp pt pt0 theta thetao θ"),
    "temperature": ("temperature", "temperature temp t t090c insitutemperature"),
    "Absolute Salinity": ("salinity", "absolutesalinity sa"),
    "salinity": ("salinity", "salinity practicalsalinity sal salt psal s sp so sal00"),
    "u": ("velocity", "u uo uvel ucur velocity flow uvelocity xvelocity eastwardvelocity zonalvelocity velocityzonal"),
    "v": ("velocity", "v vo vvel vcur vvelocity yvelocity northwardvelocity meridionalvelocity velocitymeridional"),
}  # fmt: skip
_NAMED = {name: quantity for quantity, (_, names) in _QUANTITIES.items() for name in names.split()}
VERTICAL = ("depth", "pressure")


@dataclass(frozen=True, eq=False)
class Series:
    """One column of a table, or one variable, in the file's `unit`, with NaN for what is missing.

    Those with the same `axis` lie at the same depths.
    """

    heading: str
    quantity: str
    unit: str
    values: np.ndarray
    axis: str = ""

    @property
    def kind(self) -> str:
        return _QUANTITIES[self.quantity][0]


def recognise(heading: str) -> tuple[str, str] | None:
    """The quantity and the unit in a heading like `N^2`, `Depth [m]` or `u_cm_s`."""
    if len(heading) > 100:
        return None
    heading = re.sub(r"\(z\)", "", heading).strip()
    if (match := re.fullmatch(r"(.+?)[(\[](.*)[)\]]", heading)) and (quantity := _named(match[1])):
        return quantity, match[2].strip()
    if quantity := _named(heading):
        return quantity, ""
    for gap in re.finditer(r"\s+in\s+|[\s_,/]+", heading):
        if quantity := _named(heading[: gap.start()]):
            rest = heading[gap.end() :]
            for unit in (rest, rest.replace("_", "/"), f"1/{rest}", {"cms": "cm/s", "ms": "m/s"}.get(rest, rest)):
                if is_unit(unit, _QUANTITIES[quantity][0]):
                    return quantity, unit
    return None


def _named(name: str) -> str | None:
    letters = re.sub(rf"[^\w{UNDECODED}]|_", "", unicodedata.normalize("NFKD", name).casefold())
    return _NAMED.get(re.sub("(in)?seawater", "", letters))
