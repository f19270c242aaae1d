"""What can be changed to remove false growth, each with its trial values."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from eady.cases import Case
from eady.cases.catalogue import GRIDS, IDEAL

LARGEST = 1.0  # m/s; no model runs with a larger V
_SPEEDS = np.geomspace(LARGEST / 2**14, LARGEST, 29)
_SHORTEST = 1 / 16  # times the case's step
_LONGEST = 4  # likewise
_VISCOSITY = "more biharmonic viscosity"
_DIFFUSION = "more biharmonic diffusion"
_BOTH = "more biharmonic viscosity and diffusion"
BIHARMONIC = [_VISCOSITY, _BOTH]  # the parameters that come second in a pair


@dataclass(frozen=True)
class Parameter:
    """`values` are ever stronger, and `settings` turns one into overrides. An option has one, which means nothing.

    `made_of` names the simpler parameters that it joins, if any. With `in_pairs`, that value may come first in a pair.
    """

    name: str
    values: Sequence[float]
    settings: Callable[[float], Mapping[str, object]]
    units: str = "1"
    made_of: tuple[str, ...] = ()
    in_pairs: float = 0.0

    @property
    def parts(self) -> set[str]:
        return set(self.made_of or [self.name])

    def followed_by(self, other: "Parameter") -> "Parameter":
        """This option, and on top of it the `other`'s values."""
        first = self.settings(self.values[0])
        return Parameter(
            f"{self.name}, and {other.name}",
            other.values,
            lambda value: {**first, **other.settings(value)},
            made_of=(*self.parts, *other.parts),
        )


def option(name: str, overrides: Mapping[str, object]) -> Parameter:
    return Parameter(name, [1.0], lambda _: overrides)


def _key(name: str, key: str, values: np.ndarray, units: str = "1", /, **others: object) -> Parameter:
    fixed = {f"scheme.{other}": value for other, value in others.items()}
    return Parameter(name, values.tolist(), lambda value: {key: value} | fixed, units)


def _has_upwinding(case: Case) -> bool:
    return 3 in GRIDS[case.scheme.grid].orders and case.scheme.grid != IDEAL


def calibration_parameters(case: Case) -> dict[str, Parameter | None]:
    """Each starts from nothing, but the step from the case's own. None stands for one that the case lacks."""
    speeds = np.append(0, _SPEEDS)
    dt = case.run.dt or 0
    upwinding = _key("upwinding", "scheme.upwinding", np.linspace(0, 1, 9), "1", buoyancy_order=3)
    step = _key("step", "run.dt", dt * np.geomspace(1, _SHORTEST, 9), "s")
    return {
        "both": Parameter("both", speeds.tolist(), lambda v: {"scheme.viscosity": v, "scheme.diffusivity": v}, "m s-1"),
        "viscosity": _key("viscosity", "scheme.viscosity", speeds, "m s-1", diffusivity=0),
        "diffusivity": _key("diffusivity", "scheme.diffusivity", speeds, "m s-1", viscosity=0),
        "harmonic": _key("harmonic", "scheme.harmonic_viscosity", speeds * case.mesh.spacing, "m2 s-1"),
        "upwinding": upwinding if _has_upwinding(case) else None,
        "step": step if case.scheme.stepped else None,
    }


def remedy_parameters(case: Case) -> list[Parameter]:
    """Each goes on from what the case has."""
    scheme = case.scheme
    speeds = _SPEEDS[::2]
    dt = case.run.dt or 0

    def more(name: str, key: str, values: np.ndarray, /, **others: object) -> Parameter:
        return _key(name, f"scheme.{key}", values[values > 1.05 * getattr(scheme, key)], "1", **others)

    def both(speed: float) -> dict[str, object]:
        return {f"scheme.{key}": max(speed, getattr(scheme, key)) for key in ("viscosity", "diffusivity")}

    above_both = speeds[speeds > 1.05 * max(scheme.viscosity, scheme.diffusivity)]
    parameters = [
        more(_VISCOSITY, "viscosity", speeds),
        more(_DIFFUSION, "diffusivity", speeds),
        Parameter(_BOTH, above_both.tolist(), both, made_of=(_VISCOSITY, _DIFFUSION)),
        more("more harmonic viscosity", "harmonic_viscosity", speeds * case.mesh.spacing),
        more("more harmonic diffusion", "harmonic_diffusivity", speeds * case.mesh.spacing),
    ]
    if _has_upwinding(case):
        name = "more upwinding" if scheme.buoyancy_order == 3 else "upwind buoyancy advection of order 3"
        parameters.append(replace(more(name, "upwinding", np.linspace(0.25, 1, 4), buoyancy_order=3), in_pairs=1.0))
    if scheme.stepped:
        shorter = _key("a shorter time step", "run.dt", dt * np.geomspace(0.5, _SHORTEST, 4), "s")
        parameters.append(replace(shorter, in_pairs=dt / 4))
        parameters.append(_key("a longer time step", "run.dt", dt * np.geomspace(2**0.5, _LONGEST, 4), "s"))
    return [parameter for parameter in parameters if parameter.values]


def scheme_options(case: Case) -> list[Parameter]:
    """The other schemes of the case's grid."""
    scheme = case.scheme
    grid = GRIDS[case.scheme.grid]
    others = [name for name in grid.momentum if name != scheme.variant.momentum]
    options = [option(f"the momentum scheme {name}", {"scheme.momentum": name}) for name in others]
    if scheme.buoyancy_order == 2 and 4 in grid.orders and scheme.grid != IDEAL:
        options.append(option("buoyancy advection of order 4", {"scheme.buoyancy_order": 4}))
    if scheme.vertical_limiter:
        options.append(option("no vertical limiter", {"scheme.vertical_limiter": False}))
    return options
