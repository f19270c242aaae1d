"""`eady symbols`."""

from typing import Annotated

import typer

from .. import options
from ..options import CaseName, File, Force, Settings, Wavevectors
from ..terminal import plain_errors


@plain_errors()
def symbols(
    name: CaseName,
    operators: Annotated[
        list[str] | None, typer.Option("--operator", metavar="NAME", help="By default all. Repeatable.")
    ] = None,
    settings: Settings = None,
    wavevectors: Wavevectors = None,
    closed_form: Annotated[bool, typer.Option("--closed-form", help="Print the formula too.")] = False,
    latex: Annotated[bool, typer.Option("--latex", help="Print formulas as LaTeX.")] = False,
    series: Annotated[int | None, typer.Option(metavar="N", help="Expand up to the spacing's Nth power.")] = None,
    probe: Annotated[bool, typer.Option("--probe", help="Read the symbols off the model's kernels.")] = False,
    output: File = None,
    force: Force = False,
) -> None:
    """Print operators' symbols: numbers, formulas or series."""
    case, k = options.load(name, settings), options.wavevectors(wavevectors)
    from eady import analysis

    from .. import reports
    from ..outputs import Outputs

    outputs, formula = Outputs(output, None, force), closed_form or (latex and series is None)
    result = analysis.symbols(case, operators or (), wavevectors=k, closed_form=formula, series=series, probe=probe)
    reports.report(result.assign_attrs(latex=latex))
    outputs.write(result)
