"""A dataset's settings and units in words, for the captions of reports and pictures."""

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

from .quantities import e_folding, kilometres, rounded

# What users read for each of the labels that files hold.
LABEL_WORDS = {"physical": "true", "mixed": "mixed", "spurious": "false", "stable": "stable"}
AXIS_WORDS = {"baroclinic": "along the flow", "symmetric": "across the flow"}

# These keys are named only where they differ from their defaults.
_MIXING = {
    "scheme.viscosity": "biharmonic viscosity {:.3g} m/s",
    "scheme.diffusivity": "biharmonic diffusivity {:.3g} m/s",
    "scheme.harmonic_viscosity": "harmonic viscosity {:.3g} m²/s",
    "scheme.harmonic_diffusivity": "harmonic diffusivity {:.3g} m²/s",
    "scheme.vertical_viscosity": "vertical viscosity {:.3g} m²/s",
    "scheme.vertical_diffusivity": "vertical diffusivity {:.3g} m²/s",
    "scheme.backscatter": "backscatter {:g}",
    "scheme.divergence_factor": "divergence factor {:g}",
    "scheme.bottom_drag": "bottom drag {:g}",
    "eddies.gm": "GM {:.3g} m²/s",
    "eddies.redi": "Redi {:.3g} m²/s",
}
_VERTICAL = {"scheme.vertical": "vertical form {}", "scheme.vertical_limiter": "vertical limiter"}
_SURFACE = {"physics.gravity": "free surface with g = {:g} m/s²"}
_JITTER = {"mesh.jitter": "jitter {:g}"}
# Where Eady's flow is at rest, for some values of physics.flow_shift.
_AT_REST = {-0.5: "at the surface", 0: "at mid-depth", 0.25: "at 3/4 of the depth", 0.5: "on the bottom"}


def short(scheme: str) -> str:
    return scheme.replace(" standard", "")


def scheme_of(dataset: xr.Dataset) -> str:
    case = stored_settings(dataset)
    return f"{case['scheme.grid']} {case['scheme.momentum']}"


def caption(dataset: xr.Dataset) -> str:
    """The case, with a sentence each for the scheme, the mesh, the ocean and the mixing."""
    case = stored_settings(dataset)
    ocean = [background(case), f"flow {flow_words(case)}", *_changed(case, _SURFACE)]
    if case["scheme.grid"] == CONTINUOUS:
        return _sentences(["the continuous equations"], ocean)
    upwinding = f" with upwinding {case['scheme.upwinding']:g}" if case["scheme.upwinding"] else ""
    scheme = [
        f"scheme {short(scheme_of(dataset))}",
        f"buoyancy advection of order {case['scheme.buoyancy_order']}{upwinding}",
        *_changed(case, _VERTICAL),
    ]
    if case["scheme.stepping"] != "exact":
        scheme.append(f"time step {case['scheme.stepping']} of {case['run.dt']:g} s")
    spacing = [f"spacing {case['mesh.spacing'] / 1000:.4g} km"] if "mesh.spacing" in case else []
    mesh = [*spacing, *_changed(case, _JITTER), layering(case)]
    return _sentences(scheme, mesh, ocean, _changed(case, _MIXING) or ["no friction or diffusion"])


def column_caption(dataset: xr.Dataset) -> str:
    """The water column alone."""
    case = stored_settings(dataset)
    shift = [f"flow {shift_words(case)}"] if shift_words(case) else []
    return _sentences([background(case), f"f = {coriolis_of(case):.4g} 1/s", *shift, layering(case)])


def growth_unit_words(growth_unit: float) -> str:
    return (
        "Growth rates are in units of M²/N = |f|/√Ri. "
        f"Here, a rate of 1 means growth by a factor of e (one e-folding) in {e_folding(growth_unit)}."
    )


def cutoff_words(cutoff: float) -> str:
    return f"The cutoff is a wave of {kilometres(2 * math.pi / cutoff)}, about the shortest that the mesh holds."


def background(case: Mapping[str, Any]) -> str:
    """The Richardson number in stored settings, or their profile's name."""
    if "physics.profile" not in case:
        return f"Richardson number Ri = {case['physics.richardson']:g}"
    floor = f" (N² ≥ {case['physics.stratification_floor']:g})" if "physics.stratification_floor" in case else ""
    scale = f" with its flow times {case['physics.flow_scale']:g}" if case["physics.flow_scale"] != 1 else ""
    projected = "" if case["physics.veering"] else " without veering"
    return f"profile {PurePath(case['physics.profile']).name}{floor}{scale}{projected}"


def flow_words(case: Mapping[str, Any]) -> str:
    """The flow's direction and shift, like "at 45° to the mesh's rows, at rest on the bottom"."""
    angle = case["physics.flow_angle"]
    has_rows = "mesh.file" not in case and case["scheme.grid"] != CONTINUOUS  # A file's rows need not run along x.
    line = "the mesh's rows" if has_rows else "the x axis"
    direction = f"at {angle:g}° to {line}" if angle else f"along {line}"
    return ", ".join(filter(None, [direction, shift_words(case)]))


def shift_words(case: Mapping[str, Any]) -> str:
    """What physics.flow_shift does to the flow. Empty for a profile that is taken as it is."""
    shift = case["physics.flow_shift"]
    if "physics.profile" not in case and shift in _AT_REST:
        return f"at rest {_AT_REST[shift]}"
    return f"with flow_shift = {shift:g}" if shift else ""


def layering(case: Mapping[str, Any]) -> str:
    """The layers in stored settings."""
    if "scheme.thicknesses" not in case:
        return f"{case['scheme.layers']} layers"
    kept = _kept(case)
    ends = dict.fromkeys(rounded(size) for size in (min(kept), max(kept)))
    return f"{len(kept)} layers of {' to '.join(ends)} m"


def layer_count(case: Mapping[str, Any]) -> int:
    return len(_kept(case)) if "scheme.thicknesses" in case else case["scheme.layers"]


def capitalized(text: str) -> str:
    """Unlike str.capitalize, this leaves the other letters as they are."""
    return text[:1].upper() + text[1:]


def _sentences(*groups: list[str]) -> str:
    return " ".join(f"{capitalized(', '.join(parts))}." for parts in groups)


def _changed(case: Mapping[str, Any], forms: dict[str, str]) -> list[str]:
    return [form.format(case[key]) for key, form in forms.items() if case[key] != DEFAULTS[key]]


def _kept(case: Mapping[str, Any]) -> np.ndarray:
    return kept_layers(case["scheme.thicknesses"], case.get("scheme.cut_depth", math.inf))
