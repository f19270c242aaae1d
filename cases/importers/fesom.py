"""FESOM2: namelist.config and namelist.oce, and from 2.5 on namelist.dyn and namelist.tra."""

from typing import Any, NamedTuple

from ..schema import Case
from .durations import DAY
from .settings import Known, Settings
from .tables import Edits, Inexpressible, Model, Omission, Option, Wish

HARMONIC = 12**-0.25  # ν₂ over γ₀ a
BIHARMONIC = {6: 0.0949795, 7: 0.134321, 8: 0.134321}  # V over γ₀, for each opt_visc
FILTER = 2.417782  # V_b over gamma0_tra
RESOLUTION = 1.050075 / 100e3  # K_hor scales with the square of this times a
MOMENTUM_ORDER = "dynamics_general.AB_order"
FRICTION = ("scheme.viscosity", "scheme.harmonic_viscosity", "scheme.backscatter")


class Tracer(NamedTuple):
    """A row of nml_tracer_list. The last two are the centred shares of the fluxes."""

    id: Any
    horizontal: Any
    vertical: Any
    limiter: Any
    ph: Any
    pv: Any


def _is_old(s: Settings) -> bool:
    return any(entry.key in ("visc_option", "tra_adv_hor") for entry in s.entries)


def _version(s: Settings, case: Case) -> str:
    if _is_old(s):
        return "2.1"
    if case.scheme.stepping == "fesom-2.5":
        return "2.5"
    s.assume("FESOM is 2.6 or later. The files do not tell it from 2.5, for which set scheme.stepping=fesom-2.5.")
    return "2.6 or later"


def _friction(s: Settings) -> int:
    option = s.option("opt_visc", range(1, 9))
    if option < 5:
        s.leave_out("Leith or flow-aware friction, so that the case has no horizontal friction", "opt_visc")
    if option == 8:
        s.leave_out("dynamic backscatter", "opt_visc")
    return option


def _viscosity(s: Settings) -> float:
    option = _friction(s)
    return BIHARMONIC[option] * s.number("visc_gamma0") if option in BIHARMONIC else 0.0


def _harmonic_viscosity(s: Settings) -> float:
    name = {5: "visc_gamma0", 7: "visc_gamma0_h"}.get(_friction(s))
    return s.number(name) * HARMONIC * s.spacing if name else 0.0


def _tracers(s: Settings) -> list[Tracer]:
    values, size = s.values("nml_tracer_list"), len(Tracer._fields)
    rows = [values[start : start + size] for start in range(0, len(values), size)]
    if any([isinstance(value, int | float) for value in row] != [1, 0, 0, 0, 1, 1] for row in rows):
        raise s.refusal("nml_tracer_list", "each tracer needs six values, like 1, 'MFCT', 'QR4C', 'FCT', 0., 1.")
    return [Tracer(*row) for row in rows]


def _upwinding(s: Settings) -> float:
    if _is_old(s):
        names = ["tra_adv_hor", "tra_adv_ver", "tra_adv_pv"]
        horizontal, vertical, ph = s.word("tra_adv_hor"), s.word("tra_adv_ver"), s.number("tra_adv_ph")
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


def _stepping(s: Settings) -> str:
    return "fesom-2.5" if _is_old(s) else {2: "fesom", 3: "fesom-ab3"}[s.option(MOMENTUM_ORDER, (2, 3))]


def _write_friction(s: Settings, wish: Wish) -> Edits:
    """opt_visc = 5 has harmonic friction with backscatter, and the others biharmonic. What has changed wins."""
    biharmonic, harmonic, backscatter = (wish[key] for key in FRICTION)
    option, combines = _friction(s), s.has("visc_gamma0_h")
    if biharmonic and (backscatter or (harmonic and not combines)):
        biharmonic, harmonic, backscatter = (wish[key] * (key in wish.changed) for key in FRICTION)
        harmonic = harmonic if biharmonic else wish["scheme.harmonic_viscosity"]
    if biharmonic and (backscatter or (harmonic and not combines)):
        raise Inexpressible
    if backscatter and not harmonic and "scheme.backscatter" in wish.changed:
        raise Inexpressible
    speed = harmonic / (HARMONIC * s.spacing)
    if biharmonic or (option in BIHARMONIC and not harmonic):
        option = option if option in BIHARMONIC and not harmonic else 7
        numbers = {"visc_gamma0": biharmonic / BIHARMONIC[option]}
        numbers |= {"visc_gamma0_h": speed} if combines and option == 7 else {}
    else:
        option, numbers = 5, {"visc_gamma0": speed, "visc_easybsreturn": backscatter}
    return {"opt_visc": option} | {name: wish.rounded(s, name, value) for name, value in numbers.items()}


def _write_filter(s: Settings, wish: Wish) -> Edits:
    if not wish["scheme.diffusivity"]:
        return {"smooth_bh_tra": False}
    return {"smooth_bh_tra": True, "gamma0_tra": wish.rounded(s, "gamma0_tra", wish["scheme.diffusivity"] / FILTER)}


def _write_diffusion(s: Settings, wish: Wish) -> Edits:
    return {"K_hor": wish.rounded(s, "K_hor", wish["scheme.harmonic_diffusivity"] / (RESOLUTION * s.spacing) ** 2)}


