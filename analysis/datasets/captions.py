"""A dataset's case in a few words, for tables and pictures."""

import numpy as np
import xarray as xr

from eady.cases.runtime.netcdf import stored_settings


def short(scheme: str) -> str:
    return scheme.replace(" standard", "")


def scheme_of(dataset: xr.Dataset) -> str:
    case = stored_settings(dataset)
    return f"{case['scheme.grid']} {case['scheme.momentum']}"


def caption(dataset: xr.Dataset) -> str:
    """The case in one line."""
    case = stored_settings(dataset)
    parts = [
        short(scheme_of(dataset)),
        f"order {case['scheme.buoyancy_order']}",
        f"Ri = {case['physics.richardson']:g}",
        f"θ = {case['physics.flow_angle']:g}°",
        f"β = {case['physics.flow_shift']:g}",
        f"{case['scheme.layers']} layers",
    ]
    if "mesh.spacing" in case:
        parts.append(f"a = {case['mesh.spacing'] / 1000:.4g} km")
    speeds = dict.fromkeys(f"{case[f'scheme.{key}']:.3g}" for key in ("viscosity", "diffusivity"))
    parts.append(f"V = {' and '.join(speeds)} m/s")
    if np.isfinite(case["physics.gravity"]):
        parts.append(f"g = {case['physics.gravity']:g} m/s²")
    if case["mesh.jitter"]:
        parts.append(f"jitter {case['mesh.jitter']:g}")
    return ", ".join(parts)
