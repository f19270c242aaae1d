"""Omega: one YAML file. Its schemes are those of MPAS-Ocean, but for the time step."""

from .durations import clock, read_clock
from .mpas import ADVECTION, MPAS, Advection, tracer_options
from .mpas.mixing import Mixing
from .settings import Known, Settings
from .tables import Edits, Model, Omission, Wish

_LIMITER = "VerticalTracerFluxLimiterEnable"
_ADVECTION = Advection("HorzTracerFluxOrder", "Coef3rdOrder")
_MIXING = {
    "scheme.viscosity": Mixing("VelHyperDiffTendencyEnable", "ViscDel4", 3),
    "scheme.diffusivity": Mixing("TracerHyperDiffTendencyEnable", "EddyDiff4", 3),
    "scheme.harmonic_viscosity": Mixing("VelDiffTendencyEnable", "ViscDel2", 1),
    "scheme.harmonic_diffusivity": Mixing("TracerDiffTendencyEnable", "EddyDiff2", 1),
}
_TERMS = "ThicknessFlux PV KE TracerHorzAdv ThicknessVertAdv VelocityVertAdv TracerVertAdv PressureGrad"


def _background(s: Settings, switch: str, name: str) -> float:
    return s.number(f"Background.{name}") if not s.has(switch) or s.flag(switch) else 0.0


def _stepping(s: Settings) -> str:
    if s.word("TimeStepper").lower() != "rungekutta4":
        s.leave_out("this time scheme; the case has exact", "TimeStepper")
    return "exact"


def _drag(s: Settings) -> float:
    switch = next((name for name in ("BottomDragTendency.Enable", "BottomDragTendencyEnable") if s.has(name)), None)
    if switch is None or not s.flag(switch):
        return 0.0
    varies = s.has("BottomDragTendency.Type") and s.word("BottomDragTendency.Type").lower() != "constant"
    if varies or not s.has("BottomDragCoeff"):
        s.leave_out("bottom drag without a constant BottomDragCoeff", switch)
        return 0.0
    return s.number("BottomDragCoeff")


def _too_old(s: Settings) -> str | None:
    if s.has("FluxTracerType") and not (s.has(_ADVECTION.order_name) and s.has(_LIMITER)):
        return (
            "This version of Omega is too old: eady reads those that have HorzTracerFluxOrder and vertical advection. "
            "The nearest case is `mpas`, which `eady cases mpas` prints."
        )
    return None


def _write_step(s: Settings, wish: Wish) -> Edits:
    time = clock(wish["run.dt"])
    return {"TimeStep": time if "_" in time else f"0000_{time}"}


OMEGA = Model(
    name="Omega",
    files=r".*\.ya?ml",
    marks=r"horztracerfluxorder|viscdel[24]|timestepper",
    levels=MPAS.levels,
    levels_hint=MPAS.levels_hint,
    version=lambda s, case: "current",
    known={
        **dict.fromkeys(("TimeStep", "HorzTracerFluxOrder", "Coef3rdOrder", _LIMITER, "DivFactor"), Known()),
        **{name: Known() for mixing in _MIXING.values() for name in (mixing.switch, mixing.name)},
    },
    read={
        "scheme.grid": "hex-c",
        "scheme.momentum": "mpas",
        "scheme.buoyancy_order": _ADVECTION.order,
        "scheme.upwinding": _ADVECTION.upwinding,
        **_MIXING,
        "scheme.divergence_factor": lambda s: s.number("DivFactor"),
        "scheme.vertical_viscosity": lambda s: _background(s, "VelVertMixTendencyEnable", "Viscosity"),
        "scheme.vertical_diffusivity": lambda s: _background(s, "TracerVertMixTendencyEnable", "Diffusivity"),
        "scheme.bottom_drag": _drag,
        "scheme.vertical": "mpas",
        "scheme.vertical_limiter": lambda s: s.flag(_LIMITER),
        "scheme.stepping": _stepping,
        "run.dt": lambda s: read_clock(s, "TimeStep"),
    },
    scales={key: mixing.factor for key, mixing in _MIXING.items()},
    write={
        **{(key,): mixing.writer(key) for key, mixing in _MIXING.items()},
        ADVECTION: _ADVECTION.write,
        ("scheme.divergence_factor",): lambda s, wish: {
            "DivFactor": wish.rounded(s, "DivFactor", wish["scheme.divergence_factor"])
        },
        ("scheme.vertical_limiter",): lambda s, wish: {_LIMITER: wish["scheme.vertical_limiter"]},
        ("run.dt",): _write_step,
    },
    omissions=[
        Omission("vertical mixing by shear", "Shear.Enable"),
        Omission("upwinding of thickness", "FluxThicknessType", ("center",)),
        Omission("another vertical tracer scheme", "VerticalTracerFluxOrder", (3, 4)),
        Omission("this pressure gradient; the case has the centred one", "PressureGradType", ("centered",)),
        Omission("a custom tendency", "UseCustomTendency"),
        *(
            Omission("the removal of a term; the case has it", f"{name}TendencyEnable", (True,))
            for name in _TERMS.split()
        ),
    ],
    options=lambda s, case: tracer_options(case),
    too_old=_too_old,
    yaml=True,
)
