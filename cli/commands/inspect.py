"""`eady inspect`."""

from pathlib import Path
from typing import Annotated

import typer

from ..options import Force, Picture
from ..terminal import plain_errors


@plain_errors()
def inspect(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A file that eady wrote, or an MPAS or ICON mesh.")],
    picture: Picture = None,
    force: Force = False,
) -> None:
    """Say what a file holds, and draw it."""
    from eady import analysis

    from ..outputs import Outputs
    from ..reports import provenance, report

    with analysis.inspect(file) as result:
        outputs = Outputs(None, picture, force)
        provenance(file, result)
        report(result)
        outputs.write(result)
