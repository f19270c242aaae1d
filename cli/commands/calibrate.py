"""`eady calibrate`."""

from typing import Annotated

import typer

from .. import options
from ..options import Axis, CaseName, File, Force, Picture, Samples, Settings
from ..terminal import plain_errors, progress_bars


@plain_errors()
def calibrate(
    name: CaseName,
    output: File = None,
    settings: Settings = None,
    axis: Axis = None,
    threshold: Annotated[
        str, typer.Option(metavar="RATE", help="The spurious growth to allow: in M²/N, or an e-folding time like 30d.")
    ] = "0.01",
    kind: Annotated[
        str,
        typer.Option(metavar="NAME", help="What to vary: both, viscosity, diffusivity, harmonic, upwinding or step."),
    ] = "both",
    worst: Annotated[bool, typer.Option("--worst", help="For the worst of four angles and three shifts.")] = False,
    angles: Annotated[str | None, typer.Option(metavar="A,B,...", help="For the worst of these flow angles.")] = None,
    shifts: Annotated[str | None, typer.Option(metavar="A,B,...", help="For the worst of these flow shifts.")] = None,
    samples: Samples = 100,
    confirm: Annotated[bool, typer.Option(help="Check the answer with a simulation.")] = True,
    picture: Picture = None,
    force: Force = False,
) -> None:
    """Find the least dissipation, or the longest step, without spurious growth."""
    case = options.load(name, settings)
    from eady import analysis
    from eady.analysis.verdict import flows

    from ..outputs import Outputs
    from ..reports import report

    flow_angles = options.numbers(angles, "--angles") if angles else flows.usual_angles(case) * worst
    flow_shifts = options.numbers(shifts, "--shifts") if shifts else list(flows.SHIFTS) * worst
    outputs, axis = Outputs(output, picture, force), options.axis_name(axis)
    with progress_bars() as progress:
        result = analysis.calibrate(
            case, axis=axis, threshold=threshold, kind=kind, angles=flow_angles, shifts=flow_shifts,
            samples=samples, confirm=confirm, progress=progress,
        )  # fmt: skip
    report(result)
    outputs.write(result)
    raise typer.Exit(0 if result.attrs.get("confirmed", 1) else 1)
