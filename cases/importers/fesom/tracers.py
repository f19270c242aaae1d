"""FESOM's advection and horizontal diffusion of tracers."""

from typing import Any, NamedTuple

from ..lattice import AREA
from ..settings import Known, Settings
from ..tables import Edits, Inexpressible, Wish
from .eddies import resolution
from .friction import LENGTH
from .versions import V2_1, release

# V_b over gamma0_tra. The filter twice sums the differences over a vertex's six neighbours, each time (3/2) a² Δb.
FILTER = LENGTH * (3 / 2) ** 2 / (2 * AREA)

KNOWN = {
    "smooth_bh_tra": Known(".false."),
    **dict.fromkeys(("gamma0_tra", "K_hor", "nml_tracer_list"), Known()),
    **dict.fromkeys(("tra_adv_hor", "tra_adv_ver", "tra_adv_ph", "tra_adv_pv"), Known()),
}


class Tracer(NamedTuple):
    """A row of nml_tracer_list. The last two are the centred shares of the fluxes."""

    id: Any
    horizontal: Any
    vertical: Any
    limiter: Any
    ph: Any
    pv: Any


def _tracers(s: Settings) -> list[Tracer]:
    values = s.values("nml_tracer_list")
    size = len(Tracer._fields)
    rows = [values[start : start + size] for start in range(0, len(values), size)]
    if any([isinstance(value, int | float) for value in row] != [1, 0, 0, 0, 1, 1] for row in rows):
        raise s.refusal("nml_tracer_list", "each tracer needs six values, like 1, 'MFCT', 'QR4C', 'FCT', 0., 1.")
    return [Tracer(*row) for row in rows]


def upwinding(s: Settings) -> float:
    if release(s) == V2_1:
        names = ["tra_adv_hor", "tra_adv_ver", "tra_adv_pv"]
        horizontal = s.word("tra_adv_hor")
        vertical = s.word("tra_adv_ver")
        ph = s.number("tra_adv_ph")
        pv = s.number("tra_adv_pv")
    else:
        names = ["nml_tracer_list"] * 3
        temperature, *others = _tracers(s)
        _, horizontal, vertical, _, ph, pv = temperature
        if others and str(others[0][1:]).upper().replace(" ", "") != str(temperature[1:]).upper().replace(" ", ""):
            s.leave_out("salinity's own advection scheme; the case has temperature's", names[0])
    horizontal, vertical = (str(scheme).strip().upper() for scheme in (horizontal, vertical))
    if horizontal not in ("MFCT", "MUSCL", "UPW1"):
        raise s.refusal(names[0], "the horizontal scheme must be MFCT, MUSCL or UPW1.")
    if vertical != "QR4C":
        s.leave_out("a vertical tracer scheme other than QR4C", names[1])
    elif pv != 1:
        s.leave_out("the upwind share of vertical tracer advection", names[2])
    if horizontal == "UPW1":
        s.leave_out("first-order upwinding; the case has third-order upwinding", names[0])
        return 1.0
    return 1.0 - ph


def biharmonic_diffusivity(s: Settings) -> float:
    return FILTER * s.number("gamma0_tra") if s.flag("smooth_bh_tra") else 0.0


def harmonic_diffusivity(s: Settings) -> float:
    """Redi diffusion takes the place of the horizontal one."""
    return 0.0 if s.flag("Redi") else s.number("K_hor") * resolution(s) ** 2


def write_filter(s: Settings, wish: Wish) -> Edits:
    if not wish["scheme.diffusivity"]:
        return {"smooth_bh_tra": False}
    return {"smooth_bh_tra": True, "gamma0_tra": wish.rounded(s, "gamma0_tra", wish["scheme.diffusivity"] / FILTER)}


def write_diffusion(s: Settings, wish: Wish) -> Edits:
    if s.flag("Redi"):
        raise Inexpressible
    return {"K_hor": wish.rounded(s, "K_hor", wish["scheme.harmonic_diffusivity"] / resolution(s) ** 2)}


def write_upwinding(s: Settings, wish: Wish) -> Edits:
    def scheme(old: str) -> str:
        return "MFCT" if old.strip().upper() == "UPW1" else old

    ph = round(1.0 - wish["scheme.upwinding"], wish.digits)
    if release(s) == V2_1:
        return {"tra_adv_hor": scheme(s.word("tra_adv_hor")), "tra_adv_ph": ph}
    rows = _tracers(s)
    rows[:2] = [row._replace(horizontal=scheme(row.horizontal), ph=ph) for row in rows[:2]]
    return {"nml_tracer_list": [value for row in rows for value in row]}
