"""MPAS-Ocean: namelist.ocean, E3SM's mpaso_in or a restart file, with overrides like user_nl_mpaso on top."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from ..schema import Case
from .durations import clock, read_clock
from .entries import Entry
from .lattice import WIDTH
from .settings import Known, Settings
from .steps import divides_day
from .tables import Edits, Inexpressible, Model, Omission, Option, Wish

FINEST = "finest_spacing"  # No namelist has it: the user or the mesh gives it.
ATTRIBUTES = "attributes"  # the group of the settings in a netCDF file
ADVECTION = ("scheme.buoyancy_order", "scheme.upwinding")
INTEGRATORS = {"split_explicit_ab2": "mpas-ab2", "split_explicit": "mpas-split", "RK4": "exact"}
STAND_INS = dict.fromkeys(("split_implicit", "semi_implicit"), "mpas-split") | dict.fromkeys(
    ("unsplit_explicit", "LTS", "FB_LTS"), "exact"
)


@dataclass(frozen=True)
class Mixing:
    """A horizontal coefficient with its switch. It is harmonic for `power` 1, and biharmonic for 3.

    `disabled_by` is a second switch, which removes the term whatever the first says.
    """

    switch: str
    name: str
    power: int
    scale: Callable[[Settings], float] = lambda s: 1.0
    disabled_by: str | None = None

    def factor(self, s: Settings) -> float:
        """The key over the setting."""
        return self.scale(s) if self.power == 1 else (self.scale(s) / s.spacing) ** 3

    def __call__(self, s: Settings) -> float:
        if self.disabled_by and _on(s, self.disabled_by):
            return 0.0
        return s.number(self.name) * self.factor(s) if s.flag(self.switch) else 0.0

    def writer(self, key: str) -> Callable[[Settings, Wish], Edits]:
        def write(s: Settings, wish: Wish) -> Edits:
            if not wish[key]:
                return {self.switch: False}
            return {self.switch: True, self.name: wish.rounded(s, self.name, wish[key] / self.factor(s))}

        return write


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
        order, upwinding = wish.among("scheme.buoyancy_order", {2: 2, 3: 3}), wish["scheme.upwinding"]
        if order == 2 and not (upwinding and "scheme.upwinding" in wish.changed):
            return {self.order_name: 2}
        return {self.order_name: 3, self.coefficient: wish.rounded(s, self.coefficient, upwinding)}


def _is_old(s: Settings) -> bool:
    return s.has("config_monotonic") and not s.has("config_flux_limiter")


def _scale(s: Settings) -> float:
    """The mesh's local width over the one at which the coefficients are given."""
    if not s.flag("config_hmix_scaleWithMesh"):
        return 1.0
    if s.flag("config_hmix_use_ref_cell_width"):
        return WIDTH * s.spacing / s.positive("config_hmix_ref_cell_width")
    if s.has(FINEST):
        return s.spacing / s.positive(FINEST)
    s.assume("mesh.spacing is the mesh's finest, from which its mixing scales. If not, give --finest-spacing.")
    return 1.0


def _background(s: Settings, name: str, constant: str, of: str) -> float:
    """CVMix's background, and the constant mixing of older versions."""
    if _on(s, f"config_disable_{of}_vmix"):
        return 0.0
    value = s.number(f"config_vert_{constant}") if _on(s, f"config_use_const_{constant}") else 0.0
    switched_off = s.has("config_use_cvmix_background") and not s.flag("config_use_cvmix_background")
    if s.has("config_cvmix_background_scheme"):
        switched_off |= s.word("config_cvmix_background_scheme").lower() == "none"
    return value + (s.number(name) if s.flag("config_use_cvmix") and not switched_off else 0.0)


def _on(s: Settings, name: str) -> bool:
    """Whether a switch that is off by default is on. Only then is it cited."""
    if s.has(name) and not s.flag(name):
        s.used.pop()
        return False
    return s.has(name)


