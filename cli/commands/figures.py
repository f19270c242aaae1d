"""`eady figures`."""

from pathlib import Path
from typing import Annotated

import typer

from ..options import Folder, Force, Workers
from ..terminal import plain_errors, progress_bars, say


@plain_errors()
def figures(
    output: Folder = None,
    quick: Annotated[bool, typer.Option("--quick", help="Take fewer points and shorter simulations.")] = False,
    only: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME", help="Draw only advection, baroclinic, symmetric, quadrilateral or distortion. Repeatable."
        ),
    ] = None,
    workers: Workers = None,
    force: Force = False,
) -> None:
    """Redraw the figures of Maaß and Danilov (2026)."""
    from eady import analysis

    with progress_bars() as progress:
        folder = output or Path("figures")
        result = analysis.figures(folder, only=only or (), quick=quick, force=force, workers=workers, progress=progress)
    for picture in result["picture"].values:
        say(f"Wrote {picture}, with its numbers beside it")
