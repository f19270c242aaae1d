"""FESOM's vertical mixing and bottom drag."""

from ..settings import Known, Settings
from ..tables import Omission
from .versions import V2_7, release

KNOWN = {
    "mix_scheme": Known("'KPP'"),
    "C_d": Known("0.0025"),
    "use_ivertvisc": Known(".true.", older="i_vert_visc"),
    "toy_ocean": Known(".false."),
    "which_toy": Known("'soufflet'"),
    **dict.fromkeys(("kpp_Avbckg", "pp_Avbckg"), Known("1.0e-4")),
    **dict.fromkeys(("kpp_Kvbckg", "pp_Kvbckg"), Known("1.0e-5")),
    **dict.fromkeys(("kpp_use_nonconstKvb", "pp_use_nonconstKvb"), Known(".true.")),
}


def _cvmix(s: Settings) -> str | None:
    """The scheme of CVMix that takes the place of FESOM's own: kpp, pp, tke, and so on."""
    first = s.word("mix_scheme").lower().partition("+")[0]
    return first.removeprefix("cvmix_") if first.startswith("cvmix_") else None


def _background(s: Settings, own: str, of_cvmix: str) -> float:
    """CVMix ignores A_ver and K_ver. Its KPP and PP have a background of their own, and TKE has none."""
    scheme = _cvmix(s)
    if scheme is None:
        s.used.clear()
        return s.number(own)
    return s.number(f"{scheme}_{of_cvmix}") if scheme in ("kpp", "pp") else 0.0


def _has_vertical_friction(s: Settings) -> bool:
    """The implicit step holds both the vertical viscosity and the drag. There is no explicit one."""
    if on := s.flag("use_ivertvisc"):
        s.used.clear()
    return on


def _toy(s: Settings) -> str | None:
    return s.word("which_toy").lower() if s.has("toy_ocean") and s.flag("toy_ocean") else None


def _drag(s: Settings) -> float:
    if not _has_vertical_friction(s):
        return 0.0
    if _toy(s) in ("dbgyre", "neverworld2") or (_toy(s) == "soufflet" and release(s) == V2_7):
        Omission("linear bottom drag", "C_d", (0,)).record(s)
        return 0.0
    return s.number("C_d")


READ = {
    "scheme.vertical_viscosity": lambda s: _background(s, "A_ver", "Avbckg") if _has_vertical_friction(s) else 0.0,
    "scheme.vertical_diffusivity": lambda s: _background(s, "K_ver", "Kvbckg"),
    "scheme.bottom_drag": _drag,
}
OMISSIONS = [
    Omission("vertical mixing beyond the background", "mix_scheme", ("none", "toy")),
    Omission("Monin-Obukhov mixing", "use_momix"),
    Omission("wind mixing", "use_windmix"),
    Omission("double diffusion", "double_diffusion", needs=lambda s: s.word("mix_scheme").upper().startswith("KPP")),
    *(
        Omission("a background diffusivity that varies; the case has a constant one", name, constant, needs=needs)
        for name, constant, needs in (
            ("Kv0_const", (True,), lambda s: not _cvmix(s)),
            ("kpp_use_nonconstKvb", (False,), lambda s: _cvmix(s) == "kpp"),
            ("pp_use_nonconstKvb", (False,), lambda s: _cvmix(s) == "pp"),
        )
    ),
    Omission("vertical diffusion that is not implicit", "i_vert_diff", (True,)),
    Omission("3-D relaxation to a climatology", "clim_relax", (0,)),
    Omission("3-D relaxation of the zonal mean", "toy_ocean", needs=lambda s: _toy(s) == "soufflet"),
]
