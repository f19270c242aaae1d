"""How the three models' true and false growth change as the mesh is distorted.

No labels exist on an irregular mesh, so the two kinds of growth are told apart by the domain: the shipped case
`distorted-physical` holds one Eady wave and damps the grid scale, and `distorted-spurious` is too small for any.
"""

from pathlib import Path

import xarray as xr

from eady.cases import InputError, load_case
from eady.runtime.progress import Progress

from ..commands.sweep import sweep

_KINDS = ("physical", "spurious")


def distortion(store: Path, quick: bool, workers: int | None, progress: Progress) -> xr.Dataset:
    vary: dict[str, list] = {
        "scheme.grid": ["tri-b", "tri-c", "hex-c"],
        "mesh.jitter": [0, 0.1, 0.2] if quick else [0, 0.025, 0.05, 0.1, 0.15, 0.2],
        "run.seed": [0] if quick else [0, 1, 2],
    }
    sweeps = [
        sweep(load_case(f"distorted-{kind}"), vary, route="simulation", store=store, workers=workers, progress=progress)
        for kind in _KINDS
    ]
    for error in (error for one in sweeps for error in one["error"].values.ravel() if error):
        raise InputError(f"distortion figure: {error}")
    largest = xr.concat(
        [one["max_growth_rate"] for one in sweeps], xr.DataArray(list(_KINDS), dims="kind", name="kind")
    )
    dataset = largest.to_dataset().assign(kind_case=("kind", [one.attrs["case"] for one in sweeps]))
    return dataset.assign_attrs(load_case("distorted-physical").attributes("distortion figure"))
