"""Which keys would have no effect in a case, and why.

Such a key is refused. But if an override is what makes it useless, as another grid may, the key is dropped.
"""

from collections.abc import Mapping
from typing import Any

from .catalogue import CONTINUOUS, GRIDS, IDEAL
from .sections import Eddies

REPLACED = {
    "physics.latitude": ("physics.coriolis",),
    "physics.profile": ("physics.richardson", "physics.buoyancy_frequency"),
    "scheme.thicknesses": ("scheme.layers", "physics.depth"),
}
MIXING = tuple(f"scheme.{way}{what}" for way in ("", "harmonic_", "vertical_") for what in ("viscosity", "diffusivity"))
CLOSURES = ("scheme.bottom_drag", "eddies.gm", "eddies.redi")
_EDDIES = tuple(f"eddies.{name}" for name in Eddies.model_fields)
_GAMMAS = ("scheme.gamma1", "scheme.gamma2")
_NEEDS = {
    "physics.veering": "physics.profile",
    "physics.stratification_floor": "physics.profile",
    "physics.flow_scale": "physics.profile",
    "scheme.cut_depth": "scheme.thicknesses",
    "mesh.x_period": "mesh.file",
    "mesh.y_period": "mesh.file",
    **dict.fromkeys(_GAMMAS, "scheme.flow_aware"),
}
_MODIFIES = {"scheme.backscatter": "scheme.harmonic_viscosity", "scheme.divergence_factor": "scheme.viscosity"}
_ON_SOME_GRIDS = {  # each with its name in `Grid.friction`
    **{key: key.partition(".")[2] for key in _MODIFIES},
    **dict.fromkeys(("scheme.flow_aware", *_GAMMAS), "flow_aware"),
    **dict.fromkeys(_EDDIES, "eddies"),
}
DECISIVE = {"scheme.grid", "scheme.buoyancy_order", *_NEEDS.values()}  # the keys that can leave others idle


def replaced_keys(settings: Mapping[str, Any]) -> dict[str, str]:
    """The keys that a latitude, a profile or thicknesses replace, each with the reason."""
    hints = {"physics.depth": " scheme.cut_depth drops the deepest layers."}
    return {
        key: f"{by} replaces it. Leave it out, or set {by}=none.{hints.get(key, '')}"
        for by, keys in REPLACED.items()
        if settings.get(by) is not None
        for key in keys
    }


def idle_keys(settings: Mapping[str, Any]) -> dict[str, str]:
    """The keys that mean nothing with these checked `settings`, whatever their values."""
    grid = settings["scheme.grid"]
    idle = {key: f"it needs {needed}. Set that too." for key, needed in _NEEDS.items() if needed not in settings}
    for key, feature in _ON_SOME_GRIDS.items():
        having = [name for name, entry in GRIDS.items() if feature in entry.friction]
        if grid not in having:
            idle[key] = f"only {', '.join(having)} can use it, not {grid}. Leave it out."
    if settings["scheme.buoyancy_order"] != 3:
        idle["scheme.upwinding"] = "it needs scheme.buoyancy_order = 3. Set that too."
    if grid in (IDEAL, CONTINUOUS):
        idle["scheme.upwinding"] = f"{grid} has exact advection. Leave it out."
    if grid == CONTINUOUS:
        numerics = (*MIXING, *CLOSURES, "scheme.vertical", "scheme.vertical_limiter", "scheme.stepping")
        idle |= dict.fromkeys(numerics, f"{grid} has no dissipation, layers or time step. Use scheme.grid={IDEAL}.")
    return idle


def dormant_keys(settings: Mapping[str, Any]) -> dict[str, str]:
    """The keys that modify a coefficient which is 0. A file may hold them, but as overrides they are refused."""
    dormant = {key: f"it modifies {of}, which is 0. Set that too." for key, of in _MODIFIES.items() if not settings[of]}
    if not (settings.get("eddies.gm") or settings.get("eddies.redi")):
        dormant |= dict.fromkeys(_EDDIES, "it modifies eddies.gm and eddies.redi, which are 0. Set one of them too.")
    return dormant
