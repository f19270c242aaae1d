"""The Fourier route's baselines: dense eigenproblems, timed on a sample of the wavevectors."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits
from timing import agree, timed

from eady.analysis.bridge.problem import set_up
from eady.analysis.fourier.wave import Wave
from eady.cases import Case
from eady.runtime.limits import cores


class Dense(NamedTuple):
    """Seconds for all the wavevectors, and at those in `sample` every growth rate, the fastest first.

    `paper` is the paper's method: a full complex eigendecomposition of each in turn, with BLAS on all cores.
    `best` finds eigenvalues alone, with a wavevector to each core.
    """

    paper: float
    best: float
    sample: np.ndarray
    rates: list[np.ndarray]

    @property
    def fastest(self) -> np.ndarray:
        return np.array([rates[0] for rates in self.rates])

    def ratios(self, name: str, seconds: float) -> dict[str, float]:
        return {f"{name}_vs_dense": self.paper / seconds, f"{name}_vs_best_dense": self.best / seconds}


def spread(choices: np.ndarray, count: int) -> np.ndarray:
    """`count` of the `choices`, evenly spaced."""
    return choices[((np.arange(count) + 0.5) * len(choices) / count).astype(int)]


def dense(case: Case, k: np.ndarray, count: int, also: Sequence[int] = ()) -> Dense:
    """From `count` evenly spread ones of the wavevectors `k`, and `also` those of these indices."""
    sample = np.array([*spread(np.arange(len(k)), count), *also])
    waves = set_up(case, None, k, 1)[0].waves(k[sample])
    with threadpool_limits(cores(), "blas"):
        times, rates = zip(*(timed(_decomposed, wave) for wave in waves), strict=True)
    turns = [np.resize(waves[first:], cores()) for first in range(0, len(sample), cores())]
    with threadpool_limits(1, "blas"), ThreadPoolExecutor(cores()) as pool:
        shared, values = zip(
            *(timed(lambda some=some: list(pool.map(_fastest_growth, some))) for some in turns), strict=True
        )
    found = Dense(np.median(times) * len(k), np.median(shared) * len(k) / cores(), sample, list(rates))
    alone = np.array([one for some in values for one in some][: len(sample)])
    agree(alone, found.fastest, 1e-6 * case.physics.growth_unit, "the two dense ways")
    return found


def _fastest_growth(wave: Wave) -> float:
    """numpy lets other threads run only if it has over 500 results, so zero matrices are added."""
    matrix = wave.matrix()[0]
    stack = np.zeros((500 // len(matrix) + 1, *matrix.shape), complex)
    stack[0] = matrix
    return wave.rates(np.linalg.eigvals(stack)[0]).real.max()


def _decomposed(wave: Wave) -> np.ndarray:
    return np.sort(wave.rates(np.linalg.eig(wave.matrix()[0]).eigenvalues).real)[::-1]
