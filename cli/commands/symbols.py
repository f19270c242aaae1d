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
        list[str] | None,
        typer.Option("--operator", metavar="NAME", help="An operator, like gradient. The default is all. Repeatable."),
    ] = None,
    settings: Settings = None,
    wavevectors: Wavevectors = None,
    closed_form: Annotated[bool, typer.Option("--closed-form", help="Print the formula too.")] = False,
    latex: Annotated[bool, typer.Option("--latex", help="Print formulas as LaTeX.")] = False,
    series: Annotated[
        int | None, typer.Option(metavar="N", help="Print the Taylor series up to the spacing's Nth power.")
    ] = None,
    probe: Annotated[
        bool, typer.Option("--probe", help="Measure the symbols from the simulation's operators.")
    ] = False,
    output: File = None,
    force: Force = False,
) -> None:
    """Print the Fourier symbols of a scheme's operators.

    A symbol is the matrix by which an operator multiplies the amplitudes of a plane wave.
    """
    case = options.load(name, settings)
    k = options.wavevectors(wavevectors)
    from eady import analysis

    from .. import reports
    from ..outputs import Outputs

    outputs = Outputs(output, None, force)
    formula = closed_form or (latex and series is None)
    result = analysis.symbols(case, operators or (), wavevectors=k, closed_form=formula, series=series, probe=probe)
    reports.report(result.assign_attrs(latex=latex))
    outputs.write(result)
