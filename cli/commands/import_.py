"""`eady import`."""

from pathlib import Path
from typing import Annotated

import typer

from ..options import Force, Settings, assignment, unquoted
from ..terminal import plain_errors, say


@plain_errors()
def import_(
    paths: Annotated[
        list[Path],
        typer.Argument(metavar="FILE_OR_FOLDER...", help="The model's configuration, and its levels.", readable=False),
    ],
    settings: Settings = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="CASE.toml", help="By default the case is printed.")
    ] = None,
    finest_spacing: Annotated[
        float | None, typer.Option(metavar="METRES", help="Of an MPAS mesh whose mixing scales with its density.")
    ] = None,
    force: Force = False,
) -> None:
    """Make a case from a model's own namelists.

    It reads FESOM2, MPAS-Ocean, Omega and ICON-O. Give the spacing with --set mesh.spacing=METRES, unless MPAS's
    restart file holds it. Files of overrides count in the order in which they are named.
    """
    from eady.cases import import_case

    overrides = {key: unquoted(value) for key, value in (assignment(text, "--set") for text in settings or [])}
    imported = import_case(paths, overrides, output, finest_spacing=finest_spacing, force=force)
    if output:
        say(f"Wrote {output}")
    else:
        typer.echo(imported.text.encode(), nl=False)  # A case is UTF-8, whatever the terminal's encoding.
