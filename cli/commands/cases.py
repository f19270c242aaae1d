"""`eady cases`."""

from typing import Annotated

import typer

from ..terminal import plain_errors, table


@plain_errors()
def cases(name: Annotated[str | None, typer.Argument(help="The case to print.")] = None) -> None:
    """List the shipped cases, or print one to start from."""
    from eady.cases import case_text, shipped_cases

    if name:
        typer.echo(case_text(name), nl=False)
    else:
        table(("case", "what it shows"), shipped_cases().items(), left=2)
