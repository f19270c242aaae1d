"""`eady validate`."""

from pathlib import Path

import typer

from .. import options
from ..options import Axis, CaseName, Folder, Force, Samples, Settings
from ..terminal import plain_errors, progress_bars


@plain_errors()
def validate(
    name: CaseName,
    output: Folder = None,
    settings: Settings = None,
    axis: Axis = None,
    samples: Samples = 64,
    force: Force = False,
) -> None:
    """Simulate from noise and compare with Fourier analysis.

    It also says how fast the scheme grows true and false modes. The exit status is 1 if the two methods disagree.
    """
    case = options.load(name, settings)
    folder = output or Path(f"{Path(name).stem}-validation")
    from eady import analysis

    from ..outputs import Outputs
    from ..reports import report

    outputs = Outputs.with_picture(folder / "growth.nc", None, force)
    axis = options.axis_name(axis)
    with progress_bars() as progress:
        result = analysis.validate(case, axis=axis, samples=samples, progress=progress)
    report(result)
    outputs.write(result)
    raise typer.Exit(0 if result.attrs["passed"] else 1)
