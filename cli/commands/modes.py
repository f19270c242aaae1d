"""`eady modes`."""

from .. import options
from ..options import Axis, CaseName, File, Force, Picture, Samples, Settings, Wavevectors
from ..terminal import plain_errors, progress_bars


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
    """Label each unstable mode as true, false or mixed."""
    case = options.load(name, settings)
    k = options.wavevectors(wavevectors)
    from eady import analysis

    from ..outputs import Outputs
    from ..reports import report

    outputs = Outputs.with_picture(output, picture, force)
    axis = options.axis_name(axis)
    with progress_bars() as progress:
        result = analysis.modes(case, axis=axis, wavevectors=k, samples=samples, progress=progress)
    report(result)
    outputs.write(result)
