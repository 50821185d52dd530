"""What the benchmarks share: generated tables, a stopwatch and a table printer."""

import time

import numpy as np


def blobs(n, d, k, spread=1.5, seed=0):
    """k normal groups of deviation 1, whose centres have deviation `spread`: they overlap."""
    rng = np.random.default_rng(seed)
    return rng.normal(size=(n, d)) + (spread * rng.normal(size=(k, d)))[rng.integers(k, size=n)]


def timed(function, *arguments, repeats=1, **keywords):
    """The shortest wall time of a few calls, and the last result."""
    times = []
    for _ in range(repeats):
        if repeats > 1:
            time.sleep(0.3)  # the threads of the previous contestant spin for a moment before they sleep
        start = time.perf_counter()
        result = function(*arguments, **keywords)
        times.append(time.perf_counter() - start)
    return min(times), result


def heading(*names):
    print()
    row(*names)
    row(*["---"] * len(names))


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
