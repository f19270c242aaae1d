"""FESOM's horizontal friction, which opt_visc selects.

It sums the differences of u over a triangle's three neighbours, which on a lattice gives A Δu/√3 for the area A. That
sum is taken once or twice, multiplied by γ₀ and a length, and divided by A.
"""

import contextlib
import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from eady.runtime.errors import InputError

from ...schema import Case
from ..lattice import AREA, DUAL, WIDTH
from ..settings import Known, Settings
from ..tables import Edits, Inexpressible, Option, Wish
from .versions import V2_1, V2_5, V2_7, release

LENGTH = math.sqrt(2 * AREA)  # over a: the root of the area of the two triangles at an edge
HARMONIC = LENGTH * DUAL  # ν₂ over γ₀ a
# V over γ₀, for each opt_visc. The length of option 6 is the root of one triangle's area.
BIHARMONIC = {6: math.sqrt(AREA) * AREA * DUAL**2} | dict.fromkeys((7, 8), LENGTH * AREA * DUAL**2)
KEYS = ("scheme.viscosity", "scheme.harmonic_viscosity", "scheme.backscatter")
FLOW_AWARE = ("scheme.flow_aware", "scheme.gamma1", "scheme.gamma2")
_BUILT_IN_GAMMA = 0.2 / 30  # m/s; up to 2.6.9, option 8 is option 6 with max(0.2 m/s, |u|)/30 in the place of γ
_LEAST_RATIO = 1.5  # of resolution to Rossby radius, below which FESOM refuses option 5
_GROUP = "dynamics_visc"

KNOWN = {
    "opt_visc": Known(older="visc_option"),
    "check_opt_visc": Known(".true.", _GROUP),
    "visc_gamma0": Known(older="gamma0"),
    "visc_gamma1": Known("0.1", older="gamma1"),
    "visc_gamma2": Known("0.285", older="gamma2"),
    "visc_gamma0_h": Known("0"),
    "visc_easybsreturn": Known(older="easy_bs_return"),
}


def option(s: Settings) -> int:
    number = s.option("opt_visc", range(1, 9))
    if number < 5:
        s.leave_out("Leith or flow-aware friction, so that the case has no horizontal friction", "opt_visc")
    if number == 8:
        s.leave_out("dynamic backscatter", "opt_visc")
    return number


def _ignores_gammas(s: Settings) -> bool:
    return option(s) == 8 and release(s) != V2_7


def _viscosity(s: Settings) -> float:
    if _ignores_gammas(s):
        s.assume(
            "Option 8 is that of FESOM up to 2.6.9, which ignores visc_gamma0, in a flow of at most 0.2 m/s. "
            f"For 2.6.10 to 2.6.12, set scheme.viscosity to {BIHARMONIC[8]:.4g} times visc_gamma0."
        )
        return BIHARMONIC[6] * _BUILT_IN_GAMMA
    return BIHARMONIC[option(s)] * s.number("visc_gamma0") if option(s) in BIHARMONIC else 0.0


def _harmonic_viscosity(s: Settings) -> float:
    name = {5: "visc_gamma0", 7: "visc_gamma0_h"}.get(option(s))
    return s.number(name) * HARMONIC * s.spacing if name else 0.0


def _form(s: Settings) -> str | None:
    """An opt_visc that cannot be read is refused by the keys of friction, unless the user has set them all."""
    with contextlib.suppress(InputError):
        return None if option(s) < 5 or _ignores_gammas(s) else f"fesom-{min(option(s), 7)}"
    return None


def is_option_7(s: Settings) -> bool:
    return _form(s) == "fesom-7" and option(s) == 7


def _gamma(s: Settings, name: str) -> float | None:
    has_form = _form(s)
    s.used.clear()
    return s.number(name) if has_form else None


READ = {
    "scheme.viscosity": _viscosity,
    "scheme.harmonic_viscosity": _harmonic_viscosity,
    "scheme.backscatter": lambda s: s.number("visc_easybsreturn") if option(s) == 5 else 0.0,
    "scheme.flow_aware": _form,
    "scheme.gamma1": lambda s: _gamma(s, "visc_gamma1"),
    "scheme.gamma2": lambda s: _gamma(s, "visc_gamma2"),
}


