"""How often each effort reaches the best known sum of squares, beside scikit-learn."""

import numpy as np
import pandas as pd
from sklearn.cluster import KMeans

import kmeans_xl as kx
from tests.benchmarks.common import heading, row, timed
from tests.support import SHARED

FOLDER = SHARED / "data/optima"


def peer(starts):
    return lambda x, k, seed: KMeans(k, n_init=starts, random_state=seed).fit(x).inertia_


def ours(effort):
    return lambda x, k, seed: kx.cluster(x, k, effort=effort, seed=seed).sse


def main():
    if not FOLDER.is_dir():
        print("Skipped: the reference data is not at ../shared.")
        return
    cases = pd.read_csv(FOLDER / "optima.csv")
    tables = {name: pd.read_csv(FOLDER / f"{name}.csv").to_numpy(float) for name in set(cases.dataset)}
    contestants = [
        ("`KMeans(n_init=100)`", peer(100), 2),
        ("`KMeans(n_init=10)`", peer(10), 5),
        ("`quick`", ours("quick"), 5),
        ("`standard`", ours("standard"), 5),
        ("`thorough`", ours("thorough"), 2),
    ]
    heading("Method", "Seeds", f"Reaches, of {len(cases)}", "Worst miss", "Seconds", "Time ratio")
    yardstick = None
    for name, method, seeds in contestants:
        runs = np.array(
            [[timed(method, tables[c.dataset], c.k, seed) for c in cases.itertuples()] for seed in range(seeds)]
        )
        misses = runs[..., 1] / cases.best_known_sse.to_numpy() - 1
        reached = misses <= cases.rel_tol.to_numpy()
        seconds = runs[..., 0].sum() / seeds
        yardstick = yardstick or seconds
        worst = "none" if reached.all() else f"{misses[~reached].max():.2%}"
        row(name, seeds, f"{reached.sum() / seeds:.1f}", worst, f"{seconds:.1f}", f"{seconds / yardstick:.2f}")
