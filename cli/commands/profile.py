"""`eady profile`."""

from pathlib import Path
from typing import Annotated

import typer

from .. import options
from ..options import DataFiles, DataTime, Euler, Force, Picture
from ..terminal import plain_errors


@plain_errors()
def profile(
    files: DataFiles,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="COLUMN.csv", help="The table to write.")
    ] = None,
    at: Annotated[
        str | None, typer.Option(metavar="LON,LAT", help="The place in gridded data, or the nearest of several casts.")
    ] = None,
    levels: Annotated[
        str | None,
        typer.Option(
            metavar="FILE_OR_LIST", help="The layers: a file of a model's levels, or thicknesses like 5*20,10*100."
        ),
    ] = None,
    speed: Annotated[
        float | None, typer.Option(metavar="U", help="Give the column a current of this speed at the surface, in m/s.")
    ] = None,
    cast: Annotated[
        str | None, typer.Option(metavar="NUMBER|NAME", help="Which cast to read, if there are several.")
    ] = None,
    time: DataTime = None,
    euler: Euler = None,
    picture: Picture = None,
    force: Force = False,
) -> None:
    """Make a water column from casts or model output.

    It reads Argo, Sea-Bird, WHP-exchange, ODV, LADCP, CSV, Excel and netCDF casts; data on longitudes and latitudes;
    and the output of FESOM2, MPAS-Ocean, ICON-O and ROMS. The table that it writes goes into physics.profile.
    """
    position = None if at is None else options.position(at)
    angles = None if euler is None else options.numbers(euler, "--euler", 3, "50,15,-90")
    from eady import analysis
    from eady.analysis.plots.draw import check_picture

    from ..reports import profile as report

    if output and picture and output.resolve() == picture.resolve():
        raise options.refuse(f"{output} is named for both the table and the picture. Give the table a .csv name.")
    picture = picture and check_picture(picture, force)
    result = analysis.profile(
        files, output, at=position, levels=levels, speed=speed, cast=cast, time=time, euler=angles, force=force
    )
    if picture:
        analysis.plot(result, picture, force=True)
    report.profile(result, output, picture)
