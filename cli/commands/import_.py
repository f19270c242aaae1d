"""`eady import`."""

from pathlib import Path
from typing import Annotated

import typer

from ..options import Force, Settings, overrides
from ..terminal import plain_errors, say


@plain_errors()
def import_(
    paths: Annotated[
        list[Path],
        typer.Argument(
            metavar="FILE_OR_FOLDER...", help="The model's namelists, and its file of levels.", readable=False
        ),
    ],
    settings: Settings = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="CASE.toml", help="The file to write. Without it the case is printed."),
    ] = None,
    finest_spacing: Annotated[
        float | None,
        typer.Option(
            metavar="METRES", help="The finest spacing of an MPAS mesh, if its friction scales with the mesh."
        ),
    ] = None,
    force: Force = False,
) -> None:
    """Make a case from a model's own namelists.

    It reads FESOM2, MPAS-Ocean, Omega and ICON-O. Give the spacing with --set mesh.spacing=METRES, unless MPAS's
    restart file holds it. If several files override a setting, the last one counts.
    """
    from eady.cases import import_case

    imported = import_case(paths, overrides(settings), output, finest_spacing=finest_spacing, force=force)
    if output:
        say(f"Wrote {output}")
    else:
        typer.echo(imported.text.encode(), nl=False)  # A case is UTF-8, whatever the terminal's encoding.
