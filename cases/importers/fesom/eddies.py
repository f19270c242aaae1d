"""FESOM's GM and Redi, with the coefficients that its init_Redi_GM gives them."""

import math
from collections.abc import Callable

from ..lattice import AREA, WIDTH
from ..settings import Known, Settings
from ..tables import Omission
from .versions import V2_1, V2_7, release

_REFERENCE = 100e3  # m; the resolution at which the coefficients are given
_ORDER = "K_GM_resscalorder"
# The source's defaults. Those of the settings that came with 2.7 are what was built in before.
_DEFAULTS = {
    **dict.fromkeys(("Fer_GM", "Redi", "Redi_Ktaper", "scaling_GMzexp"), ".false."),
    **dict.fromkeys(("scaling_resolution", "scaling_Ferreira", "scaling_ODM95"), ".true."),
    "K_GM_max": "3000",
    "K_GM_min": "2",
    _ORDER: "2",
    "K_GM_rampmax": "40",
    "K_GM_rampmin": "30",
    "K_GM_cm": "1",
    "K_GM_cmin": "0.5",
    "GMzexp_smin": "0.1",
    "GMzexp_zref": "500",
    "Redi_Kmax": "3000",
    "Redi_Kmin": "2",
    "ODM95_Scr": "0.01",
    "ODM95_Sd": "0.001",
}
KNOWN = {name: Known(default) for name, default in _DEFAULTS.items()}


def resolution(s: Settings) -> float:
    """FESOM's measure of the mesh, over 100 km."""
    return WIDTH * s.spacing / _REFERENCE


def _root_of_area(s: Settings) -> float:
    """The root of twice a vertex's area, over 100 km."""
    return math.sqrt(4 * AREA) * s.spacing / _REFERENCE


def _share(s: Settings) -> float:
    """How much of its largest coefficient the scheme has at this spacing."""
    share = 1.0
    if s.flag("scaling_resolution"):
        order = s.number(_ORDER)
        if release(s) == V2_7:
            share = {1.0: resolution(s), 2.0: _root_of_area(s)}.get(order, 1.0)
        else:
            share = resolution(s) ** order
    kilometres = WIDTH * s.spacing / 1000
    if kilometres < s.number("K_GM_rampmax"):
        start = s.number("K_GM_rampmin")
        share *= max((kilometres - start) / max(s.number("K_GM_rampmax") - start, 1e-12), 0)
    return min(share, 1.0)


def _gm(s: Settings) -> float | None:
    return max(s.number("K_GM_max") * _share(s), s.number("K_GM_min")) if s.flag("Fer_GM") else None


def _redi(s: Settings) -> float | None:
    """With GM it is scaled as GM is, and K_hor does nothing. Alone it comes from K_hor."""
    if not s.flag("Redi"):
        return None
    if release(s) != V2_7:
        s.assume("Redi diffusion before FESOM 2.7 follows FESOM's source code, and was not compared with a run.")
    if s.flag("Fer_GM"):
        largest = s.number("Redi_Kmax") if release(s) == V2_7 else 0
        return max((largest if largest > 0 else s.number("K_GM_max")) * _share(s), s.number("K_GM_min"))
    diffusivity = s.number("K_hor")
    order = s.number(_ORDER) if release(s) == V2_7 else None
    if order == 2 and diffusivity > 0:
        s.assume("With Redi alone and K_GM_resscalorder = 2, FESOM 2.7 raises K_hor to a power, and so does the case.")
        return diffusivity ** _root_of_area(s)
    return diffusivity * resolution(s) ** (1 if order == 1 else 2)


def _is_on(s: Settings) -> bool:
    return s.flag("Fer_GM") or s.flag("Redi")


def _decays(s: Settings) -> bool:
    return _is_on(s) and s.flag("scaling_GMzexp")


def _has_gm(s: Settings) -> bool:
    return s.flag("Fer_GM")


def _tapers(s: Settings) -> bool:
    return s.flag("Redi") and s.flag("scaling_ODM95")


def _tapers_coefficient(s: Settings) -> bool:
    return _tapers(s) and _has_gm(s) and s.flag("Redi_Ktaper")


def _shape(name: str, counts: Callable[[Settings], bool]) -> Callable[[Settings], float | None]:
    def read(s: Settings) -> float | None:
        if not counts(s):
            return None
        s.used.clear()
        return s.number(name)

    return read


def warn(s: Settings) -> None:
    if _decays(s) and s.flag("scaling_Ferreira"):
        s.warn(f"FESOM stops on {s.cite('scaling_GMzexp')} with {s.cite('scaling_Ferreira')}. Switch one off.")


READ = {
    "eddies.gm": _gm,
    "eddies.redi": _redi,
    "eddies.deep_share": _shape("GMzexp_smin", _decays),
    "eddies.depth_scale": _shape("GMzexp_zref", _decays),
    "eddies.mode_number": _shape("K_GM_cm", _has_gm),
    "eddies.least_speed": _shape("K_GM_cmin", _has_gm),
    "eddies.critical_slope": _shape("ODM95_Scr", _tapers),
    "eddies.slope_width": _shape("ODM95_Sd", _tapers),
    "eddies.redi_floor": _shape("Redi_Kmin", _tapers_coefficient),
}
# If the user adds a scheme that the files lack, it is proportional to the spacing, as with FESOM's newest defaults.
SCALES = {
    "eddies.gm": lambda s: _gm(s) if _has_gm(s) else s.spacing,
    "eddies.redi": lambda s: _redi(s) if s.flag("Redi") else s.spacing,
}
OMISSIONS = [
    Omission("the scaling of GM and Redi with N²", "scaling_Ferreira", needs=_is_on),
    Omission("the end of GM and Redi at steep slopes", "scaling_FESOM14", needs=_is_on),
    Omission("the end of GM and Redi where the Rossby radius is resolved", "scaling_Rossby", needs=_has_gm),
    Omission("stronger GM and Redi in the Nordic Seas", "scaling_GINsea", needs=_has_gm),
    Omission("the taper of GM", "K_GM_Ktaper", needs=lambda s: _has_gm(s) and s.flag("Redi") and s.flag("Redi_Ktaper")),
    Omission("the taper of Redi near the surface", "scaling_LDD97", needs="Redi"),
    *(
        Omission("GM and Redi with N² unsmoothed; the case smooths it", name, (False,), needs=needs)
        for name, needs in {
            "Fer_GM": lambda s: release(s) == V2_1,
            "Redi": lambda s: release(s) == V2_1 and not _has_gm(s),
        }.items()
    ),
    *(
        Omission("another smoothing of N² in GM and Redi", name, usual, needs=_is_on)
        for name, usual in (("N2smth_h", (True,)), ("N2smth_v", (False,)), ("N2smth_hidx", (1,)))
    ),
]
