"""Hold a scheme's unstable modes against the true ones."""

import numpy as np

from eady.cases import Case
from eady.cases.runtime.progress import Progress, silent

from ..fourier.continuous.truth import Truth
from ..fourier.diagnosis import Diagnosis, diagnose
from ..fourier.solvers.fastest import solve_all
from ..fourier.system import System


class Diagnoser:
    def __init__(self, case: Case) -> None:
        self._truth = Truth(case)

    def __call__(self, system: System, k: np.ndarray, progress: Progress = silent) -> list[Diagnosis]:
        return solve_all(system, k, lambda wave: diagnose(system, wave, self._truth), progress, "Modes")
