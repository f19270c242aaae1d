"""`eady analyze`."""

from typing import Annotated

import typer

from .. import options
from ..options import Axis, CaseName, File, Force, Picture, Samples, Settings, Wavevectors
from ..terminal import plain_errors, progress_bars


@plain_errors()
def analyze(
    name: CaseName,
    output: File = None,
    settings: Settings = None,
    axis: Axis = None,
    wavevectors: Wavevectors = None,
    samples: Samples = 200,
    exact: Annotated[
        list[str] | None,
        typer.Option(
            metavar="OPERATOR", help="Use the exact form of this operator, like momentum_advection. Repeatable."
        ),
    ] = None,
    picture: Picture = None,
    force: Force = False,
) -> None:
    """Compute growth rates by Fourier analysis.

    By default it takes all waves that the mesh holds.
    """
    case = options.load(name, settings)
    k = options.wavevectors(wavevectors)
    from eady import analysis

    from ..outputs import Outputs
    from ..reports import report

    outputs = Outputs(output, picture, force)
    axis = options.axis_name(axis)
    with progress_bars() as progress:
        result = analysis.analyze(case, axis=axis, wavevectors=k, samples=samples, exact=exact or (), progress=progress)
    report(result)
    outputs.write(result)
