"""MPAS-Ocean: namelist.ocean, E3SM's mpaso_in or a restart file, with overrides like user_nl_mpaso on top."""

from dataclasses import dataclass

from ...schema import Case
from ..durations import clock, read_clock
from ..settings import Known, Settings
from ..steps import divides_day
from ..tables import Edits, Inexpressible, Model, Option, Wish
from .mixing import FINEST, HORIZONTAL, NO_DIFFUSION, NO_FRICTION, background, drag
from .omissions import OMISSIONS
from .placing import is_e3sm, notes, place

ADVECTION = ("scheme.buoyancy_order", "scheme.upwinding")
INTEGRATORS = {"split_explicit_ab2": "mpas-ab2", "split_explicit": "mpas-split", "RK4": "exact"}
STAND_INS = dict.fromkeys(("split_implicit", "semi_implicit"), "mpas-split") | dict.fromkeys(
    ("unsplit_explicit", "LTS", "FB_LTS"), "exact"
)


@dataclass(frozen=True)
class Advection:
    """The settings of horizontal tracer advection. Their order 4 is our order 3 without upwinding."""

    order_name: str
    coefficient: str

    def order(self, s: Settings) -> int:
        return min(s.option(self.order_name, (2, 3, 4)), 3)

    def upwinding(self, s: Settings) -> float:
        return s.number(self.coefficient) if s.number(self.order_name) == 3 else 0.0

    def write(self, s: Settings, wish: Wish) -> Edits:
        order = wish.among("scheme.buoyancy_order", {2: 2, 3: 3})
        upwinding = wish["scheme.upwinding"]
        if order == 2 and not (upwinding and "scheme.upwinding" in wish.changed):
            return {self.order_name: 2}
        return {self.order_name: 3, self.coefficient: wish.rounded(s, self.coefficient, upwinding)}


def _is_old(s: Settings) -> bool:
    return s.has("config_monotonic") and not s.has("config_flux_limiter")


def _warn(s: Settings, case: Case) -> None:
    if s.flag("config_use_mom_del4") and s.number("config_mom_del4") <= 0:
        s.warn(f"MPAS-Ocean stops on {s.cite('config_mom_del4')} while config_use_mom_del4 is on.")
    if case.run.dt and is_e3sm(s) and not divides_day(case.run.dt):
        s.warn(f"E3SM stops on a step of {case.run.dt:g} s: it must divide the coupling interval, usually 1800 s.")


def _vertical(s: Settings) -> str:
    form = s.word("config_pressure_gradient_type").lower()
    if form != "pressure_and_zmid" and not form.startswith("jacobian_from_"):
        s.leave_out("this pressure gradient; the case has pressure_and_zmid", "config_pressure_gradient_type")
    return "mpas-jacobian" if form.startswith("jacobian_from_") else "mpas"


def _limiter(s: Settings) -> bool:
    if _is_old(s):
        return s.flag("config_monotonic")
    return s.choice("config_flux_limiter", ("monotonic", "none")) == "monotonic"


def _stepping(s: Settings) -> str:
    if _is_old(s) and not s.has("config_time_integrator"):
        return "mpas-split"
    integrator = s.choice("config_time_integrator", INTEGRATORS | STAND_INS)
    if integrator in STAND_INS:
        s.leave_out(f"this time scheme; the case has {STAND_INS[integrator]}", "config_time_integrator")
    return (INTEGRATORS | STAND_INS)[integrator]


def _write_limiter(s: Settings, wish: Wish) -> Edits:
    on = wish["scheme.vertical_limiter"]
    return {"config_monotonic": on} if _is_old(s) else {"config_flux_limiter": "monotonic" if on else "none"}


def _write_stepping(s: Settings, wish: Wish) -> Edits:
    if _is_old(s) and wish["scheme.stepping"] == "mpas-ab2":
        raise Inexpressible
    return {"config_time_integrator": wish.among("scheme.stepping", {ours: its for its, ours in INTEGRATORS.items()})}


def _options(s: Settings, case: Case) -> list[Option]:
    """RK4 is not among them: it needs a step that resolves surface waves."""
    split = [("the integrator split_explicit", "mpas-split"), ("the integrator split_explicit_ab2", "mpas-ab2")]
    return [
        *((words, {"scheme.stepping": stepping}) for words, stepping in split if case.scheme.stepped),
        ("kinetic energy at vertices off", {"scheme.momentum": "mpas"}),
        ("kinetic energy at vertices on", {"scheme.momentum": "mpas-vertex"}),
        ("the pressure gradient pressure_and_zmid", {"scheme.vertical": "mpas"}),
        ("the Jacobian pressure gradient", {"scheme.vertical": "mpas-jacobian"}),
        *tracer_options(case),
    ]


