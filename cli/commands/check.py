"""`eady check`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from .. import options
from ..options import CaseName, Folder, Force, Settings
from ..terminal import plain_errors, progress_bars

_TOO_FAST = 3


@plain_errors()
def check(
    name: CaseName,
    output: Folder = None,
    settings: Settings = None,
    angles: Annotated[str | None, typer.Option(metavar="A,B,...", help="Flow angles. By default four.")] = None,
    shifts: Annotated[
        str | None, typer.Option(metavar="A,B,...", help="Flow shifts. By default 0, 0.25, 0.5; with a profile, none.")
    ] = None,
    threshold: Annotated[
        str | None,
        typer.Option(
            metavar="RATE",
            help="The false growth that counts: in M²/N, or an e-folding time like 30d. "
            "By default 0.01; with a profile, 100d.",
        ),
    ] = None,
    cause: Annotated[bool, typer.Option(help="Look for the cause.")] = True,
    onset: Annotated[bool, typer.Option(help="Look for the speed at which false growth starts.")] = True,
    remedies: Annotated[bool, typer.Option(help="Look for remedies.")] = True,
    confirm: Annotated[bool, typer.Option(help="Check the mode with a simulation.")] = True,
    as_json: Annotated[bool, typer.Option("--json", help="Print the verdict as JSON, in SI units.")] = False,
    fail_above: Annotated[
        str | None, typer.Option(metavar="RATE", help="Exit with 3 if false growth exceeds this: in M²/N, or like 30d.")
    ] = None,
    force: Force = False,
) -> None:
    """Give the verdict on a set-up: its false growth, the cause, and what to change."""
    case, folder = options.load(name, settings), output or Path(f"{Path(name).stem}-check")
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