def _drag(s: Settings) -> float:
    """The settings were renamed twice. Implicit drag is a part of the vertical friction, and is disabled with it."""
    implicit, explicit = "config_implicit_constant_bottom_drag_coeff", "config_explicit_bottom_drag_coeff"
    if s.has("config_use_implicit_bottom_drag") or s.has("config_use_explicit_bottom_drag"):
        ways = {way for way in ("implicit", "explicit") if s.flag(f"config_use_{way}_bottom_drag")}
        implicit = "config_implicit_bottom_drag_coeff"
    elif s.has("config_bottom_drag_coeff"):
        ways, implicit = {"implicit"}, "config_bottom_drag_coeff"
    else:
        ways = {s.choice("config_bottom_drag_mode", ("implicit", "explicit"))}
    drag = 0.0
    if "implicit" in ways and not _on(s, "config_disable_vel_vmix"):
        if _drag_type(s).startswith("constant"):
            drag += s.number(implicit)
        else:
            s.leave_out("bottom drag that varies from place to place", "config_implicit_bottom_drag_type")
    if "explicit" in ways and not _on(s, "config_disable_vel_explicit_bottom_drag"):
        drag += s.number(explicit)
    return drag


def _drag_type(s: Settings) -> str:
    name = "config_implicit_bottom_drag_type"
    return s.word(name).lower() if s.has(name) else "constant"


def _is_split(s: Settings) -> bool:
    return _stepping(s) != "exact"


def _e3sm_file(s: Settings) -> str | None:
    """One of the files that only E3SM has: mpaso_in, user_nl_mpaso, or output like mpaso.rst.nc."""
    return next((e.file for e in s.entries if re.search(r"mpas-?o(_in|\.)|user_nl_mpaso", e.file, re.I)), None)


def _place(s: Settings, entry: Entry) -> Entry:
    """E3SM writes mpaso_in anew for each run, from user_nl_mpaso. No run reads its settings from netCDF."""
    if entry.group and _e3sm_file(s):
        overrides = [e.file for e in s.entries if e.group == "" and "user_nl_mpaso" in e.file]
        return replace(entry, file=overrides[-1] if overrides else "user_nl_mpaso", group="")
    if entry.group == ATTRIBUTES:
        groups = {name.lower(): known.group for name, known in s.known.items()}
        return replace(entry, file="namelist.ocean", group=groups[entry.key])
    return entry


def _notes(s: Settings, edited: Sequence[Entry]) -> list[str]:
    if _e3sm_file(s) and any(entry.group == ATTRIBUTES for entry in s.entries):
        return ["If MPAS-Ocean runs without E3SM, these lines go into namelist.ocean."]
    return []