def _write_upwinding(s: Settings, wish: Wish) -> Edits:
    def scheme(old: str) -> str:
        return "MFCT" if old.strip().upper() == "UPW1" else old

    ph = round(1.0 - wish["scheme.upwinding"], wish.digits)
    if _is_old(s):
        return {"tra_adv_hor": scheme(s.word("tra_adv_hor")), "tra_adv_ph": ph}
    rows = _tracers(s)
    rows[:2] = [row._replace(horizontal=scheme(row.horizontal), ph=ph) for row in rows[:2]]
    return {"nml_tracer_list": [value for row in rows for value in row]}


def _write_stepping(s: Settings, wish: Wish) -> Edits:
    if _is_old(s):
        raise Inexpressible
    return {MOMENTUM_ORDER: wish.among("scheme.stepping", {"fesom": 2, "fesom-ab3": 3})}


def _write_step(s: Settings, wish: Wish) -> Edits:
    """The nearest step of whole seconds that divides a day, unless the one wished divides it already."""
    count = DAY / wish["run.dt"]
    if wish.digits > 3 and count >= 1:
        return {"step_per_day": round(count)}
    divisors = (n for n in range(1, DAY + 1) if DAY % n == 0)
    return {"step_per_day": min(divisors, key=lambda n: max(n / count, count / n))}


def _options(s: Settings, case: Case) -> list[Option]:
    """Each other friction keeps the γ₀ that the case has."""
    scheme, option = case.scheme, _friction(s)
    speed = scheme.viscosity / BIHARMONIC.get(option, BIHARMONIC[7]) or scheme.harmonic_viscosity / HARMONIC / s.spacing
    name, harmonic = s.find("opt_visc")[-1].name, speed * HARMONIC * s.spacing
    frictions = {
        f"biharmonic friction ({name} 7)": (speed * BIHARMONIC[7], 0.0, 0.0),
        f"harmonic friction without backscatter ({name} 5)": (0.0, harmonic, 0.0),
    }
    steppings = {"third-order Adams-Bashforth": "fesom-ab3", "second-order Adams-Bashforth": "fesom"}
    return [
        *((words, dict(zip(FRICTION, values, strict=True))) for words, values in frictions.items() if speed),
        *((words, {"scheme.stepping": to}) for words, to in steppings.items() if scheme.stepping != "fesom-2.5"),
    ]


FESOM = Model(
    name="FESOM2",
    files=r"namelist\.(config|oce|dyn|tra)([._-].*)?",
    marks=r"step_per_day|opt_visc|visc_option|nml_tracer_list|tra_adv_hor|a_ver|k_ver|fer_gm",
    levels=r"aux3d\.out",
    levels_hint="the mesh's aux3d.out",
    version=_version,
    known={
        "opt_visc": Known(older="visc_option"),
        "visc_gamma0": Known(older="gamma0"),
        "visc_gamma0_h": Known("0"),
        "visc_easybsreturn": Known(older="easy_bs_return"),
        MOMENTUM_ORDER: Known("2", "dynamics_general"),
        "smooth_bh_tra": Known(".false."),
        **dict.fromkeys(("gamma0_tra", "K_hor", "nml_tracer_list"), Known()),
        "step_per_day": Known(None, "timestep", file="namelist.config"),
        **dict.fromkeys(("tra_adv_hor", "tra_adv_ver", "tra_adv_ph", "tra_adv_pv"), Known()),
    },
    read={
        "scheme.grid": "tri-b",
        "scheme.momentum": "fdv",
        "scheme.buoyancy_order": 3,
        "scheme.upwinding": _upwinding,
        "scheme.viscosity": _viscosity,
        "scheme.harmonic_viscosity": _harmonic_viscosity,
        "scheme.backscatter": lambda s: s.number("visc_easybsreturn") if _friction(s) == 5 else 0.0,
        "scheme.diffusivity": lambda s: FILTER * s.number("gamma0_tra") if s.flag("smooth_bh_tra") else 0.0,
        "scheme.harmonic_diffusivity": lambda s: s.number("K_hor") * (RESOLUTION * s.spacing) ** 2,
        "scheme.vertical_viscosity": lambda s: s.number("A_ver"),
        "scheme.vertical_diffusivity": lambda s: s.number("K_ver"),
        "scheme.vertical": "fesom",
        "scheme.stepping": _stepping,
        "run.dt": lambda s: DAY / s.positive("step_per_day"),
    },
    write={
        FRICTION: _write_friction,
        ("scheme.diffusivity",): _write_filter,
        ("scheme.harmonic_diffusivity",): _write_diffusion,
        ("scheme.upwinding",): _write_upwinding,
        ("scheme.stepping",): _write_stepping,
        ("run.dt",): _write_step,
    },
    omissions=[
        Omission("the GM eddy scheme", "Fer_GM"),
        Omission("Redi diffusion", "Redi"),
        Omission("vertical mixing beyond the background", "mix_scheme", ("none",)),
        Omission("Monin-Obukhov mixing", "use_momix"),
        Omission("wind mixing", "use_windmix"),
        Omission("double diffusion", "double_diffusion"),
        Omission("a background diffusivity that varies; the case has K_ver", "Kv0_const", (True,)),
        Omission("bottom drag", "C_d", (0,)),
        Omission("restoring to a climatology", "clim_relax", (0,)),
        Omission("the split-explicit time step", "use_ssh_se_subcycl"),
        Omission("third-order Adams-Bashforth for tracers", "tracer_general.AB_order", (2,)),
        *(Omission("another momentum advection", name, (2,)) for name in ("momadv_opt", "mom_adv")),
        *(
            Omission("vertical mixing that is not implicit", name, (True,))
            for name in ("use_ivertvisc", "i_vert_visc", "i_vert_diff")
        ),
    ],
    options=_options,
)
