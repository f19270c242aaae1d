"""`eady sweep`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from .. import options
from ..options import Axis, CaseName, File, Force, Picture, Samples, Scheduler, Settings, Workers
from ..terminal import plain_errors, progress_bars

if TYPE_CHECKING:
    from eady.cases import Case


@plain_errors()
def sweep(
    name: CaseName,
    vary: Annotated[list[str], typer.Option(metavar="SECTION.KEY=A,B,...", help="A key and its values. Repeatable.")],
    output: File = None,
    settings: Settings = None,
    route: Annotated[str, typer.Option(metavar="fourier|simulation", help="How to get growth rates.")] = "fourier",
    axis: Axis = None,
    samples: Samples = 64,
    workers: Workers = None,
    scheduler: Scheduler = None,
    picture: Picture = None,
    force: Force = False,
) -> None:
    """Compute growth rates for many values of any keys.

    It writes one file and a picture. Finished cases are kept in the folder FILE.cases, so a second run computes
    only the rest. The exit status is 1 if a case fails.
    """
    case = options.load(name, settings)
    path = output or Path(f"{Path(name).stem}-sweep.nc")
    from eady.analysis.commands import sweep as sweeps

    from ..outputs import Outputs, is_part_of
    from ..reports import report

    pairs = [options.assignment(text, "--vary") for text in vary]
    values = {key: options.listed(text) for key, text in pairs}
    if len(values) < len(pairs):
        raise options.refuse("A key is varied twice. Put all its values in one --vary.")
    plan = sweeps.Plan(case, values, route, axis, samples)
    if spacings := plan.values.get("mesh.spacing"):
        _warn_of_spacings(name, case, spacings, list(plan.values))
    outputs = Outputs.with_picture(path, picture, force or is_part_of(path, plan.keys))
    store = f"{path}.cases"
    with progress_bars() as progress:
        result = sweeps.sweep(
            case, values, route=route, axis=axis, samples=samples, store=store, workers=workers, scheduler=scheduler,
            progress=progress,
        )  # fmt: skip
    report(result)
    outputs.write(result)
    raise typer.Exit(1 if (result["error"] != "").any() else 0)


def _warn_of_spacings(name: str, case: "Case", spacings: list[float], varied: list[str]) -> None:
    """A model would scale its coefficients. Say what they would be at the spacing furthest from the case's."""
    from eady.cases.importers import origin, scaling

    numbers = [spacing for spacing in spacings if isinstance(spacing, float)]
    if numbers and (source := origin(name)):
        furthest = max(numbers, key=lambda spacing: max(spacing / case.mesh.spacing, case.mesh.spacing / spacing))
        scaling.warn_of_keys_left_behind(source, case, furthest, varied)
