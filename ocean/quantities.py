"""The quantities that ocean data may hold, and the names that they go by."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from eady.runtime.encoding import UNDECODED
from eady.runtime.errors import InputError

from .units import convert, is_unit

# Each quantity's kind of unit, and its names without case or punctuation.
_QUANTITIES = {
    "depth": ("depth", "depth depths z dep deph depsm depfm deptht depthu depthv depthw zt zw zmid refzmid nz1 "
              "samplingdepth depthbelowsea depthbelowsurface vertcoord ctddepth"),
    "height": ("depth", "height hab heightabovebottom heightaboveseafloor heightabovetheseafloor"),
    "pressure": ("pressure", "pressure p pres press prdm prsm prm seapressure ctdprs ctdpressure"),
    "N²": ("N²", "n2 nsq nsqr nsquare nsquared bvf2 bn2 stratification buoyancyfrequencysquared "
           "squaredbuoyancyfrequency squareofbruntvaisalafrequency bruntvaisalafrequencysquared"),
    "N": ("N", "n bvf buoyancyfrequency bruntvaisala bruntvaisalafrequency"),
    "potential density": ("density", "potentialdensity potentialdensityanomaly potdens pden rhopot rhopoto rhotheta "
                          "sigma sigma0 sigma1 sigma2 sigmat sigmatheta σ0 σθ neutraldensity gamman"),
    "density": ("density", "density dens rho ρ"),
    "in-situ density": ("density", "insitudensity"),
    "Conservative Temperature": ("temperature", "conservativetemperature ct bigthetao"),
    "potential temperature": ("temperature", "potentialtemperature pottemp ptemp pt pt0 theta thetao θ to votemper "
                              "activetracerstemperature"),
    "temperature": ("temperature", "temperature temp t t090c insitutemperature ctdtmp ctdtemperature watertemp "
                    "watertemperature tan tmn"),
    "Absolute Salinity": ("salinity", "absolutesalinity sa"),
    "salinity": ("salinity", "salinity practicalsalinity sal salt psal s sp so sal00 ctdsal ctdsalinity san smn "
                 "vosaline activetracerssalinity"),
    "u": ("velocity", "u uo uvel ucur velocity flow uvelocity xvelocity eastwardvelocity zonalvelocity velocityzonal "
          "wateru ueastward unod ewct vozocrtx"),
    "v": ("velocity", "v vo vvel vcur vvelocity yvelocity northwardvelocity meridionalvelocity velocitymeridional "
          "waterv vnorthward vnod nsct vomecrty"),
}  # fmt: skip
_NAMED = {name: quantity for quantity, (_, names) in _QUANTITIES.items() for name in names.split()}
VERTICAL = ("depth", "pressure", "height")
TEMPERATURES = ("Conservative Temperature", "potential temperature", "temperature")
SALINITIES = ("Absolute Salinity", "salinity")

_MPAS_MEAN = re.compile(r"^time[A-Za-z]+_avg_")
# These carry their quantity's standard name, but hold its errors, counts or bounds.
_NOT_VALUES = re.compile(r"(_error|_err|_bnds|_bounds|edges|_qc|_flag)$|^[ts]_(dd|sd|se|oa|ma|gp|sdo|sea)$", re.I)

LEAST_FILL = 1e19  # A value of this size or more is a fill value, whether or not the file declares it.
_MISSING_CODES = (-999, -999.9, -999.99, -999.999, 9999, -9999, -9999.9, -9999.99, 99999, -99999, 999999, -999999)
# A value outside these ranges has the wrong unit, or is a code for a missing value.
_RANGES = {
    "depth": (-1e6, 1e6, "m"),
    "pressure": (-2e4, 2e4, "dbar"),
    "N²": (-1e4, 1e4, "1/s²"),
    "N": (-100, 100, "1/s"),
    "density": (-10, 1300, "kg/m³"),
    "temperature": (-4, 45, "°C"),
    "salinity": (0, 50, "g/kg"),
    "velocity": (-50, 50, "m/s"),
}
_LARGEST_WITHOUT_UNIT = {"N²": 0.1, "N": 0.3, "velocity": 5}


@dataclass(frozen=True, eq=False)
class Series:
    """One column of a table, or one variable, in the file's `unit`, with NaN for what is missing.

    Those with the same `axis` lie at the same depths. `bad` marks the values that the file flags as bad.
    """

    heading: str
    quantity: str
    unit: str
    values: np.ndarray
    axis: str = ""
    bad: np.ndarray | bool = False

    @property
    def kind(self) -> str:
        return kind_of(self.quantity)

    def rows(self, chosen: Any) -> "Series":
        return replace(self, values=self.values[chosen], bad=np.broadcast_to(self.bad, self.values.shape)[chosen])

    def converted(self) -> np.ndarray:
        """In m, dbar, 1/s², 1/s, kg/m³, °C or m/s, with NaN for values flagged as bad, and for codes like −999."""
        missing = self.bad | (np.isfinite(self.values) & (abs(self.values) >= LEAST_FILL))
        if self.quantity not in VERTICAL:
            missing |= np.isin(self.values, _MISSING_CODES)
        values = convert(np.where(missing, np.nan, self.values), self.kind, self.unit)
        least, most, unit = _RANGES[self.kind]
        if not self.unit and self.kind in _LARGEST_WITHOUT_UNIT:
            least, most = -_LARGEST_WITHOUT_UNIT[self.kind], _LARGEST_WITHOUT_UNIT[self.kind]
        for value in values[(values < least) | (values > most)]:
            raise InputError(
                f"{self.heading} holds {value:g} {unit}, outside {least:g} to {most:g}. Give its unit, as in "
                "`u (cm/s)` or `T (K)`, and leave missing values blank."
            )
        return values


def kind_of(quantity: str) -> str:
    return _QUANTITIES[quantity][0]


def split_unit(heading: str) -> tuple[str, str]:
    """The name and the unit in `Depth [m]`, `u (cm/s)` or `salinity[unit="psu"]`."""
    match = re.fullmatch(r"(.+?)[(\[](.*)[)\]]", heading.strip())
    if not match:
        return heading.strip(), ""
    return match[1].strip(), re.sub(r'^units?="?(.*?)"?$', r"\1", match[2].strip(), flags=re.I)


def recognise(heading: str) -> tuple[str, str] | None:
    """The quantity and the unit in a heading like `N^2`, `Depth [m]` or `u_cm_s`."""
    if len(heading) > 100:
        return None
    heading = re.sub(r"\(z\)", "", heading).strip()
    name, unit = split_unit(heading)
    if quantity := _named(name):
        return quantity, unit
    for gap in re.finditer(r"\s+in\s+|[\s_,/]+", heading):
        if quantity := _named(heading[: gap.start()]):
            rest = heading[gap.end() :]
            for unit in (rest, rest.replace("_", "/"), f"1/{rest}", {"cms": "cm/s", "ms": "m/s"}.get(rest, rest)):
                if is_unit(unit, kind_of(quantity)):
                    return quantity, unit
    return None


def identify(name: str, attributes: Mapping[str, Any], is_axis: bool = False) -> str | None:
    """The quantity in a netCDF variable. Its attributes outrank its name: a model's `temp` is often potential."""
    unit = str(attributes.get("units", "")).strip()
    if " since " in unit or _NOT_VALUES.search(name):
        return None
    standard_name, long_name = (str(attributes.get(key, "")) for key in ("standard_name", "long_name"))
    quantity = next((known[0] for text in (standard_name, long_name, name) if (known := recognise(text))), None)
    axis = str(attributes.get("axis", "")).upper()
    is_horizontal = axis in ("X", "Y") or re.match(r"[xy]|rlon|rlat|dist", name, re.I) or "projection" in standard_name
    if quantity is None and unit and (axis == "Z" or (is_axis and not is_horizontal)):
        quantity = next((kind for kind in ("depth", "pressure") if is_unit(unit, kind)), None)
    if quantity in ("depth", "height") and (direction := str(attributes.get("positive", "")).lower()):
        return "height" if direction == "up" else "depth"
    return None if is_axis and quantity not in VERTICAL else quantity


def preference(heading: str) -> int:
    """A rank among series of one quantity. The lowest is used: Argo's adjusted values, and WOA's analysed ones."""
    name = split_unit(heading)[0].lower()
    return 0 if name.endswith("adjusted") else 2 if name in ("t_mn", "s_mn") else 1


def without_mean(name: str) -> str:
    """The name without the prefix that MPAS gives to a time mean, such as `timeMonthly_avg_`."""
    return _MPAS_MEAN.sub("", name)


def letters_of(name: str) -> str:
    return re.sub(rf"[^\w{UNDECODED}]|_", "", unicodedata.normalize("NFKD", name).casefold())


def _named(name: str) -> str | None:
    return _NAMED.get(re.sub("(in)?seawater|adjusted$", "", letters_of(without_mean(name))))
