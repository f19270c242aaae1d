"""Label each unstable mode as true, false or mixed."""

from collections.abc import Callable
from functools import partial

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from eady.cases import Case
from eady.cases.water.variables import column_variables
from eady.runtime.progress import Progress, silent

from ..bridge.problem import need_layers, set_up
from ..datasets.variables import variable
from ..fourier.labels.budget import layer_energies
from ..fourier.labels.diagnosis import Diagnoser, Diagnosis
from ..fourier.solvers.fastest import solve_all
from .analyze import fourier_spectrum

SAMPLES = 100  # along an axis


def modes(
    case: Case,
    *,
    axis: str | None = None,
    wavevectors: ArrayLike | None = None,
    samples: int = SAMPLES,
    progress: Progress = silent,
) -> xr.Dataset:
    """The spectrum of `analyze`, with a `label` for its fastest mode and a full account of each unstable one.

    Variables along `mode` list the modes of a wavevector from the fastest down, padded with NaN or "".
    """
    need_layers(case, "false modes")
    system, k = set_up(case, axis, wavevectors, samples)
    case = system.case
    found = solve_all(system, k, partial(Diagnoser(case), system), progress, "Modes")
    most = max(1, *(len(one.values) for one in found))

    def table(of: Callable[[Diagnosis], np.ndarray], blank: object = np.nan, kind: object = float) -> np.ndarray:
        rows = [of(one) for one in found]
        padded = np.full((len(rows), most, *rows[0].shape[1:]), blank, kind)  # type: ignore[call-overload]
        for padded_row, row in zip(padded, rows, strict=True):
            padded_row[: len(row)] = row
        return padded

    each = ("wavevector", "mode")
    labels = table(lambda one: one.labels, "", "U8")
    kinetic = table(lambda one: layer_energies(system, one.vectors)[0], kind=np.float32)
    potential = table(lambda one: layer_energies(system, one.vectors)[1], kind=np.float32)
    return fourier_spectrum(system, k, np.array([one.leader for one in found]), axis, "modes").assign(
        label=variable(
            "wavevector", np.where(labels[:, 0] == "", "stable", labels[:, 0]), "label of the fastest mode", None
        ),
        ideal_growth_rate=variable(
            "wavevector", [one.ideal_growth for one in found], "fastest growth in the continuous equations"
        ),
        mode_label=variable(each, labels, "physical (a true mode), spurious (a false one) or mixed", None),
        mode_growth_rate=variable(each, table(lambda one: one.values.real), "growth rate"),
        mode_true_growth_rate=variable(
            each, table(lambda one: one.true_rate), "growth rate of the same mode in the continuous equations, or 0"
        ),
        mode_frequency=variable(each, table(lambda one: -one.values.imag), "frequency"),
        budget=variable(
            (*each, "term"),
            table(lambda one: np.stack(list(one.budget.values()), 1)),
            "each term's part of the growth rate",
        ),
        numerical_share=variable(
            each, table(lambda one: one.numerical), "share of the energy supply that comes from errors", "1"
        ),
        geometric_share=variable(
            each, table(lambda one: one.geometric), "share of energy in patterns within a cell", "1"
        ),
        overlap=variable(each, table(lambda one: one.overlap), "share of energy in true unstable modes", "1"),
        kinetic_profile=variable((*each, "z"), kinetic, "share of energy that is kinetic, in each layer", "1"),
        potential_profile=variable((*each, "z"), potential, "share of energy that is potential, in each layer", "1"),
        term=variable("term", list(found[0].budget), "term of the energy budget", None),
        z=column_variables(case.column)["z"],
    )
