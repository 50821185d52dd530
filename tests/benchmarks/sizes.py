"""Size limits on 5,000 rows with k=10, beside the k-means-constrained package at its defaults."""

import numpy as np
from k_means_constrained import KMeansConstrained

import kmeans_xl as kx
from tests.benchmarks.common import blobs, heading, row, timed

TABLES = {
    "Overlapping groups, 2 columns": blobs(5_000, 2, 10, spread=3),
    "Skewed, 5 columns": np.random.default_rng(0).lognormal(size=(5_000, 5)),
    "No structure, 2 columns": np.random.default_rng(0).random((5_000, 2)),
}


def sum_of_squares(x, labels):
    return sum(((x[labels == j] - x[labels == j].mean(axis=0)) ** 2).sum() for j in set(labels))


def main():
    heading("Table", "Rows per cluster", "Sum of squares ratio", "Seconds", "Time ratio")
    for name, x in TABLES.items():
        for low, high in ((500, 500), (400, 600)):
            peer_time, peer = timed(KMeansConstrained(10, size_min=low, size_max=high, random_state=0).fit, x)
            our_time, result = timed(kx.cluster, x, 10, min_size=low, max_size=high)
            ratio = result.sse / sum_of_squares(x, peer.labels_)
            row(name, f"{low} to {high}", f"{ratio:.5f}", f"{our_time:.1f}", f"{our_time / peer_time:.2f}")
