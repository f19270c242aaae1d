"""`eady check`."""

import json
import math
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
    shifts: Annotated[str | None, typer.Option(metavar="A,B,...", help="Flow shifts. By default 0, 0.25, 0.5.")] = None,
    threshold: Annotated[float, typer.Option(help="The false growth that remedies may leave, in M²/N.")] = 0.01,
    remedies: Annotated[bool, typer.Option(help="Look for remedies, which takes most of the time.")] = True,
    confirm: Annotated[bool, typer.Option(help="Check the mode with a simulation.")] = True,
    as_json: Annotated[bool, typer.Option("--json", help="Print the verdict as JSON, in SI units.")] = False,
    fail_above: Annotated[
        float | None, typer.Option(metavar="RATE", help="Exit with 3 if false growth exceeds this, in M²/N.")
    ] = None,
    force: Force = False,
) -> None:
    """Give the verdict on a set-up: its false growth, the cause, and what to change."""
    case, folder = options.load(name, settings), output or Path(f"{Path(name).stem}-check")
    flow_angles = options.numbers(angles, "--angles") if angles is not None else []
    flow_shifts = options.numbers(shifts, "--shifts") if shifts is not None else []
    if fail_above is not None and not 0 <= fail_above < math.inf:
        raise options.refuse(f"--fail-above {fail_above:g} is no growth rate. Give one in M²/N, such as 0.01.")
    from eady import analysis
    from eady.analysis.datasets.verdict import summary

    from ..outputs import Outputs
    from ..reports import report

    outputs = Outputs.with_picture(folder / "check.nc", None, force)
    with progress_bars() as progress:
        result = analysis.check(
            case, angles=flow_angles, shifts=flow_shifts, threshold=threshold, source=name, remedies=remedies,
            confirm=confirm, progress=progress,
        )  # fmt: skip
    if as_json:
        typer.echo(json.dumps(summary(result), indent=2))
    else:
        report(result)
    outputs.write(result, quietly=as_json)
    if fail_above is not None and result["spurious_growth_rate"] > fail_above * case.physics.growth_unit:
        raise typer.Exit(_TOO_FAST)
    raise typer.Exit(0 if result.attrs.get("confirmed", 1) else 1)
