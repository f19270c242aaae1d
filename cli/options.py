"""The arguments that commands share, and their parsing."""

import math
import os
import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from eady.cases import Case


def _at_home(path: Path | None) -> Path | None:
    from eady.runtime.paths import expanded

    return path and expanded(path)


def _begin_writing(context: typer.Context, force: bool) -> bool:
    """Runs for every command that writes, since each has --force.

    Until the command ends, it keeps its claims on output names, and the version of a plugin that it loaded first.
    """
    os.environ.setdefault("HDF5_USE_FILE_LOCKING", "FALSE")  # Our claims also work where there are no locks.
    from eady.cases import plugins
    from eady.runtime import claims

    context.with_resource(claims.holding())
    context.with_resource(plugins.as_loaded())
    return force


CaseName = Annotated[str, typer.Argument(metavar="CASE", help="A name from `eady cases`, or a case file in TOML.")]
Settings = Annotated[
    list[str] | None,
    typer.Option(
        "--set", metavar="SECTION.KEY=VALUE", help="Change a key of the case, like scheme.layers=32. Repeatable."
    ),
]
File = Annotated[
    Path | None, typer.Option("--output", "-o", metavar="FILE", callback=_at_home, help="The netCDF file to write.")
]
Folder = Annotated[
    Path | None, typer.Option("--output", "-o", metavar="DIR", callback=_at_home, help="The folder to write into.")
]
Picture = Annotated[Path | None, typer.Option("--plot", metavar="PNG", callback=_at_home, help="Also draw a picture.")]
Force = Annotated[bool, typer.Option("--force", callback=_begin_writing, help="Replace existing output.")]
Axis = Annotated[
    str | None,
    typer.Option(
        metavar="baroclinic|symmetric", help="Take only waves along the flow (baroclinic) or across it (symmetric)."
    ),
]
Samples = Annotated[int, typer.Option(help="How many wavevectors to take with --axis.")]
Wavevectors = Annotated[
    list[str] | None,
    typer.Option("--wavevector", metavar="KX,KY", help="Take only this wavevector, in rad/m. Repeatable."),
]
DataFiles = Annotated[
    list[Path],
    typer.Argument(metavar="FILE...", help="Files of ocean data in any order, or their folder.", readable=False),
]
DataTime = Annotated[
    str | None,
    typer.Option(
        "--time",
        metavar="DATE|NUMBER",
        help="Which time to read, like 1995-03. For gridded data the default is the last.",
    ),
]
Euler = Annotated[
    str | None,
    typer.Option(metavar="A,B,C", help="The Euler angles of FESOM's rotated mesh, if its files do not give them."),
]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Send the work to a Dask cluster.")]
Workers = Annotated[int | None, typer.Option(help="How many processes to start. The default is one for each core.")]

SHIFTS_HELP = (
    "Values of physics.flow_shift to try. It adds a uniform flow: Eady's flow is at rest at mid-depth with 0, "
    "and on the bottom with 0.5."
)
RATE_HELP = "Give an e-folding time like 30d, or a growth rate in units of M²/N = |f|/√Ri."
ANGLES_HELP = "Directions of the flow to try, in degrees from the mesh's rows."


def refuse(message: str) -> Exception:
    from eady.cases import InputError

    return InputError(message)


def assignment(text: str, option: str) -> tuple[str, str]:
    key, _, value = (part.strip() for part in text.partition("="))
    if not key or not value:
        raise refuse(f"{option} {text!r} has no value. Write it like {option} scheme.layers=32.")
    return key, value


def unquoted(value: str) -> str:
    value = value.strip()
    return value[1:-1] if len(value) > 1 and value[0] == value[-1] and value[0] in "'\"" else value


def listed(text: str) -> list[str]:
    """The values between commas. Commas within brackets or quotes belong to their value."""
    pieces = re.findall(r"""(?:^|,)(\s*(?:"[^"]*"|'[^']*'|\[[^]]*\])\s*(?=,|$)|[^,]*)""", text)
    return [unquoted(piece) for piece in pieces]


def overrides(settings: list[str] | None) -> dict[str, str]:
    pairs = (assignment(text, "--set") for text in settings or [])
    return {key: unquoted(value) for key, value in pairs}


def load(name: str, settings: list[str] | None) -> "Case":
    from eady.cases import load_case

    return load_case(name, overrides(settings))


def numbers(text: str, option: str, count: int | None = None, example: str = "") -> list[float]:
    from eady.runtime.numerals import read_number

    try:
        values = [read_number(part) for part in text.split(",")]
    except ValueError:
        values = [math.nan]
    if not all(map(math.isfinite, values)) or count not in (None, len(values)):
        example = example or ("4e-5,0" if count else "0,0.5")
        raise refuse(f"{option} {text!r} is not {count or 'a list of'} finite numbers. Write it like {example}.")
    return values


def position(text: str) -> list[float]:
    """Longitude and latitude. With the letters N, S, E and W, they may stand in either order."""
    from eady.ocean.sphere import read_degrees

    parts = text.split(",")
    degrees = [read_degrees(part) for part in parts]
    if len(parts) != 2 or any(map(math.isnan, degrees)):
        raise refuse(f"--at {text!r} is not a longitude and a latitude. Write it like -71.5,35.5 or 71.5W,35.5N.")
    return degrees[::-1] if re.search("[NS]", parts[0].upper().replace("ST", "")) else degrees


def wavevectors(texts: list[str] | None) -> list[list[float]] | None:
    return [numbers(text, "--wavevector", 2) for text in texts] if texts else None


def axis_name(axis: str | None) -> str | None:
    from eady.analysis.datasets.sampling import AXES
    from eady.runtime.errors import choose

    return None if axis is None else choose(axis, AXES, "an axis")