def tracer_options(case: Case) -> list[Option]:
    third_order = ("third-order tracer advection", {"scheme.buoyancy_order": 3, "scheme.upwinding": 0.25})
    return [
        ("the limiter off", {"scheme.vertical_limiter": False}),
        ("the limiter on", {"scheme.vertical_limiter": True}),
        *([third_order] if case.scheme.buoyancy_order == 2 else []),
    ]


_ADVECTION = Advection("config_horiz_tracer_adv_order", "config_coef_3rd_order")

MPAS = Model(
    name="MPAS-Ocean",
    files=r"namelist\.ocean([._-].*)?|mpas-?o_in|user_nl_mpaso",
    marks=r"config_(time_integrator|(use_)?(mom|tracer)_del[24]|horiz_tracer_adv_order|ocean_run_mode|btr_dt)",
    levels=r".*\.json|.*(init|mesh|grid).*\.nc",
    levels_hint="a JSON list of interface depths, or a mesh or initial file with refBottomDepth",
    version=lambda s, case: "older, with config_monotonic" if _is_old(s) else "current",
    known={
        "config_dt": Known("'00:05:00'", "time_integration"),
        "config_time_integrator": Known("'split_explicit_ab2'", "time_integration"),
        **{mixing.switch: Known(".false.", f"hmix_del{mixing.power + 1}") for mixing in HORIZONTAL.values()},
        **{mixing.name: Known(None, f"hmix_del{mixing.power + 1}") for mixing in HORIZONTAL.values()},
        "config_mom_del4_div_factor": Known("1.0", "hmix_del4"),
        "config_hmix_scaleWithMesh": Known(".false."),
        "config_hmix_use_ref_cell_width": Known(".false."),
        "config_hmix_ref_cell_width": Known("30.0e3"),
        FINEST: Known(),
        "config_horiz_tracer_adv_order": Known("3", "advection"),
        "config_coef_3rd_order": Known("0.25", "advection"),
        "config_flux_limiter": Known("'monotonic'", "advection"),
        "config_monotonic": Known(None, "advection"),
        "config_pressure_gradient_type": Known("'pressure_and_zmid'", "pressure_gradient"),
        "config_include_KE_vertex": Known(".false.", "debug"),
        "config_use_cvmix": Known(".true."),
        "config_cvmix_background_viscosity": Known("1.0e-4"),
        "config_cvmix_background_diffusion": Known("1.0e-5"),
        **dict.fromkeys((NO_FRICTION, NO_DIFFUSION), Known()),
        "config_bottom_drag_mode": Known("'implicit'"),
        "config_use_implicit_bottom_drag": Known(".true."),
        "config_use_explicit_bottom_drag": Known(".false."),
        **{f"config_{way}_bottom_drag_coeff": Known("1.0e-3") for way in ("implicit_constant", "implicit", "explicit")},
    },
    read={
        "scheme.grid": "hex-c",
        "scheme.momentum": lambda s: "mpas-vertex" if s.flag("config_include_KE_vertex") else "mpas",
        "scheme.buoyancy_order": _ADVECTION.order,
        "scheme.upwinding": _ADVECTION.upwinding,
        **HORIZONTAL,
        "scheme.divergence_factor": lambda s: s.number("config_mom_del4_div_factor"),
        "scheme.vertical_viscosity": lambda s: background(s, "config_cvmix_background_viscosity", "visc", "vel"),
        "scheme.vertical_diffusivity": lambda s: background(s, "config_cvmix_background_diffusion", "diff", "tr"),
        "scheme.bottom_drag": drag,
        "scheme.vertical": _vertical,
        "scheme.vertical_limiter": _limiter,
        "scheme.stepping": _stepping,
        "run.dt": lambda s: read_clock(s, "config_dt"),
    },
    scales={key: mixing.factor for key, mixing in HORIZONTAL.items()},
    write={
        **{(key,): mixing.writer(key) for key, mixing in HORIZONTAL.items()},
        ADVECTION: _ADVECTION.write,
        ("scheme.divergence_factor",): lambda s, wish: {
            "config_mom_del4_div_factor": wish.rounded(
                s, "config_mom_del4_div_factor", wish["scheme.divergence_factor"]
            )
        },
        ("scheme.momentum",): lambda s, wish: {
            "config_include_KE_vertex": wish.among("scheme.momentum", {"mpas": False, "mpas-vertex": True})
        },
        ("scheme.vertical",): lambda s, wish: {
            "config_pressure_gradient_type": wish.among(
                "scheme.vertical", {"mpas": "pressure_and_zmid", "mpas-jacobian": "Jacobian_from_TS"}
            )
        },
        ("scheme.vertical_limiter",): _write_limiter,
        ("scheme.stepping",): _write_stepping,
        ("run.dt",): lambda s, wish: {"config_dt": clock(wish["run.dt"])},
    },
    omissions=OMISSIONS,
    options=_options,
    warn=_warn,
    place=place,
    notes=notes,
)
