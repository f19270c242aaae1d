"""`eady inspect`."""

import math
from pathlib import Path
from typing import Annotated

import typer

from .. import options
from ..options import Force, Settings
from ..terminal import plain_errors, progress_bars, say


@plain_errors()
def inspect(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="A result, a mesh, a profile, a model's levels, or a case.")
    ],
    picture: Annotated[
        Path | None, typer.Option("--plot", metavar="PNG|GIF", help="Also draw a picture, or a run's film.")
    ] = None,
    layer: Annotated[int | None, typer.Option(help="The layer of a run to draw: 1 is the top, -1 the bottom.")] = None,
    time: Annotated[
        str | None, typer.Option(metavar="TIME", help="The time of a run to draw: in seconds, or like 20d.")
    ] = None,
    column: Annotated[bool, typer.Option("--column", help="Show a result's water column instead.")] = False,
    settings: Settings = None,
    force: Force = False,
) -> None:
    """Say what a file holds, and draw it."""
    if not picture and (layer is not None or time is not None):
        raise options.refuse("--layer and --time choose what is drawn. Give --plot too.")
    overrides = options.overrides(settings)
    moment = _seconds(time)
    from eady import analysis
    from eady.analysis.datasets.subsets import IncompleteError, needing_all_of

    from ..reports import provenance, report

    with analysis.inspect(file, overrides, column=column) as result:
        if picture:
            from eady.analysis.plots.draw import check_picture

            picture = check_picture(picture, force, film=result.attrs["eady_content"] == "run")
        provenance(file, result)
        try:
            with needing_all_of(result):
                report(result)
        except IncompleteError as error:
            say(f"The summary ends here. {error}")
        if picture:
            with progress_bars() as progress:
                analysis.plot(result, picture, force=force, layer=layer, time=moment, progress=progress)
            say(f"Wrote {picture}")


def _seconds(text: str | None) -> float | None:
    from eady.runtime.units import read_duration

    if text is None:
        return None
    if math.isnan(seconds := read_duration(text)):
        raise options.refuse(f"--time {text!r} is not a time. Write seconds, like 2e6, or days, like 20d.")
    return seconds
