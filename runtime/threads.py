"""Independent pieces of work on all cores."""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager
from functools import cache
from typing import TypeVar

from threadpoolctl import ThreadpoolController

from .limits import cores
from .progress import Progress, silent

Item = TypeVar("Item")
Result = TypeVar("Result")

_libraries = cache(ThreadpoolController)  # Finding them takes as long as a small eigenproblem.


def one_blas_thread() -> AbstractContextManager[object]:
    """Our matrices are too small for BLAS's own threads, which would only compete with ours."""
    return _libraries().limit(limits=1, user_api="blas")


def in_parallel(
    work: Callable[[Item], Result], items: Iterable[Item], progress: Progress = silent, task: str = ""
) -> list[Result]:
    """`work` for each item, in their order. Threads gain only where it releases Python's global lock."""
    items = list(items)
    threads = min(cores(), len(items))
    results = []
    with one_blas_thread(), ThreadPoolExecutor(max(threads, 1)) as pool:
        for result in pool.map(work, items) if threads > 1 else map(work, items):
            results.append(result)
            progress(task, len(results), len(items))
    return results
