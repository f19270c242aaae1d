"""What can be turned to remove false growth, each as a ladder of ever stronger settings."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from eady.cases import Case
from eady.cases.catalogue import GRIDS, IDEAL

LARGEST = 1.0  # m/s; no model runs with a larger V
_SPEEDS = np.geomspace(LARGEST / 2**14, LARGEST, 29)
_SHORTEST, _LONGEST = 1 / 16, 4  # times the case's step


@dataclass(frozen=True)
class Knob:
    """`settings` turns a value into overrides. An option has one rung, whose value means nothing."""

    name: str
    rungs: Sequence[float]
    settings: Callable[[float], Mapping[str, object]]
    units: str = "1"


def option(name: str, overrides: Mapping[str, object]) -> Knob:
    return Knob(name, [1.0], lambda _: overrides)


def _key(name: str, key: str, rungs: np.ndarray, units: str = "1", /, **others: object) -> Knob:
    fixed = {f"scheme.{other}": value for other, value in others.items()}
    return Knob(name, rungs.tolist(), lambda value: {key: value} | fixed, units)


def _has_upwinding(case: Case) -> bool:
    return 3 in GRIDS[case.scheme.grid].orders and case.scheme.grid != IDEAL


def calibration_knobs(case: Case) -> dict[str, Knob | None]:
    """Each starts from nothing, but the step from the case's own. None stands for one that the case lacks."""
    speeds, dt = np.append(0, _SPEEDS), case.run.dt or 0
    upwinding = _key("upwinding", "scheme.upwinding", np.linspace(0, 1, 9), "1", buoyancy_order=3)
    step = _key("step", "run.dt", dt * np.geomspace(1, _SHORTEST, 9), "s")
    return {
        "both": Knob("both", speeds.tolist(), lambda v: {"scheme.viscosity": v, "scheme.diffusivity": v}, "m s-1"),
        "viscosity": _key("viscosity", "scheme.viscosity", speeds, "m s-1", diffusivity=0),
        "diffusivity": _key("diffusivity", "scheme.diffusivity", speeds, "m s-1", viscosity=0),
        "harmonic": _key("harmonic", "scheme.harmonic_viscosity", speeds * case.mesh.spacing, "m2 s-1"),
        "upwinding": upwinding if _has_upwinding(case) else None,
        "step": step if case.scheme.stepped else None,
    }


def remedy_knobs(case: Case) -> list[Knob]:
    """Each goes on from what the case has."""
    scheme, speeds, dt = case.scheme, _SPEEDS[::2], case.run.dt or 0

    def more(name: str, key: str, rungs: np.ndarray, /, **others: object) -> Knob:
        return _key(name, f"scheme.{key}", rungs[rungs > 1.05 * getattr(scheme, key)], "1", **others)

    def both(speed: float) -> dict[str, object]:
        return {f"scheme.{key}": max(speed, getattr(scheme, key)) for key in ("viscosity", "diffusivity")}

    knobs = [
        more("more biharmonic viscosity", "viscosity", speeds),
        more("more biharmonic diffusion", "diffusivity", speeds),
        Knob(
            "more biharmonic viscosity and diffusion",
            speeds[speeds > max(scheme.viscosity, scheme.diffusivity)].tolist(),
            both,
        ),
        more("more harmonic viscosity", "harmonic_viscosity", speeds * case.mesh.spacing),
        more("more harmonic diffusion", "harmonic_diffusivity", speeds * case.mesh.spacing),
    ]
    if _has_upwinding(case):
        knobs.append(more("more upwinding", "upwinding", np.linspace(0.25, 1, 4), buoyancy_order=3))
    if scheme.stepped:
        knobs.append(_key("a shorter step", "run.dt", dt * np.geomspace(0.5, _SHORTEST, 4), "s"))
        knobs.append(_key("a longer step", "run.dt", dt * np.geomspace(2**0.5, _LONGEST, 4), "s"))
    return [knob for knob in knobs if knob.rungs]


def scheme_options(case: Case) -> list[Knob]:
    """The other schemes of the case's grid."""
    scheme, grid = case.scheme, GRIDS[case.scheme.grid]
    others = [name for name in grid.momentum if name != scheme.variant.momentum]
    options = [option(f"the momentum scheme {name}", {"scheme.momentum": name}) for name in others]
    if scheme.buoyancy_order == 2 and 4 in grid.orders and scheme.grid != IDEAL:
        options.append(option("buoyancy advection of order 4", {"scheme.buoyancy_order": 4}))
    if scheme.vertical_limiter:
        options.append(option("no vertical limiter", {"scheme.vertical_limiter": False}))
    return options
