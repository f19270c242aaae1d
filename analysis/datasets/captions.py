"""A dataset's case in a few words, for tables and pictures."""

import math
from collections.abc import Mapping
from pathlib import PurePath
from typing import Any

import numpy as np
import xarray as xr

from eady.cases.catalogue import CONTINUOUS
from eady.cases.schema import DEFAULTS
from eady.cases.stored import coriolis_of, stored_settings
from eady.ocean.layers import kept_layers

# Keys that are named only where they differ from their defaults.
_EXTRAS = {
    "scheme.harmonic_viscosity": "ν₂ = {:.3g} m²/s",
    "scheme.harmonic_diffusivity": "κ₂ = {:.3g} m²/s",
    "scheme.vertical_viscosity": "vertical ν = {:.3g} m²/s",
    "scheme.vertical_diffusivity": "vertical κ = {:.3g} m²/s",
    "scheme.backscatter": "backscatter {:g}",
    "scheme.divergence_factor": "γ = {:g}",
    "scheme.bottom_drag": "drag {:g}",
    "eddies.gm": "GM {:.3g} m²/s",
    "eddies.redi": "Redi {:.3g} m²/s",
    "scheme.vertical": "{} vertical form",
    "scheme.vertical_limiter": "vertical limiter",
    "physics.gravity": "g = {:g} m/s²",
    "mesh.jitter": "jitter {:g}",
}


def short(scheme: str) -> str:
    return scheme.replace(" standard", "")


def scheme_of(dataset: xr.Dataset) -> str:
    case = stored_settings(dataset)
    return f"{case['scheme.grid']} {case['scheme.momentum']}"


def caption(dataset: xr.Dataset) -> str:
    """The case in one line."""
    case = stored_settings(dataset)
    flow = [background(case), f"θ = {case['physics.flow_angle']:g}°", f"β = {case['physics.flow_shift']:g}"]
    extras = [form.format(case[key]) for key, form in _EXTRAS.items() if case[key] != DEFAULTS[key]]
    if case["scheme.grid"] == CONTINUOUS:
        return ", ".join([CONTINUOUS, *flow, *extras])
    upwinding = f" (upwinding {case['scheme.upwinding']:g})" if case["scheme.upwinding"] else ""
    parts = [short(scheme_of(dataset)), f"order {case['scheme.buoyancy_order']}{upwinding}", *flow, layering(case)]
    if "mesh.spacing" in case:
        parts.append(f"a = {case['mesh.spacing'] / 1000:.4g} km")
    speeds = dict.fromkeys(f"{case[f'scheme.{key}']:.3g}" for key in ("viscosity", "diffusivity"))
    parts += [f"V = {' and '.join(speeds)} m/s", *extras]
    if case["scheme.stepping"] != "exact":
        parts.append(f"{case['scheme.stepping']} steps of {case['run.dt']:g} s")
    return ", ".join(parts)


def background(case: Mapping[str, Any]) -> str:
    """The Richardson number in stored settings, or their profile's name."""
    if "physics.profile" not in case:
        return f"Ri = {case['physics.richardson']:g}"
    floor = f" (N² ≥ {case['physics.stratification_floor']:g})" if "physics.stratification_floor" in case else ""
    scale = f" with its flow times {case['physics.flow_scale']:g}" if case["physics.flow_scale"] != 1 else ""
    projected = "" if case["physics.veering"] else " without veering"
    return f"profile {PurePath(case['physics.profile']).name}{floor}{scale}{projected}"


def layering(case: Mapping[str, Any]) -> str:
    """The layers in stored settings."""
    if "scheme.thicknesses" not in case:
        return f"{case['scheme.layers']} layers"
    kept = _kept(case)
    ends = dict.fromkeys(f"{float(f'{size:.3g}'):g}" for size in (min(kept), max(kept)))
    return f"{len(kept)} layers of {' to '.join(ends)} m"


def layer_count(case: Mapping[str, Any]) -> int:
    return len(_kept(case)) if "scheme.thicknesses" in case else case["scheme.layers"]


def column_caption(dataset: xr.Dataset) -> str:
    """The water column alone."""
    case = stored_settings(dataset)
    rotation, shift = f"f = {coriolis_of(case):.4g} 1/s", f"β = {case['physics.flow_shift']:g}"
    return ", ".join([background(case), rotation, shift, layering(case)])


def _kept(case: Mapping[str, Any]) -> np.ndarray:
    return kept_layers(case["scheme.thicknesses"], case.get("scheme.cut_depth", math.inf))
