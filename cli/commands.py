"""The commands."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from . import options
from .options import Axis, CaseName, File, Folder, Force, Picture, Samples, Settings, Wavevectors, Workers
from .terminal import plain_errors, progress_bars, say, table

app = typer.Typer(
    help="Does your scheme grow the right instabilities, and which false ones does it add? "
    "Start with: eady validate baroclinic",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        say(f"eady {version('eady')}")
        raise typer.Exit


@app.callback()
def _common(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    pass


@app.command()
@plain_errors()
def cases(name: Annotated[str | None, typer.Argument(help="The case to print.")] = None) -> None:
    """List the shipped cases, or print one to start from."""
    from eady.cases import case_text, shipped_cases

    if name:
        typer.echo(case_text(name), nl=False)
    else:
        table(("case", "what it shows"), shipped_cases().items(), left=2)


@app.command()
@plain_errors()
def run(
    name: CaseName,
    output: File = None,
    settings: Settings = None,
    resume: Annotated[bool, typer.Option("--resume", help="Continue the file, also to a longer duration.")] = False,
    mode: Annotated[str | None, typer.Option(metavar="KX,KY|fastest", help="Start from a Fourier mode.")] = None,
    rank: Annotated[int, typer.Option(help="Which mode of that wavevector; 0 is the fastest.")] = 0,
    force: Force = False,
) -> None:
    """Integrate from noise, and save fields and energy over time."""
    case, path = options.load(name, settings), output or Path(f"{Path(name).stem}.nc")
    from eady import analysis, model

    from .reports import report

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


@app.command()
@plain_errors()
def analyze(
    name: CaseName,
    output: File = None,
    settings: Settings = None,
    axis: Axis = None,
    wavevectors: Wavevectors = None,
    samples: Samples = 200,
    exact: Annotated[
        list[str] | None, typer.Option(metavar="OPERATOR", help="Replace a symbol by its exact limit. Repeatable.")
    ] = None,
    picture: Picture = None,
    force: Force = False,
) -> None:
    """Fourier growth rates, by default at all the mesh's wavevectors."""
    case, k = options.load(name, settings), options.wavevectors(wavevectors)
    from eady import analysis

    from .outputs import Outputs
    from .reports import report

    outputs, axis = Outputs(output, picture, force), options.axis_name(axis)
    with progress_bars() as progress:
        result = analysis.analyze(case, axis=axis, wavevectors=k, samples=samples, exact=exact or (), progress=progress)
    report(result)
    outputs.write(result)


@app.command()
@plain_errors()
def validate(
    name: CaseName,
    output: Folder = None,
    settings: Settings = None,
    axis: Axis = None,
    samples: Samples = 64,
    force: Force = False,
) -> None:
    """Simulate from noise and compare with Fourier analysis.

    Exits with 1 if the two disagree.
    """
    case, folder = options.load(name, settings), output or Path(f"{Path(name).stem}-validation")
    from eady import analysis

    from .outputs import Outputs
    from .reports import report

    outputs, axis = Outputs.with_picture(folder / "growth.nc", None, force), options.axis_name(axis)
    with progress_bars() as progress:
        result = analysis.validate(case, axis=axis, samples=samples, progress=progress)
    report(result)
    outputs.write(result)
    raise typer.Exit(0 if result.attrs["passed"] else 1)


@app.command()
@plain_errors()
def inspect(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A file that eady wrote, or an MPAS or ICON mesh.")],
    picture: Picture = None,
    force: Force = False,
) -> None:
    """Say what a file holds, and draw it."""
    from eady import analysis

    from .outputs import Outputs
    from .reports import provenance, report

    with analysis.inspect(file) as result:
        outputs = Outputs(None, picture, force)
        provenance(file, result)
        report(result)
        outputs.write(result)


@app.command()
@plain_errors()
def figures(
    output: Folder = None,
    quick: Annotated[bool, typer.Option("--quick", help="Fewer points and shorter simulations.")] = False,
    only: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="advection, baroclinic, symmetric, quadrilateral or distortion. Repeatable."),
    ] = None,
    workers: Workers = None,
    force: Force = False,
) -> None:
    """Redraw the paper's figures, with simulated points."""
    from eady import analysis

    with progress_bars() as progress:
        folder = output or Path("figures")
        result = analysis.figures(folder, only=only or (), quick=quick, force=force, workers=workers, progress=progress)
    for picture in result["picture"].values:
        say(f"Wrote {picture}, with its numbers beside it")


