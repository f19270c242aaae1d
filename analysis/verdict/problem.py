"""The eigenproblems of one case in one flow, as a search sees them: the scheme's, and the continuous one."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, NamedTuple, Protocol

import numpy as np

from eady.cases import Case
from eady.cases.catalogue import IDEAL
from eady.runtime.threads import in_parallel

from ..fourier.labels.diagnosis import Diagnoser, Diagnosis, energetics
from ..fourier.solvers.modes import Modes, Solve, finished, moved_mode, nearby_mode
from ..fourier.system import System
from ..fourier.wave import Wave
from ..tolerances import FALSE_PRECISION, PEER, RESOLVED_SPACINGS, TRUE_PRECISION, least_growth
from .region import Region

if TYPE_CHECKING:
    from ..fourier.solvers.roots import Iteration

_WAVES = 8  # that are remembered, with their operators
_SLACK = 0.5  # of the least growth that is listed: the error allowed in a bound where nothing of note grows
_AT_FIRST = 2  # modes of a wavevector that are solved for; the rest only if none of these is of the kind sought


class Flow(NamedTuple):
    angle: float
    shift: float


@dataclass(frozen=True, eq=False)
class Mode:
    """λ = −iω in 1/s at the wavevector `k`. A scheme's mode has a `vector`, and once it is labelled also its `rank`
    among the modes there, and the `source`: the term of the budget that feeds it most."""

    problem: "Problem"
    k: np.ndarray
    value: complex
    vector: np.ndarray = field(default_factory=lambda: np.zeros(0))
    rank: int = 0
    source: str = ""

    @property
    def rate(self) -> float:
        return float(self.value.real)

    @property
    def flow(self) -> Flow:
        physics = self.problem.region.case.physics
        return Flow(physics.flow_angle, physics.flow_shift)

    @property
    def spacings(self) -> float:
        """The wavelength, in spacings of the mesh."""
        return 2 * np.pi / (math.hypot(*self.k) * self.problem.region.case.mesh.spacing or 1e-300)

    def towards(self, other: "Mode") -> "Mode":
        """This mode, or the same one at −k if that is nearer to the `other`."""
        if self.k @ other.k >= 0:
            return self
        return replace(self, k=-self.k, value=self.value.conjugate(), vector=self.vector.conj())

    def likeness(self, other: "Mode") -> float:
        """The share of energy that two of a scheme's modes have in common, at ±k. It is 0 for continuous ones."""
        size = self.problem.system.scales.size if isinstance(self.problem, Discrete) else 0
        own, its = self.vector[:size], other.vector[:size]
        return float(max(abs(np.vdot(own, its)), abs(own @ its)) ** 2)


def rate_of(mode: Mode | None) -> float:
    return mode.rate if mode else 0.0


@dataclass(frozen=True)
class Kind:
    """The modes that a search is for.

    false       whether they are false or true; None for any mode, which then needs no label
    spacings    their shortest and longest wavelength, in spacings of the mesh
    continuous  whether they are the continuous problem's, and not the scheme's
    accepts     a further test
    precision   of a maximum's rate
    """

    false: bool | None
    spacings: tuple[float, float] = (0.0, math.inf)
    continuous: bool = False
    accepts: Callable[[Mode], bool] = bool
    precision: float = FALSE_PRECISION

    def within(self, region: Region) -> Region:
        shortest, longest = self.spacings
        unit = 2 * np.pi / region.case.mesh.spacing
        return replace(region, band=(unit / longest, unit / shortest if shortest else math.inf))


ANY = Kind(None)
FALSE = Kind(True)
TRUE = Kind(False, precision=TRUE_PRECISION)
RESOLVED = replace(TRUE, spacings=(RESOLVED_SPACINGS, math.inf))
UNRESOLVED = replace(TRUE, spacings=(0.0, RESOLVED_SPACINGS))


class Problem(Protocol):
    """Rates are in 1/s. Modes that grow no faster than `slowest` need not be found."""

    region: Region

    def prepare(self, k: np.ndarray, slowest: float) -> None:
        """Let other cores start on the `bounds` that will soon be asked for."""

    def bounds(self, k: np.ndarray, slowest: float) -> np.ndarray:
        """The fastest growth rate of any mode, at each row of `k`."""

    def mode(self, k: np.ndarray, kind: Kind, slowest: float) -> Mode | None:
        """The fastest of a kind."""

    def leader(self, k: np.ndarray) -> Mode | None:
        """The mode that gave the bound, even if it decays, without a label."""

    def continued(self, mode: Mode, k: np.ndarray) -> Mode | None:
        """The mode of the same branch at a `k` nearby, without a label."""


class _Leading(NamedTuple):
    """The first few `modes` that grow faster than `slowest`, and the solver's `state`, from which to find the rest."""

    modes: Modes
    slowest: float
    state: "Iteration | None"


@dataclass(frozen=True)
class _Spectrum:
    """All modes that grow faster than `known_above`, and `labels` for some of their ranks: True for a false mode."""

    found: Diagnosis
    known_above: float
    labels: dict[int, bool]


