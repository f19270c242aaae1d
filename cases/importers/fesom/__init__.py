"""FESOM2: namelist.config and namelist.oce, from 2.5 on namelist.dyn and namelist.tra, and namelist.cvmix."""

from collections.abc import Sequence

from eady.runtime.units import DAY

from ...schema import Case
from ..entries import Entry
from ..settings import Known, Settings
from ..steps import divides_day, divisors_of_hours
from ..tables import Edits, Inexpressible, Model, Omission, Option, Wish
from . import eddies, friction, mixing, tracers, versions
from .versions import MOMENTUM_ORDER, V2_1, V2_5, release

_BINARY_RESTART = "bin_restart_length_unit"
# What a binary restart holds, and puts back over the namelist's values.
_RESTORED = ("opt_visc", "visc_gamma0", "visc_easybsreturn", "smooth_bh_tra", "gamma0_tra", "nml_tracer_list")


def _stepping(s: Settings) -> str:
    if release(s) == V2_5:
        s.assume("FESOM is 2.5, since its files lack AB_order, which came with 2.5.2.")
    if release(s) in (V2_1, V2_5):
        return "fesom-2.5"
    return {2: "fesom", 3: "fesom-ab3"}[s.option(MOMENTUM_ORDER, (2, 3))]


def _write_stepping(s: Settings, wish: Wish) -> Edits:
    if release(s) in (V2_1, V2_5):
        raise Inexpressible
    return {MOMENTUM_ORDER: wish.among("scheme.stepping", {"fesom": 2, "fesom-ab3": 3})}


def _options(s: Settings, case: Case) -> list[Option]:
    steppings = {"third-order Adams-Bashforth": "fesom-ab3", "second-order Adams-Bashforth": "fesom"}
    return [
        *friction.options(s, case),
        *((words, {"scheme.stepping": to}) for words, to in steppings.items() if case.scheme.stepping != "fesom-2.5"),
    ]


def _warn(s: Settings, case: Case) -> None:
    friction.warn(s, case)
    eddies.warn(s)
    if case.run.dt and not (divides_day(case.run.dt) and case.run.dt == round(case.run.dt)):
        s.warn(f"FESOM stops on a step of {case.run.dt:g} s: step_per_day must divide the day into whole seconds.")


def _notes(s: Settings, edited: Sequence[Entry]) -> list[str]:
    keys = {entry.key for entry in edited}
    notes = []
    if keys.intersection(_RESTORED) and release(s) != V2_1 and s.word(_BINARY_RESTART).lower() != "off":
        notes.append(
            f"A binary restart puts the old values back. Set {_BINARY_RESTART} = 'off' in namelist.config to "
            "restart from the other files."
        )
    if "check_opt_visc" in keys:
        notes.append("FESOM advises against opt_visc = 5 on fine meshes, and stops there unless check_opt_visc is off.")
    return notes


FESOM = Model(
    name="FESOM2",
    files=r"namelist\.(config|oce|dyn|tra|cvmix)([._-].*)?",
    marks=r"step_per_day|opt_visc|visc_option|nml_tracer_list|tra_adv_hor|a_ver|k_ver|fer_gm|k?pp_[ak]vbckg",
    levels=r"aux3d\.out",
    levels_hint="the mesh's aux3d.out",
    version=versions.version,
    too_old=versions.too_old,
    known={
        **friction.KNOWN,
        MOMENTUM_ORDER: Known("2", "dynamics_general"),
        **tracers.KNOWN,
        **eddies.KNOWN,
        **mixing.KNOWN,
        "step_per_day": Known(None, "timestep", file="namelist.config"),
        _BINARY_RESTART: Known("'m'"),
        **dict.fromkeys(("tracer_general.AB_order", "use_ssh_se_subcycl"), Known()),  # They tell the version.
    },
    read={
        "scheme.grid": "tri-b",
        "scheme.momentum": "fdv",
        "scheme.buoyancy_order": 3,
        "scheme.upwinding": tracers.upwinding,
        **friction.READ,
        "scheme.diffusivity": tracers.biharmonic_diffusivity,
        "scheme.harmonic_diffusivity": tracers.harmonic_diffusivity,
        **mixing.READ,
        "scheme.vertical": "fesom",
        "scheme.stepping": _stepping,
        "run.dt": lambda s: DAY / s.positive("step_per_day"),
        **eddies.READ,
    },
    write={
        friction.KEYS: friction.write,
        ("scheme.diffusivity",): tracers.write_filter,
        ("scheme.harmonic_diffusivity",): tracers.write_diffusion,
        ("scheme.upwinding",): tracers.write_upwinding,
        ("scheme.stepping",): _write_stepping,
        ("run.dt",): lambda s, wish: {"step_per_day": round(DAY / wish["run.dt"])},
    },
    follow=friction.follow,
    scales={
        "scheme.harmonic_viscosity": lambda s: s.spacing,
        "scheme.harmonic_diffusivity": lambda s: s.spacing**2,
        **eddies.SCALES,
    },
    steps=divisors_of_hours,
    omissions=[
        *eddies.OMISSIONS,
        *mixing.OMISSIONS,
        Omission("flow-aware harmonic friction", "visc_gamma1_h", (0,), needs=friction.is_option_7),
        Omission("the split-explicit time step", "use_ssh_se_subcycl"),
        Omission("third-order Adams-Bashforth for tracers", "tracer_general.AB_order", (2,)),
        *(Omission("another momentum advection", name, (2,)) for name in ("momadv_opt", "mom_adv")),
    ],
    options=_options,
    warn=_warn,
    notes=_notes,
)