def _warn(s: Settings, case: Case) -> None:
    if s.flag("config_use_mom_del4") and s.number("config_mom_del4") <= 0:
        s.warn(f"MPAS-Ocean stops on {s.cite('config_mom_del4')} while config_use_mom_del4 is on.")
    if case.run.dt and _e3sm_file(s) and not divides_day(case.run.dt):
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
_NO_FRICTION, _NO_DIFFUSION = "config_disable_vel_hmix", "config_disable_tr_hmix"
_MIXING = {
    "scheme.viscosity": Mixing("config_use_mom_del4", "config_mom_del4", 3, _scale, _NO_FRICTION),
    "scheme.diffusivity": Mixing("config_use_tracer_del4", "config_tracer_del4", 3, _scale, _NO_DIFFUSION),
    "scheme.harmonic_viscosity": Mixing("config_use_mom_del2", "config_mom_del2", 1, _scale, _NO_FRICTION),
    "scheme.harmonic_diffusivity": Mixing("config_use_tracer_del2", "config_tracer_del2", 1, _scale, _NO_DIFFUSION),
}
_TERMS = "thick_all_tend thick_hadv thick_vadv vel_all_tend vel_coriolis vel_hadv vel_pgrad vel_vadv tr_all_tend tr_adv"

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
        **{mixing.switch: Known(".false.", f"hmix_del{mixing.power + 1}") for mixing in _MIXING.values()},
        **{mixing.name: Known(None, f"hmix_del{mixing.power + 1}") for mixing in _MIXING.values()},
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
        **dict.fromkeys((_NO_FRICTION, _NO_DIFFUSION), Known()),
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
        **_MIXING,
        "scheme.divergence_factor": lambda s: s.number("config_mom_del4_div_factor"),
        "scheme.vertical_viscosity": lambda s: _background(s, "config_cvmix_background_viscosity", "visc", "vel"),
        "scheme.vertical_diffusivity": lambda s: _background(s, "config_cvmix_background_diffusion", "diff", "tr"),
        "scheme.bottom_drag": _drag,
        "scheme.vertical": _vertical,
        "scheme.vertical_limiter": _limiter,
        "scheme.stepping": _stepping,
        "run.dt": lambda s: read_clock(s, "config_dt"),
    },
    scales={key: mixing.factor for key, mixing in _MIXING.items()},
    write={
        **{(key,): mixing.writer(key) for key, mixing in _MIXING.items()},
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
    omissions=[
        *(Omission("the GM eddy scheme", f"config_use_{name}") for name in ("GM", "standardGM")),
        Omission("Redi diffusion", "config_use_Redi"),
        Omission("Redi diffusion", "config_Redi_kappa", (0,), needs="config_use_standardGM"),
        Omission("the submesoscale scheme", "config_submesoscale_enable"),
        Omission("Leith friction", "config_use_Leith_del2", needs=lambda s: not _on(s, _NO_FRICTION)),
        Omission("biharmonic Leith friction", "config_use_Leith_del4", needs=lambda s: not _on(s, _NO_FRICTION)),
        Omission("anticipated potential vorticity", "config_apvm_scale_factor", (0,)),
        *(Omission("friction in tensor form", f"config_use_mom_del{order}_tensor") for order in (2, 4)),
        Omission("Rayleigh friction", "config_Rayleigh_friction"),
        Omission(
            "Rayleigh friction", "config_Rayleigh_bottom_friction", needs=lambda s: not s.has("config_bottom_drag_mode")
        ),
        Omission(
            "Rayleigh friction",
            "config_implicit_bottom_drag_type",
            ("constant",),
            needs=lambda s: "rayleigh" in _drag_type(s),
        ),
        *(
            Omission("vertical mixing beyond the background", f"config_use_cvmix_{name}", needs="config_use_cvmix")
            for name in ("kpp", "shear", "tidal_mixing", "double_diffusion")
        ),
        *(
            Omission("vertical mixing beyond the background", f"config_use_{name}")
            for name in ("gotm", "rich_visc", "rich_diff", "tanh_visc", "tanh_diff")
        ),
        Omission(
            "a background mixing that varies",
            "config_cvmix_background_scheme",
            ("constant", "none"),
            needs="config_use_cvmix",
        ),
        *(
            Omission("bottom drag that varies from place to place", f"config_use_implicit_bottom_drag_{name}")
            for name in ("variable", "variable_mannings")
        ),
        Omission(
            "wave drag",
            "config_use_topographic_wave_drag",
            needs=lambda s: not _on(s, "config_disable_vel_topographic_wave_drag"),
        ),
        Omission("top drag", "config_use_implicit_top_drag"),
        Omission("top drag under ice shelves", "config_land_ice_flux_mode", ("off", "pressure_only")),
        Omission("3-D relaxation", "config_use_activeTracers_interior_restoring"),
        Omission("upwinding of thickness", "config_thickness_flux_type", ("centered", "constant")),
        Omission("upwinding in shallow water", "config_use_spatially_variable_upwind"),
        Omission("another vertical tracer scheme", "config_vert_tracer_adv", ("stencil",)),
        Omission("another vertical tracer scheme", "config_vert_tracer_adv_order", (3, 4)),
        Omission("another vertical tracer scheme", "config_vert_tracer_adv_flux_order", (3, 4)),
        Omission("vertical remapping", "config_vert_advection_method", ("flux-form",)),
        Omission(
            "layers that move with the flow",
            "config_vert_coord_movement",
            ("uniform_stretching", "fixed", "user_specified", "tapered"),
        ),
        Omission("layers that move with the flow", "config_use_freq_filtered_thickness"),
        *(
            Omission("other iterations in the split step", f"config_n_{name}", (usual,), needs=_is_split)
            for name, usual in {"ts_iter": 2, "bcl_iter_beg": 1, "bcl_iter_end": 2}.items()
        ),
        *(Omission("the removal of a term; the case has it", f"config_disable_{name}") for name in _TERMS.split()),
    ],
    options=_options,
    warn=_warn,
    place=_place,
    notes=_notes,
)
