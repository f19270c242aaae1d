"""`eady check`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from .. import options
from ..options import CaseName, Folder, Force, Settings
from ..terminal import plain_errors, progress_bars

_TOO_FAST = 3  # the exit status for --fail-above


@plain_errors()
def check(
    name: CaseName,
    output: Folder = None,
    settings: Settings = None,
    angles: Annotated[
        str | None,
        typer.Option(metavar="A,B,...", help=f"{options.ANGLES_HELP} The default is four, and the case's own."),
    ] = None,
    shifts: Annotated[
        str | None,
        typer.Option(
            metavar="A,B,...", help=f"{options.SHIFTS_HELP} The default is 0,0.25,0.5, but a profile is not shifted."
        ),
    ] = None,
    threshold: Annotated[
        str | None,
        typer.Option(
            metavar="RATE",
            help=f"Slower false growth does not count. {options.RATE_HELP} "
            "The default is 0.01, or 100d with a profile.",
        ),
    ] = None,
    cause: Annotated[bool, typer.Option(help="Look for the cause of false growth.")] = True,
    onset: Annotated[bool, typer.Option(help="Look for the speed at which false growth starts.")] = True,
    remedies: Annotated[bool, typer.Option(help="Look for changes that stop false growth.")] = True,
    confirm: Annotated[bool, typer.Option(help="Check the fastest mode with a simulation.")] = True,
    as_json: Annotated[bool, typer.Option("--json", help="Print the verdict as JSON, in SI units.")] = False,
    fail_above: Annotated[
        str | None,
        typer.Option(
            metavar="RATE", help="Exit with status 3 if false growth is faster than this, given as for --threshold."
        ),
    ] = None,
    force: Force = False,
) -> None:
    """Find a case's false growth, its cause and its remedies."""
    case = options.load(name, settings)
    folder = output or Path(f"{Path(name).stem}-check")
    flow_angles = options.numbers(angles, "--angles") if angles is not None else []
    flow_shifts = options.numbers(shifts, "--shifts") if shifts is not None else []
    from eady import analysis
    from eady.analysis.datasets.verdict import summary
    from eady.analysis.verdict.thresholds import growth_rate

    from ..outputs import Outputs
    from ..reports import report

    too_fast = None if fail_above is None else growth_rate(case, fail_above, "--fail-above")
    outputs = Outputs.with_picture(folder / "check.nc", None, force)
    with progress_bars() as progress:
        result = analysis.check(
            case, angles=flow_angles, shifts=flow_shifts, threshold=threshold, source=name, cause=cause, onset=onset,
            remedies=remedies, confirm=confirm, progress=progress,
        )  # fmt: skip
    if as_json:
        typer.echo(json.dumps(summary(result), indent=2))
    else:
        report(result)
    outputs.write(result, quietly=as_json)
    if too_fast is not None and result["spurious_growth_rate"] > too_fast:
        raise typer.Exit(_TOO_FAST)
    raise typer.Exit(0 if result.attrs.get("confirmed", 1) else 1)
