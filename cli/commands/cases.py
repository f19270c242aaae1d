"""`eady cases`."""

from typing import Annotated

import typer

from ..terminal import plain_errors, say, table


@plain_errors()
def cases(name: Annotated[str | None, typer.Argument(help="The case to print.")] = None) -> None:
    """List the cases and profiles that come with eady.

    With a name, it prints that case, as a start for a file of your own.
    """
    from eady.cases import case_text, shipped_cases
    from eady.cases.water.profile import real_profiles

    if name:
        typer.echo(case_text(name), nl=False)
    else:
        table(("case", "what it shows"), shipped_cases().items(), left=2)
        say("\nAny case can run in one of these real currents, with --set physics.profile=NAME:\n")
        table(("profile", "where it is from"), real_profiles().items(), left=2)