class Discrete:
    """A scheme's problem. It remembers what it has solved and labelled."""

    def __init__(self, system: System, diagnoser: Callable[[], Diagnoser], axis: str | None = None) -> None:
        self.system = system
        self.region = Region(system.case, system.rotation, axis, periodic=system.case.scheme.grid != IDEAL)
        self._diagnoser = diagnoser
        self._started: dict[bytes, Solve] = {}
        self._leading: dict[bytes, _Leading] = {}
        self._spectra: dict[bytes, _Spectrum] = {}
        self._wave = lru_cache(_WAVES)(lambda *k: system.waves(np.array([k]))[0])

    @property
    def case(self) -> Case:
        return self.system.case

    @cached_property
    def continuous(self) -> "Continuous":
        return Continuous(self._diagnoser(), replace(self.region, periodic=False))

    def wave(self, k: np.ndarray) -> Wave:
        return self._wave(*k)

    def prepare(self, k: np.ndarray, slowest: float) -> None:
        self._start(k, slowest, ahead=True)

    def bounds(self, k: np.ndarray, slowest: float) -> np.ndarray:
        keys = [one.tobytes() for one in k]
        if any(key not in self._leading for key in keys):
            self._start(k, slowest, ahead=len(k) > 1)
            due = {key: solve for key in keys if (solve := self._started.pop(key, None))}
            for (key, solve), modes in zip(due.items(), finished([*due.values()]), strict=True):
                self._leading[key] = _Leading(modes, solve.slowest, solve.state)
        return np.array([self._leading[key].modes[0].real for key in keys])

    def mode(self, k: np.ndarray, kind: Kind, slowest: float) -> Mode | None:
        if self.bounds(k[None], slowest)[0] <= slowest:
            return None
        wave = self.wave(k)
        rank = 0
        spectrum = self._spectra.get(k.tobytes()) or self._first_spectrum(wave)
        while True:
            if rank == len(spectrum.found.values) and spectrum.known_above > slowest:
                spectrum = self._whole_spectrum(wave, slowest, spectrum)
                rank = 0
            found = spectrum.found
            if rank == len(found.values) or found.values[rank].real <= slowest:
                return None
            mode = Mode(self, k, found.values[rank], found.vectors[rank], rank, found.sources[rank])
            if kind.accepts(mode) and (kind.false is None or kind.false == self._label(wave, spectrum, rank)):
                return mode
            rank += 1

    def leader(self, k: np.ndarray) -> Mode | None:
        self.bounds(k[None], math.inf)
        value, values, vectors = self._leading[k.tobytes()].modes
        found = (value, vectors[0]) if len(values) else nearby_mode(self.wave(k), value)
        return found and Mode(self, k, *found)

    def continued(self, mode: Mode, k: np.ndarray) -> Mode | None:
        """`mode` may also be that of a case with slightly other settings."""
        found = moved_mode(self.wave(k), mode.value, mode.vector)
        return found and Mode(self, k, *found)

    def _start(self, k: np.ndarray, slowest: float, ahead: bool) -> None:
        new = {key: one for one in k if (key := one.tobytes()) not in self._leading and key not in self._started}
        waves = self.system.waves(np.array([*new.values()])) if len(new) > 1 else [*map(self.wave, new.values())]
        slack = _SLACK * least_growth(self.case)
        for key, wave in zip(new, waves, strict=True):
            self._started[key] = Solve(wave, slowest, _AT_FIRST, slack=slack, ahead=ahead)

    def _first_spectrum(self, wave: Wave) -> _Spectrum:
        key = wave.wavevector.tobytes()
        modes, slowest, _ = self._leading[key]
        found = energetics(self.system, wave, *modes)
        self._spectra[key] = _Spectrum(found, found.values[-1].real if len(found.values) == _AT_FIRST else slowest, {})
        return self._spectra[key]

    def _whole_spectrum(self, wave: Wave, slowest: float, old: _Spectrum) -> _Spectrum:
        key = wave.wavevector.tobytes()
        found = energetics(self.system, wave, *finished([Solve(wave, slowest, earlier=self._leading[key].state)])[0])
        pairs = enumerate(zip(old.found.values, found.values, strict=False))
        same = {rank for rank, (before, now) in pairs if abs(now - before) < TRUE_PRECISION * now.real}
        labels = {rank: label for rank, label in old.labels.items() if rank in same}
        self._spectra[key] = spectrum = _Spectrum(found, slowest, labels)
        return spectrum

    def _label(self, wave: Wave, spectrum: _Spectrum, rank: int) -> bool:
        if spectrum.found.surely_false[rank]:
            return True
        if rank not in spectrum.labels:
            spectrum.labels[rank] = self._diagnoser().is_false(self.system, wave, spectrum.found, rank)
        return spectrum.labels[rank]


class Continuous:
    """The continuous problem, on the profile as the layers hold it. All of its modes are true."""

    def __init__(self, diagnoser: Diagnoser, region: Region) -> None:
        self.region = region
        self._true_modes = diagnoser.true_modes

    def prepare(self, k: np.ndarray, slowest: float) -> None:
        """This solver is partly Python, and cannot work ahead."""

    def bounds(self, k: np.ndarray, slowest: float) -> np.ndarray:
        return np.array(in_parallel(lambda one: self._true_modes.fastest(one, slowest).real, k))

    def mode(self, k: np.ndarray, kind: Kind, slowest: float) -> Mode | None:
        value = self._true_modes.fastest(k, slowest)
        return Mode(self, k, value) if value.real > slowest else None

    def leader(self, k: np.ndarray) -> None:
        """Only modes that grow can be found."""

    def continued(self, mode: Mode, k: np.ndarray) -> Mode | None:
        """`mode` may also be a scheme's. Its phase speed is kept for a first guess."""
        guess = complex(mode.rate, mode.value.imag * math.hypot(*k) / (math.hypot(*mode.k) or 1))
        value = self._true_modes.truth.nearest(k, guess, PEER * mode.rate)
        return Mode(self, k, value) if value else None
