"""The paper's figures of growth against wavenumber: each panel's case, its curves and its simulated points."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from eady.cases import Case, InputError, Variant, load_case
from eady.cases.catalogue import paper_variants
from eady.runtime.progress import Progress

from ..commands.sweep import SpectrumJob
from ..datasets.captions import flow_words
from ..datasets.sampling import cutoff
from ..datasets.variables import variable, wavevectors_of
from ..jobs import run_jobs


@dataclass(frozen=True)
class Panel:
    title: str
    case: Case
    axis: str
    corners: int

    @property
    def schemes(self) -> list[Variant]:
        order = self.case.scheme.buoyancy_order
        drawn = [
            v
            for v in paper_variants()
            if v.buoyancy_order == order and v.grid.startswith("quad") == (self.corners == 4)
        ]
        return [Variant("ideal", "standard", order), *drawn]


def _panel(name: str, axis: str, corners: int, settings: dict[str, Any]) -> Panel:
    case = load_case(name, settings)
    friction = f"biharmonic mixing {case.scheme.viscosity:g} m/s" if case.scheme.viscosity else "no mixing"
    title = (
        f"Spacing {case.mesh.spacing / 1000:g} km, order {case.scheme.buoyancy_order}, {friction}\n"
        f"Flow {flow_words(case.settings())}"
    )
    return Panel(title if corners == 3 else f"{axis.capitalize()} axis. {title}", case, axis, corners)


def _panels(figure: str) -> list[Panel]:
    if figure == "baroclinic":
        return [_panel(f"bc{row}", figure, 3, {"scheme.buoyancy_order": order}) for row in "1234" for order in (2, 4)]
    if figure == "symmetric":
        return [_panel(f"sy{row}", figure, 3, {}) for row in "1234"]
    keys = ("mesh.spacing", "physics.flow_angle", "scheme.buoyancy_order")
    rows = [(12500, 0, 2), (12500, 0, 4), (25000, 0, 4), (12500, 45, 4)]
    return [
        *(_panel("bc1", "baroclinic", 4, dict(zip(keys, row, strict=True))) for row in rows),
        *(_panel("sy1", "symmetric", 4, {"physics.flow_angle": angle}) for angle in (0, 45)),
    ]


def growth_figure(name: str, store: Path, quick: bool, workers: int | None, progress: Progress) -> xr.Dataset:
    """Curves and points on the dimensions (panel, scheme, sample) and (panel, scheme, point)."""
    panels = _panels(name)
    labels = list(dict.fromkeys(f"{v.grid} {v.momentum}" for panel in panels for v in panel.schemes))
    samples, points = (40, 16) if quick else (160, 32)
    jobs = []
    places = []
    for row, panel in enumerate(panels):
        for variant in panel.schemes:
            case = panel.case.updated(variant.settings)
            place = (row, labels.index(f"{variant.grid} {variant.momentum}"))
            if variant.grid == "ideal":
                # The ideal grid has the Brillouin zone of triangles. At a finer spacing it covers that of squares.
                spacing = case.mesh.spacing * (0.8 if panel.corners == 4 else 1)
                case = case.updated({"scheme.viscosity": 0, "scheme.diffusivity": 0, "mesh.spacing": spacing})
            else:
                short = case.updated({"run.duration": 40 / case.physics.growth_unit})
                jobs.append(SpectrumJob((short if quick else case).settings(), "simulation", panel.axis, points))
                places.append(place)
            jobs.append(SpectrumJob(case.settings(), "fourier", panel.axis, samples))
            places.append(place)

    curve = ("panel", "scheme", "sample")
    point = ("panel", "scheme", "point")
    curves = np.full((2, len(panels), len(labels), samples), np.nan)
    dots = np.full((3, len(panels), len(labels), points + 1), np.nan)
    cases = np.full((len(panels), len(labels)), "", object)
    results = run_jobs(jobs, store, workers, None, progress, f"{name.capitalize()} figure")
    for job, (row, column), result in zip(jobs, places, results, strict=True):
        if isinstance(result, str):
            raise InputError(f"{name} figure, panel {row + 1}, {labels[column]}: {result}")
        values = [np.hypot(*wavevectors_of(result).T), result["growth_rate"].values]
        if job.route == "fourier":
            curves[:, row, column] = values
            cases[row, column] = result.attrs["case"]
        else:
            dots[:, row, column, : len(values[0])] = [*values, result["growth_rate_error"].values]

    reference = [panel.case.updated(panel.schemes[-1].settings) for panel in panels]
    return xr.Dataset(
        {
            "wavenumber": variable(curve, curves[0], "wavenumber along the axis", "rad m-1"),
            "growth_rate_fourier": variable(curve, curves[1], "Fourier growth rate"),
            "wavenumber_simulated": variable(point, dots[0], "wavenumber along the axis", "rad m-1"),
            "growth_rate_simulated": variable(point, dots[1], "simulated growth rate"),
            "growth_rate_error": variable(point, dots[2], "estimated error of the simulated growth rate"),
            "cutoff": variable("panel", [cutoff(case) for case in reference], "cutoff wavenumber", "rad m-1"),
            "growth_unit": variable("panel", [case.physics.growth_unit for case in reference], "M2/N"),
            "curve_case": variable(("panel", "scheme"), cases.astype(str), "the case of each curve", None),
        },
        {"panel": [panel.title for panel in panels], "scheme": labels},
        reference[0].attributes("growth figure"),
    )
