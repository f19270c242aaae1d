"""Vary any keys of a case, and gather the spectra into one dataset."""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from eady.cases import Case, InputError
from eady.cases.loader import PATH_KEYS, from_settings, varied
from eady.cases.schema import canonical_key
from eady.runtime.errors import choose
from eady.runtime.paths import PathLike, expanded
from eady.runtime.progress import Progress, silent

from ..datasets.sampling import AXES, along
from ..datasets.variables import variable
from ..jobs import Job, run_jobs
from ..simulation.simulate import simulate
from .analyze import analyze

ROUTES = ("fourier", "simulation")
SAMPLES = 64  # along an axis
_MOST_CASES = 100_000


@dataclass(frozen=True)
class SpectrumJob(Job):
    route: str
    axis: str | None
    samples: int

    def run(self) -> xr.Dataset:
        route = analyze if self.route == "fourier" else simulate
        return route(from_settings(self.settings), axis=self.axis, samples=self.samples)


class Plan:
    """The cases of a sweep. One that is invalid, such as tri-c at order 4, stands as its error message."""

    def __init__(
        self, case: Case, vary: Mapping[str, Sequence[Any]], route: str, axis: str | None, samples: int
    ) -> None:
        self.case = case
        self.route = choose(route, ROUTES, "a route")
        self.axis = axis and choose(axis, AXES, "an axis")
        along(case, case.physics.direction, samples)
        given = {canonical_key(key): list(values) for key, values in vary.items()}
        self.shape = tuple(map(len, given.values()))
        if not given or len(given) < len(vary) or not 0 < math.prod(self.shape) <= _MOST_CASES:
            raise InputError(f"Name each key once, as --vary KEY=A,B, for 1 to {_MOST_CASES} cases in all.")

        self.jobs: list[Job | str] = []
        read: dict[str, dict[int, Any]] = {key: {} for key in given}  # each value as the schema understood it
        for place in itertools.product(*map(range, self.shape)):
            try:
                settings = varied(case, {key: given[key][i] for key, i in zip(given, place, strict=True)}).settings()
            except InputError as error:
                self.jobs.append(str(error))
                continue
            self.jobs.append(SpectrumJob(settings, self.route, self.axis, samples))
            for key, i in zip(given, place, strict=True):
                read[key][i] = settings.get(key)

        # A value that works in no combination is a mistake, and worth stopping for.
        outcomes = np.array(self.jobs, object).reshape(self.shape)
        for dimension, key in enumerate(given):
            for i in set(range(self.shape[dimension])) - read[key].keys():
                raise InputError(str(np.ravel(outcomes.take(i, dimension))[0]))
            if len(set(read[key].values())) < len(read[key]):
                raise InputError(f"{key} is given the same value twice. Remove one.")
        self.values = {
            key: _labels(key, given[key], [values[i] for i in sorted(values)]) for key, values in read.items()
        }

    @property
    def keys(self) -> list[str]:
        return [job.key if isinstance(job, Job) else "" for job in self.jobs]


def _labels(key: str, given: list[Any], understood: list[Any]) -> list[Any]:
    """A dimension's coordinate. Files go by their names as given. If one value is "none", all are text."""
    if key in PATH_KEYS:
        return [_text(value) for value in given]
    return [_text(value) for value in understood] if None in understood else understood


def _text(value: Any) -> str:
    return "none" if value is None else " ".join(map(str, np.ravel(value).tolist()))


def sweep(
    case: Case,
    vary: Mapping[str, Sequence[Any]],
    *,
    route: str = "fourier",
    axis: str | None = None,
    samples: int = SAMPLES,
    store: PathLike | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> xr.Dataset:
    """The spectrum of every combination of the values in `vary`, by the `route` "fourier" or "simulation".

    Each key becomes a dimension, named without its section. Finished cases are kept in the folder `store` and
    not computed again. A case that fails is NaN, with the reason in `error`.
    """
    plan = Plan(case, vary, route, axis, samples)
    valid = [job for job in plan.jobs if isinstance(job, Job)]
    done = iter(run_jobs(valid, None if store is None else expanded(store), workers, scheduler, progress, "Cases"))
    results = [next(done) if isinstance(job, Job) else job for job in plan.jobs]
    spectra = {i: result for i, result in enumerate(results) if not isinstance(result, str)}

    dimensions = [key.partition(".")[2] for key in plan.values]
    coordinates = {
        name: xr.Variable(name, values, {"long_name": key})
        for name, (key, values) in zip(dimensions, plan.values.items(), strict=True)
    }
    attributes = case.attributes("sweep") | {"route": plan.route} | ({"axis": plan.axis} if plan.axis else {})
    dataset = xr.Dataset(coords=coordinates, attrs=attributes)
    longest = max((found["kx"].size for found in spectra.values()), default=1)
    example = next(iter(spectra.values()), xr.Dataset())
    along_waves = [name for name in example if example[name].dims == example["kx"].dims]
    for name in dict.fromkeys(["kx", "ky", "growth_rate", "frequency", *along_waves]):
        table = np.full((len(results), longest), np.nan)
        for i, found in spectra.items():
            if name in found:
                table[i, : found[name].size] = found[name].values
        meaning = example[name].attrs if name in example else {}
        dataset[name] = ((*dimensions, "wavevector"), table.reshape(*plan.shape, longest), meaning)

    def each(values: list[Any], long_name: str, units: str | None) -> xr.Variable:
        return variable(dimensions, np.reshape(values, plan.shape), long_name, units)

    def attribute(name: str) -> list[float]:
        return [spectra[i].attrs[name] if i in spectra else np.nan for i in range(len(results))]

    largest = np.fmax.reduce(dataset["growth_rate"].values, axis=-1)
    return dataset.assign(
        max_growth_rate=each(largest, "largest growth rate", "s-1"),
        growth_unit=each(attribute("growth_unit"), "M2/N", "s-1"),
        cutoff=each(attribute("cutoff"), "cutoff wavenumber", "rad m-1"),
        error=each([result if isinstance(result, str) else "" for result in results], "why the case failed", None),
        fingerprint=each(plan.keys, "hash of the case and the options", None),
    )
