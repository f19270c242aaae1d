"""`eady map`."""

from pathlib import Path
from typing import Annotated

import typer

from .. import options
from ..options import CaseName, DataFiles, DataTime, Euler, Folder, Force, Scheduler, Settings, Workers
from ..terminal import plain_errors, progress_bars, say


@plain_errors()
def map_(
    name: CaseName,
    files: DataFiles,
    output: Folder = None,
    settings: Settings = None,
    places: Annotated[int, typer.Option(metavar="N", help="How many places to analyse.")] = 400,
    box: Annotated[
        str | None, typer.Option(metavar="W,E,S,N", help="Take only this region: west, east, south, north, in degrees.")
    ] = None,
    second: Annotated[str | None, typer.Option(metavar="CASE", help="Another case, to draw beside the first.")] = None,
    second_set: Annotated[
        list[str] | None,
        typer.Option(metavar="SECTION.KEY=VALUE", help="A key that differs in the second case, such as a remedy's."),
    ] = None,
    threshold: Annotated[
        str, typer.Option(metavar="TIME", help="False growth counts if it e-folds in less than this time.")
    ] = "100d",
    time: DataTime = None,
    euler: Euler = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    force: Force = False,
) -> None:
    """Show where in an ocean a case grows false modes.

    It reads a climatology or a model's output. If it is interrupted, the same command continues the work.
    The exit status is 1 if a place fails.
    """
    case = options.load(name, settings)
    folder = output or Path(f"{Path(name).stem}-map")
    other = None
    if second or second_set:
        other = options.load(second or name, [*([] if second else settings or []), *(second_set or [])])
    sides = None if box is None else options.numbers(box, "--box", 4, "-80,-40,25,50")
    angles = None if euler is None else options.numbers(euler, "--euler", 3, "50,15,-90")
    from eady import analysis
    from eady.analysis.datasets.growth_map import FAILED, MapSummary

    from ..reports import report

    with progress_bars() as progress:
        result = analysis.growth_map(
            case, files, folder, places=places, box=sides, time=time, euler=angles, threshold=threshold, source=name,
            second=other, second_source=second, workers=workers, scheduler=scheduler, force=force, progress=progress,
        )  # fmt: skip
    report(result)
    summaries = MapSummary.of(result)
    say(f"\nWrote {folder / 'map.nc'} and {folder / 'map.png'}")
    if len(summaries[0].worst):
        say(f"For the cause and the remedies at the worst place, run: eady check {folder / 'worst' / '1.toml'}")
    raise typer.Exit(1 if any(FAILED in summary.remarks() for summary in summaries) else 0)
