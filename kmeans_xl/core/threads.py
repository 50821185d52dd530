"""Work on several cores. Jobs are cut the same way whatever their number, so results do not depend on it."""

import functools
import itertools
import os
import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from threading import Thread
from typing import Any, ParamSpec, TypeVar

from threadpoolctl import ThreadpoolController

from kmeans_xl.progress import QUIET_SECONDS, pulse

Job = TypeVar("Job")
Outcome = TypeVar("Outcome")
Arguments = ParamSpec("Arguments")

_NAME = "kmeans_xl"


def thread_count() -> int:
    """The cores that this process may use, or fewer if OMP_NUM_THREADS says so."""
    wanted = os.environ.get("OMP_NUM_THREADS", "")
    return min(len(_cores()), int(wanted)) if wanted.isdecimal() and int(wanted) > 0 else len(_cores())


def start(task: Callable[[], Outcome], pool: ThreadPoolExecutor | None = None) -> Future[Outcome]:
    """Begin the task on a thread of the pool, or on a new one. Where none can start, the caller does it at once."""
    future: Future[Outcome] = Future()

    def work() -> None:
        if future.set_running_or_notify_cancel():
            try:
                future.set_result(task())
            except BaseException as error:  # `result` raises it
                future.set_exception(error)

    try:
        if pool:
            pool.submit(work)
        else:
            Thread(target=work, name=_NAME).start()
    except RuntimeError:
        _pool.cache_clear()  # with the work that it has queued
        if future.cancel():  # unless an older thread of the pool has taken it
            done: Future[Outcome] = Future()
            done.set_result(task())
            return done
    return future


def each(work: Callable[[Job], Outcome], jobs: Sequence[Job], parallel: bool = True) -> list[Outcome]:
    """The outcome of each job, in order."""
    threads = thread_count() if parallel and len(jobs) > 1 else 1
    waiting = list(enumerate(jobs))[::-1]
    outcomes: dict[int, Outcome] = {}

    def drain() -> None:
        while True:
            try:
                number, job = waiting.pop()
            except IndexError:
                return
            outcomes[number] = work(job)
            pulse()

    try:
        if threads > 1:
            _wait_for([start(drain, _pool(os.getpid(), threads)) for _ in range(min(threads, len(jobs)))])
        drain()
    finally:
        waiting.clear()  # after Ctrl+C the threads stop at the end of their current job
    return [outcomes[number] for number in range(len(jobs))]


def in_background(work: Callable[[Job], Outcome], jobs: Iterable[Job], at_once: int) -> Iterator[Outcome]:
    """The outcome of each job, in order. While so many jobs are worked on, the caller makes the next."""
    running: deque[Future[Outcome]] = deque()
    for job in jobs:
        done = [running.popleft().result()] if len(running) == at_once else []
        running.append(start(functools.partial(work, job)))
        yield from done
    yield from (future.result() for future in running)


def one_blas_thread(function: Callable[Arguments, Outcome]) -> Callable[Arguments, Outcome]:
    """Keep matrix products on the calling thread: ours are small, and their rounding must not vary."""

    @functools.wraps(function)
    def limited(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Outcome:
        with _blas().limit(limits=1):
            return function(*arguments, **keywords)

    return limited


@one_blas_thread
def from_both_ends(jobs: Sequence[Callable[[], object]]) -> None:
    """The caller works from the first job on, and one more thread from the last back. A job may call `each`.

    Two jobs that hold Python's lock gain nothing side by side, so those on long arrays should come last.
    """
    waiting = deque(jobs)

    def drain(take: Callable[[], Callable[[], object]]) -> None:
        while True:
            try:
                job = take()
            except IndexError:
                return
            job()

    try:
        helpers = [start(lambda: drain(waiting.pop))] if thread_count() > 1 else []
        drain(waiting.popleft)
        _wait_for(helpers)
    finally:
        waiting.clear()


def _wait_for(futures: list[Future[None]]) -> None:
    for future in futures:
        while not _is_done(future):
            pulse()
        future.result()


def _is_done(future: Future[None]) -> bool:
    with suppress(TimeoutError):
        future.exception(QUIET_SECONDS)
    return future.done()


def _cores() -> list[int]:
    return sorted(os.sched_getaffinity(0)) if sys.platform == "linux" else list(range(os.cpu_count() or 1))


@functools.cache
def _pool(process: int, threads: int) -> ThreadPoolExecutor:
    """One per process, because a forked child inherits a pool without its threads."""
    cores, numbers = _cores(), itertools.count()

    def keep_apart() -> None:
        # Linux tends to wake a thread on the core that woke it, where short jobs then run in turn.
        if sys.platform == "linux":
            with suppress(OSError):
                os.sched_setaffinity(0, cores[next(numbers) % len(cores) :: threads])

    return ThreadPoolExecutor(threads, _NAME, keep_apart)


@functools.cache
def _blas() -> Any:
    return ThreadpoolController().select(user_api="blas")
