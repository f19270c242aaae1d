"""One compiled loop that runs a list of `tasks` again and again. It is the only place where kernels start threads."""

import itertools
import time
from collections.abc import Sequence
from typing import Any, NoReturn

import numpy as np
from llvmlite import ir
from numba import extending, njit, prange, types

from .tasks import Call
from .threads import Guarded

_BATCH_SECONDS = 0.02  # The loop returns about this often, because Python sees Ctrl-C only then.


class Plan:
    """Takes its `rounds` of calls in turn, and after the last starts again with the first."""

    def __init__(self, *rounds: Sequence[Call]) -> None:
        self._calls = [call for calls in rounds for call in calls]
        self._words = np.array([word for call in self._calls for word in call.words], np.int64)
        self._starts = np.array([0, *itertools.accumulate(len(call.words) for call in self._calls)], np.int64)
        self._rounds = np.array([0, *itertools.accumulate(map(len, rounds))], np.int64)
        self._turn = np.zeros(1, np.int64)
        self._batch = 1

    @property
    def turn(self) -> int:
        """Which round comes next."""
        return int(self._turn[0])

    def run(self, rounds: int = 1) -> None:
        while rounds > 0:
            count = min(rounds, self._batch)
            start = time.perf_counter()
            _dispatch(self._words, self._starts, self._rounds, self._turn, int(count))
            seconds_per_round = (time.perf_counter() - start + 1e-6) / count
            self._batch = max(1, int(_BATCH_SECONDS / seconds_per_round))
            rounds -= count

    def __reduce__(self) -> NoReturn:
        raise TypeError("a plan holds addresses, and cannot be copied")


def _call(_: Any, words: Any, start: Any, part: Any) -> Any:
    """Run one part of the call whose words begin at `start`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        first = builder.gep(context.make_array(words)(context, builder, arguments[0]).data, [arguments[1]])
        kind = ir.FunctionType(ir.VoidType(), [first.type, arguments[2].type])
        builder.call(builder.inttoptr(builder.load(first), kind.as_pointer()), [first, arguments[2]])
        return context.get_dummy_value()

    return types.void(words, types.int64, types.int64), generate


_run_part: Any = extending.intrinsic(_call)


@Guarded
@njit(parallel=True, cache=True, nogil=True)
def _dispatch(words: np.ndarray, starts: np.ndarray, rounds: np.ndarray, turn: np.ndarray, count: int) -> None:
    for _ in range(count):
        for call in range(rounds[turn[0]], rounds[turn[0] + 1]):
            start = starts[call]
            if words[start + 1] == 1:
                _run_part(words, start, 0)
            else:
                for part in prange(words[start + 1]):
                    _run_part(words, start, part)
        turn[0] = (turn[0] + 1) % (len(rounds) - 1)
