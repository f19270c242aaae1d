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
        str, typer.Option(metavar="RATE", help=f"The false growth to allow. {options.RATE_HELP}")
    ] = "0.01",
    kind: Annotated[
        str,
        typer.Option(
            metavar="NAME",
            help="What to vary: viscosity, diffusivity or both (all biharmonic), harmonic (viscosity), upwinding, "
            "or step (the time step).",
        ),
    ] = "both",
    worst: Annotated[
        bool, typer.Option("--worst", help="Try four directions and three shifts of the flow, not only the case's own.")
    ] = False,
    angles: Annotated[str | None, typer.Option(metavar="A,B,...", help=options.ANGLES_HELP)] = None,
    shifts: Annotated[str | None, typer.Option(metavar="A,B,...", help=options.SHIFTS_HELP)] = None,
    samples: Samples = 100,
    confirm: Annotated[bool, typer.Option(help="Check the answer with a simulation.")] = True,
    picture: Picture = None,
    force: Force = False,
) -> None:
    """Find the least friction that stops false growth.

    With --kind it finds the least upwinding or the longest time step instead.
    """
    case = options.load(name, settings)
    from eady import analysis
    from eady.analysis.verdict import flows

    from ..outputs import Outputs
    from ..reports import report

    flow_angles = options.numbers(angles, "--angles") if angles else flows.usual_angles(case) * worst
    flow_shifts = options.numbers(shifts, "--shifts") if shifts else list(flows.SHIFTS) * worst
    outputs = Outputs(output, picture, force)
    axis = options.axis_name(axis)
    with progress_bars() as progress:
        result = analysis.calibrate(
            case, axis=axis, threshold=threshold, kind=kind, angles=flow_angles, shifts=flow_shifts,
            samples=samples, confirm=confirm, progress=progress,
        )  # fmt: skip
    report(result)
    outputs.write(result)
    raise typer.Exit(0 if result.attrs.get("confirmed", 1) else 1)