def _checks_option_5(s: Settings) -> bool:
    return release(s) not in (V2_1, V2_5) and s.flag("check_opt_visc")


def warn(s: Settings, case: Case) -> None:
    """FESOM's own test of option 5, as if all of the mesh were like this column."""
    if s.number("opt_visc") < 5 and release(s) != V2_1:
        s.warn(f"FESOM stops on {s.cite('opt_visc')}: since 2.5 it has only the options 5 to 8.")
    if s.number("opt_visc") != 5 or not _checks_option_5(s):
        return
    column = case.column
    wave_speed = max(0.5, np.sum(column.thickness * np.sqrt(column.stratification)) / math.pi)
    radius = float(np.clip(wave_speed / abs(case.physics.coriolis), 2e3, 200e3))
    if (ratio := WIDTH * s.spacing / radius) < _LEAST_RATIO:
        s.warn(
            f"FESOM stops on opt_visc = 5, and advises 7, if its resolution averages under {_LEAST_RATIO} Rossby radii "
            f"poleward of 30°. Here it is {ratio:.2g}, so this case applies only to a fine patch in a coarse mesh."
        )


def write(s: Settings, wish: Wish) -> Edits:
    """opt_visc = 5 is harmonic with backscatter, and the others are biharmonic. In a conflict the changed key wins."""
    biharmonic, harmonic, backscatter = (wish[key] for key in KEYS)
    combines = s.has("visc_gamma0_h")
    if biharmonic and (backscatter or (harmonic and not combines)):
        biharmonic, harmonic, backscatter = (wish[key] * (key in wish.changed) for key in KEYS)
        harmonic = harmonic if biharmonic else wish["scheme.harmonic_viscosity"]
    if biharmonic and (backscatter or (harmonic and not combines)):
        raise Inexpressible
    if backscatter and not harmonic and "scheme.backscatter" in wish.changed:
        raise Inexpressible
    speed = harmonic / (HARMONIC * s.spacing)
    if biharmonic or (option(s) in BIHARMONIC and not harmonic):
        new = option(s) if option(s) in BIHARMONIC and not harmonic and not _ignores_gammas(s) else 7
        numbers = {"visc_gamma0": biharmonic / BIHARMONIC[new]}
        numbers |= {"visc_gamma0_h": speed} if combines and new == 7 else {}
    else:
        new = 5
        numbers = {"visc_gamma0": speed, "visc_easybsreturn": backscatter}
    unchecked = {"check_opt_visc": False} if new == 5 != option(s) and _checks_option_5(s) else {}
    return {"opt_visc": new} | unchecked | {name: wish.rounded(s, name, value) for name, value in numbers.items()}


def follow(keys: Mapping[str, Any], before: Settings, after: Settings) -> dict[str, Any]:
    """`scheme.flow_aware` changes with opt_visc. If the user has removed it from the case, it stays removed."""
    if keys.get("scheme.flow_aware"):
        return {"scheme.flow_aware": _form(after)} if option(after) != option(before) else {}
    return {} if _form(before) else {key: READ[key](after) for key in FLOW_AWARE}


def options(s: Settings, case: Case) -> list[Option]:
    """The other kinds of friction, each with the γ₀ that the case has now."""
    scheme = case.scheme
    speed = scheme.viscosity / BIHARMONIC.get(option(s), BIHARMONIC[7])
    speed = speed or scheme.harmonic_viscosity / HARMONIC / s.spacing
    name = s.find("opt_visc")[-1].name
    frictions = {
        f"biharmonic friction ({name} 7)": (speed * BIHARMONIC[7], 0.0, 0.0),
        f"harmonic friction without backscatter ({name} 5)": (0.0, speed * HARMONIC * s.spacing, 0.0),
    }
    return [(words, dict(zip(KEYS, values, strict=True))) for words, values in frictions.items() if speed]
