"""A water column as `eady profile` made it, and how to use it."""

import shlex
from pathlib import Path

import numpy as np
import xarray as xr

from eady.ocean.lattice import LEAST_REGULARITY
from eady.ocean.scales import deformation_radius
from eady.ocean.sphere import coriolis_at

from ..terminal import say, section, table

_ROWS = 16


def profile(data: xr.Dataset, output: Path | None, picture: Path | None) -> None:
    say(f"A water column from {data.attrs['source']}\n", "bold")
    _layers(data)
    section("Column", _summary(data))
    section("Method", *data.attrs["comment"].splitlines())
    if "spacing" in data:
        section("Mesh", _mesh(data))
    if output:
        section(
            "Next",
            "Check a model in this water column. CASE is your imported case, or a name like e3sm:",
            _command(data, output),
        )
    else:
        section("Next", "Nothing is kept without -o. Give -o column.csv to write the table for physics.profile.")
    if written := [str(path) for path in (output, picture) if path]:
        say(f"\nWrote {' and '.join(written)}")


def _layers(data: xr.Dataset) -> None:
    count = data.sizes["layer"]
    depth = data["depth"].values
    shown = np.linspace(0, count - 1, min(count, _ROWS)).round().astype(int)
    rows = [
        (
            str(i + 1),
            f"{depth[2 * i]:.5g} to {depth[2 * i + 2]:.5g}",
            f"{data['layer_N2'].values[i]:.2e}",
            *(f"{data[name].values[2 * i + 1]:z.3f}" for name in "uv"),
            "N² raised" if data["raised"].values[i] else "",
        )
        for i in shown
    ]
    table(("layer", "depth (m)", "N² (1/s²)", "u (m/s)", "v (m/s)", ""), rows)
    if len(shown) < count:
        say(f"Shown: {len(shown)} of {count} layers.")


def _summary(data: xr.Dataset) -> str:
    thickness = data["thickness"].values
    speed = np.hypot(data["u"].values, data["v"].values)
    sizes = " to ".join(dict.fromkeys(f"{size:.4g}" for size in (thickness.min(), thickness.max())))
    text = f"{thickness.sum():.5g} m deep, in {len(thickness)} layers of {sizes} m. "
    text += f"Its fastest flow is {speed.max():.3g} m/s."
    if abs(latitude := float(data["latitude"])) > 0:
        radius = deformation_radius(thickness, data["layer_N2"].values, coriolis_at(latitude))
        text += f" Its deformation radius is {radius / 1000:.3g} km."
    return text


def _mesh(data: xr.Dataset) -> str:
    regularity = float(data["regularity"])
    doubt = " That is far from regular, so the angles mean little." if regularity < LEAST_REGULARITY else ""
    return (
        f"The spacing here is {float(data['spacing']) / 1000:.4g} km. The mesh's rows lie at "
        f"{float(data['lattice_angle']):z.0f}° from east, and the flow's shear at {_flow_angle(data)}° to "
        f"them. The regularity is {regularity:.2f}, where equilateral triangles give 1.{doubt}"
    )


def _flow_angle(data: xr.Dataset) -> int:
    return round(float(data["flow_angle"])) % 60


def _command(data: xr.Dataset, output: Path) -> str:
    settings = [f"physics.profile={output}", f"scheme.thicknesses={output}"]
    if "spacing" in data:
        settings += [
            f"mesh.spacing={float(data['spacing']):.0f}",
            f"physics.flow_angle={_flow_angle(data)}",
        ]
    return "  eady check CASE " + " ".join(f"--set {shlex.quote(setting)}" for setting in settings)