@app.command()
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

    from . import reports
    from .outputs import Outputs

    outputs, formula = Outputs(output, None, force), closed_form or (latex and series is None)
    result = analysis.symbols(case, operators or (), wavevectors=k, closed_form=formula, series=series, probe=probe)
    reports.report(result.assign_attrs(latex=latex))
    outputs.write(result)


@app.command()
@plain_errors()
def modes(
    name: CaseName,
    output: File = None,
    settings: Settings = None,
    axis: Axis = None,
    wavevectors: Wavevectors = None,
    samples: Samples = 100,
    picture: Picture = None,
    force: Force = False,
) -> None:
    """Label each unstable mode as physical, spurious or mixed."""
    case, k = options.load(name, settings), options.wavevectors(wavevectors)
    from eady import analysis

    from .outputs import Outputs
    from .reports import report

    outputs, axis = Outputs.with_picture(output, picture, force), options.axis_name(axis)
    with progress_bars() as progress:
        result = analysis.modes(case, axis=axis, wavevectors=k, samples=samples, progress=progress)
    report(result)
    outputs.write(result)


@app.command()
@plain_errors()
def calibrate(
    name: CaseName,
    output: File = None,
    settings: Settings = None,
    axis: Axis = None,
    threshold: Annotated[float, typer.Option(help="The spurious growth to allow, in M²/N.")] = 0.01,
    kind: Annotated[str, typer.Option(metavar="both|viscosity|diffusivity", help="What V applies to.")] = "both",
    worst: Annotated[bool, typer.Option("--worst", help="For the worst of four angles and three shifts.")] = False,
    angles: Annotated[str | None, typer.Option(metavar="A,B,...", help="For the worst of these flow angles.")] = None,
    shifts: Annotated[str | None, typer.Option(metavar="A,B,...", help="For the worst of these flow shifts.")] = None,
    samples: Samples = 100,
    confirm: Annotated[bool, typer.Option(help="Check the answer with a simulation.")] = True,
    picture: Picture = None,
    force: Force = False,
) -> None:
    """Find the least dissipation that removes spurious growth."""
    case = options.load(name, settings)
    from eady import analysis

    from .outputs import Outputs
    from .reports import report

    # The lattice repeats every 60° or 90°.
    step = 15 if case.scheme.corners == 3 else 22.5
    flow_angles = options.numbers(angles, "--angles") if angles else [i * step for i in range(4 * worst)]
    flow_shifts = options.numbers(shifts, "--shifts") if shifts else [i * 0.25 for i in range(3 * worst)]
    outputs, axis = Outputs(output, picture, force), options.axis_name(axis)
    with progress_bars() as progress:
        result = analysis.calibrate(
            case, axis=axis, threshold=threshold, kind=kind, angles=flow_angles, shifts=flow_shifts,
            samples=samples, confirm=confirm, progress=progress,
        )  # fmt: skip
    report(result)
    outputs.write(result)
    raise typer.Exit(0 if result.attrs.get("confirmed", 1) else 1)


@app.command()
@plain_errors()
def sweep(
    name: CaseName,
    vary: Annotated[list[str], typer.Option(metavar="SECTION.KEY=A,B,...", help="A key and its values. Repeatable.")],
    output: File = None,
    settings: Settings = None,
    route: Annotated[str, typer.Option(metavar="fourier|simulation", help="How to get growth rates.")] = "fourier",
    axis: Axis = None,
    samples: Samples = 64,
    workers: Workers = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Send the cases to a Dask cluster.")] = None,
    picture: Picture = None,
    force: Force = False,
) -> None:
    """Vary any keys, into one dataset and a picture.

    Finished cases are kept in FILE.cases, and running again does only the rest. Exits with 1 if a case fails.
    """
    case, path = options.load(name, settings), output or Path(f"{Path(name).stem}-sweep.nc")
    from eady.analysis import sweeps

    from .outputs import Outputs, is_part_of
    from .reports import report

    pairs = [options.assignment(text, "--vary") for text in vary]
    values = {key: [options.unquoted(value) for value in listed.split(",")] for key, listed in pairs}
    if len(values) < len(pairs):
        raise options.refuse("A key is varied twice. Put all its values in one --vary.")
    plan = sweeps.Plan(case, values, route, axis, samples)
    outputs, store = Outputs.with_picture(path, picture, force or is_part_of(path, plan.keys)), f"{path}.cases"
    with progress_bars() as progress:
        result = sweeps.sweep(
            case, values, route=route, axis=axis, samples=samples, store=store, workers=workers, scheduler=scheduler,
            progress=progress,
        )  # fmt: skip
    report(result)
    outputs.write(result)
    raise typer.Exit(1 if (result["error"] != "").any() else 0)
