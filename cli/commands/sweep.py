"""`eady sweep`."""

from pathlib import Path
from typing import Annotated

import typer

from .. import options
from ..options import Axis, CaseName, File, Force, Picture, Samples, Settings, Workers
from ..terminal import plain_errors, progress_bars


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
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Send the cases to a Dask cluster.")] = None,
    picture: Picture = None,
    force: Force = False,
) -> None:
    """Vary any keys, into one dataset and a picture.

    Finished cases are kept in FILE.cases, and running again does only the rest. Exits with 1 if a case fails.
    """
    case, path = options.load(name, settings), output or Path(f"{Path(name).stem}-sweep.nc")
    from eady.analysis.commands import sweep as sweeps

    from ..outputs import Outputs, is_part_of
    from ..reports import report

    pairs = [options.assignment(text, "--vary") for text in vary]
    values = {key: options.listed(text) for key, text in pairs}
    if len(values) < len(pairs):
        raise options.refuse("A key is varied twice. Put all its values in one --vary.")
    plan = sweeps.Plan(case, values, route, axis, samples)
    outputs, store = Outputs.with_picture(path, picture, force or is_part_of(path, plan.keys)), f"{path}.cases"
    with progress_bars() as progress:
        result = sweeps.sweep(
            case, values, route=route, axis=axis, samples=samples, store=store, workers=workers, scheduler=scheduler,
            progress=progress,
        )  # fmt: skip
    report(result)
    outputs.write(result)
    raise typer.Exit(1 if (result["error"] != "").any() else 0)
