"""Work on several cores. Jobs are cut the same way whatever their number, so results do not depend on it."""

import functools
import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, ParamSpec, TypeVar

from threadpoolctl import ThreadpoolController

Job = TypeVar("Job")
Outcome = TypeVar("Outcome")
Arguments = ParamSpec("Arguments")


def thread_count() -> int:
    """The cores that this process may use, or fewer if OMP_NUM_THREADS says so."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    wanted = os.environ.get("OMP_NUM_THREADS", "")
    return min(cores, int(wanted)) if wanted.isdecimal() and int(wanted) > 0 else cores


def each(work: Callable[[Job], Outcome], jobs: Sequence[Job], parallel: bool = True) -> list[Outcome]:
    """The outcome of each job, in order. Where threads cannot start, the caller does all the work."""
    helpers = min(thread_count(), len(jobs)) - 1 if parallel else 0
    if helpers < 1:
        return [work(job) for job in jobs]
    waiting = list(enumerate(jobs))[::-1]
    outcomes: dict[int, Outcome] = {}

    def drain() -> None:
        while True:
            try:
                number, job = waiting.pop()
            except IndexError:
                return
            outcomes[number] = work(job)

    futures = []
    try:
        try:
            futures = [_pool(os.getpid()).submit(drain) for _ in range(helpers)]
        except RuntimeError:
            _pool.cache_clear()
        drain()
    finally:
        waiting.clear()  # after Ctrl+C the helpers stop at the end of their current job
        for future in futures:
            if not future.cancel():
                future.result()
    return [outcomes[number] for number in range(len(jobs))]


def one_blas_thread(function: Callable[Arguments, Outcome]) -> Callable[Arguments, Outcome]:
    """Keep matrix products on the calling thread: ours are small, and their rounding must not vary."""

    @functools.wraps(function)
    def limited(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Outcome:
        with _blas().limit(limits=1):
            return function(*arguments, **keywords)

    return limited


@functools.cache
def _pool(process: int) -> ThreadPoolExecutor:
    """One per process, because a forked child inherits a pool without its threads."""
    return ThreadPoolExecutor(os.cpu_count(), thread_name_prefix="kmeans_xl")


@functools.cache
def _blas() -> Any:
    return ThreadpoolController().select(user_api="blas")
