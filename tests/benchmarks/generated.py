"""The standard search on tables that it was not developed on, small and very large."""

import numpy as np
from sklearn.cluster import KMeans

import kmeans_xl as kx
from tests.benchmarks.common import blobs, heading, row, timed


def unbalanced(rng, n):
    groups = rng.choice(10, n, p=(shares := 0.6 ** np.arange(10)) / shares.sum())
    return rng.normal(size=(n, 4)) * rng.uniform(0.3, 2, 10)[groups, None] + 5 * rng.normal(size=(10, 4))[groups]


KINDS = {
    "Skewed": lambda rng, n: rng.lognormal(sigma=1.2, size=(n, 5)),
    "Unbalanced": unbalanced,
    "Survey scales": lambda rng, n: np.clip(np.round(3 + rng.normal(size=(n, 1)) + rng.normal(size=(n, 8))), 1, 5),
    "60 columns": lambda rng, n: blobs(n, 60, 12, spread=0.5, seed=rng.integers(1 << 30)),
    "No structure": lambda rng, n: rng.random((n, 3)),
}
SHAPES = [(300, 4), (300, 15), (2_000, 8), (2_000, 25), (20_000, 6), (20_000, 15)]


def compare(x, k, starts):
    """Our sum of squares and our time, each as a ratio to scikit-learn's."""
    peer_time, peer = timed(KMeans(k, n_init=starts, random_state=0).fit, x)
    our_time, result = timed(kx.cluster, x, k)
    return result.sse / peer.inertia_, our_time, peer_time


def main():
    rng = np.random.default_rng(2026)
    heading("Against `KMeans(n_init=100)`", "Better", "Equal", "Worse", "Most better", "Most worse", "Time ratio")
    for name, make in KINDS.items():
        ratios, our_times, peer_times = np.array([compare(make(rng, n), k, 100) for n, k in SHAPES]).T
        better, worse = ratios < 1 - 1e-9, ratios > 1 + 1e-9
        extremes = f"{max(1 - ratios.min(), 0):.2%}", f"{max(ratios.max() - 1, 0):.3%}"
        row(
            name,
            better.sum(),
            (~better & ~worse).sum(),
            worse.sum(),
            *extremes,
            f"{sum(our_times / sum(peer_times)):.2f}",
        )
    heading("1,000,000 x 10, k=8, against `KMeans(n_init=10)`", "Sum of squares ratio", "Seconds", "Time ratio")
    large = {
        "Overlapping groups": lambda: blobs(1_000_000, 10, 8),
        "Heavily overlapping": lambda: blobs(1_000_000, 10, 8, spread=0.6),
        "No groups, normal": lambda: rng.normal(size=(1_000_000, 10)),
        "No groups, lognormal": lambda: rng.lognormal(size=(1_000_000, 10)),
        "No groups, exponential": lambda: rng.exponential(size=(1_000_000, 10)),
        "No groups, uniform": lambda: rng.random((1_000_000, 10)),
    }
    for name, make in large.items():
        ratio, our_time, peer_time = compare(make(), 8, 10)
        row(name, f"{ratio:.6f}", f"{our_time:.2f}", f"{our_time / peer_time:.2f}")
