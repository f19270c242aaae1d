"""Hold a scheme's unstable modes against the true ones."""

import numpy as np

from eady.cases import Case
from eady.cases.runtime.progress import Progress, silent

from ..fourier.diagnosis import STRETCHES, Diagnosis, IdealModes, diagnose, ideal_modes
from ..fourier.solvers.fastest import solve_all
from ..fourier.system import System
from .problem import ideal


class Diagnoser:
    """Diagnoses wavevectors, and remembers the ideal modes, which depend on neither scheme nor dissipation."""

    def __init__(self, case: Case) -> None:
        self._ideal = ideal(case), ideal(case.updated({"scheme.layers": min(2 * case.scheme.layers, 512)}))
        self._known: dict[bytes, IdealModes] = {}

    def _peers(self, wavevector: np.ndarray) -> IdealModes:
        key = wavevector.tobytes()
        if key not in self._known:
            nearby = np.outer(STRETCHES, wavevector)
            self._known[key] = list(map(ideal_modes, *(system.waves(nearby) for system in self._ideal)))
        return self._known[key]

    def __call__(self, system: System, k: np.ndarray, progress: Progress = silent) -> list[Diagnosis]:
        return solve_all(
            system, k, lambda wave: diagnose(system, wave, self._peers(wave.wavevector)), progress, "Modes"
        )
