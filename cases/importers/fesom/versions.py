"""FESOM's files do not state its version, but each release brought settings of its own."""

from ...schema import Case
from ..settings import Settings

MOMENTUM_ORDER = "dynamics_general.AB_order"
V2_1, V2_5, V2_6, V2_7 = "2.1", "2.5", "2.6 or later", "2.7 or later"
_SINCE_2_7 = ("K_GM_cm", "Redi_Kmax", "Redi_Ktaper", "scaling_GMzexp", "scaling_ODM95", "visc_gamma0_h")
_SINCE_2_5_2 = (MOMENTUM_ORDER, "tracer_general.AB_order", "check_opt_visc", "use_ssh_se_subcycl")


def release(s: Settings) -> str:
    """The files of 2.5.2 look like those of 2.6, and count as such."""
    if any(entry.key in ("visc_option", "tra_adv_hor") for entry in s.entries):
        return V2_1
    if any(map(s.matching, _SINCE_2_7)):
        return V2_7
    return V2_6 if any(map(s.matching, _SINCE_2_5_2)) else V2_5


def version(s: Settings, case: Case) -> str:
    """The version to record in the case."""
    found = release(s)
    if found != V2_1 and case.scheme.stepping == "fesom-2.5":
        return V2_5
    if found == V2_6:
        s.assume("FESOM is 2.6 or later. The files of 2.5.2 look the same: for it, set scheme.stepping=fesom-2.5.")
    return found


def too_old(s: Settings) -> str | None:
    if s.matching("easy_bs_scale") or (s.matching("tracer_adv") and not s.matching("tra_adv_hor")):
        return (
            "These are the files of FESOM 2.0, which is too old: eady has the friction and tracer advection of 2.1 "
            "and later. The nearest case is `fesom2`, which `eady cases fesom2` prints."
        )
    return None
