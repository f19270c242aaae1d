"""`eady run`."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from .. import options
from ..options import CaseName, File, Force, Settings
from ..terminal import plain_errors, progress_bars, say


@plain_errors()
def run(
    name: CaseName,
    output: File = None,
    settings: Settings = None,
    resume: Annotated[
        bool, typer.Option("--resume", help="Continue an existing run. Its run.duration may be longer now.")
    ] = False,
    mode: Annotated[
        str | None, typer.Option(metavar="KX,KY|fastest", help="Start from a Fourier mode instead of noise.")
    ] = None,
    rank: Annotated[int, typer.Option(help="Which mode of that wavevector to take; 0 is the fastest.")] = 0,
    force: Force = False,
) -> None:
    """Simulate from noise, and save the fields over time."""
    case = options.load(name, settings)
    path = output or Path(f"{Path(name).stem}.nc")
    from eady import analysis, model

    from ..reports import report

    initial = None
    if mode is not None:
        wavevector = None if mode.lower() == "fastest" else options.numbers(mode, "--mode", 2)
        initial = partial(analysis.mode_state, wavevector=wavevector, rank=rank)
    elif rank:
        raise options.refuse("--rank chooses among the modes of a wavevector. Give --mode too.")
    with progress_bars() as progress:
        model.run(case, path, resume=resume, force=force, initial=initial, progress=progress).close()
    with analysis.inspect(path) as result:
        report(result)
    say(f"Wrote {path}")
