import threading
import zipfile
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest

import kmeans_xl as kx
from kmeans_xl.core import threads
from tests.analysis.helpers import blobs


@pytest.fixture(params=[1, 2])
def cores(request, monkeypatch):
    monkeypatch.setattr(threads, "thread_count", lambda: request.param)
    return request.param


def test_jobs_from_both_ends_are_each_done_once_and_may_use_threads(cores):
    done = []

    def job(number):
        done.append(sum(threads.each(abs, [number, -number])))

    threads.from_both_ends([partial(job, number) for number in range(50)])
    assert sorted(done) == list(range(0, 100, 2))


def test_a_failure_in_the_other_thread_reaches_the_caller(cores):
    begun = threading.Event()

    def fail():
        begun.set()
        raise MemoryError

    with pytest.raises(MemoryError):
        threads.from_both_ends([partial(begun.wait, 10 * (cores - 1)), fail])


@pytest.mark.parametrize("at_once", [1, 2])
def test_jobs_in_the_background_come_back_in_order_and_do_not_pile_up(at_once):
    jobs = iter(range(0, -9, -1))
    outcomes = threads.in_background(abs, jobs, at_once)
    assert next(outcomes) == 0
    assert next(jobs) == -at_once - 1
    assert list(outcomes) == [number for number in range(1, 9) if number != at_once + 1]


def refuse(thread):
    raise RuntimeError("can't start new thread")


def test_a_task_begins_on_another_thread_or_else_on_the_callers(monkeypatch):
    assert threads.start(threading.current_thread).result() is not threading.current_thread()
    monkeypatch.setattr(threading.Thread, "start", refuse)
    assert threads.start(threading.current_thread).result() is threading.current_thread()


def test_a_task_that_a_pool_refused_is_not_done_again_when_it_gets_a_thread(monkeypatch):
    done = []
    with ThreadPoolExecutor(1) as pool:
        with monkeypatch.context() as patch:
            patch.setattr(threading.Thread, "start", refuse)
            threads.start(partial(done.append, "first"), pool)
        threads.start(partial(done.append, "second"), pool)
    assert done == ["first", "second"]


@pytest.mark.parametrize("name", ["shops.xlsx", "shops.csv"])
def test_a_report_is_the_same_where_no_thread_can_start(name, tmp_path, monkeypatch):
    """As under Pyodide."""
    monkeypatch.setattr(threads, "thread_count", lambda: 2)
    monkeypatch.setattr("kmeans_xl.report.report._MANY_ROWS", 1)
    data, source = blobs(rows=300), tmp_path / name
    (data.to_csv if name.endswith("csv") else data.to_excel)(source, index=False)

    def sheets(output):
        with zipfile.ZipFile(kx.analyze(source, k=3, output=tmp_path / output).output) as book:
            return {part: book.read(part) for part in book.namelist() if part.startswith("xl/worksheets/sheet")}

    with_threads = sheets("with.xlsx")
    threads._pool.cache_clear()
    monkeypatch.setattr(threading.Thread, "start", refuse)
    assert len(with_threads) == 2
    assert sheets("without.xlsx") == with_threads
