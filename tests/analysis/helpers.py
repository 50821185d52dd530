"""Run an analysis without going through a door."""

import numpy as np
import pandas as pd

from kmeans_xl.analysis import Result, run
from kmeans_xl.finding import as_table
from kmeans_xl.options import Options


def analyse(data, k, **options):
    return run(as_table(data), Options.of(k=k, **options))


def cluster(data, k, **options):
    return Result(analyse(data, k, **options))


def blobs(seed=0, rows=60, columns=3, groups=3):
    rng = np.random.default_rng(seed)
    values = rng.normal(size=(rows, columns)) + 6 * rng.normal(size=(groups, columns))[np.arange(rows) % groups]
    return pd.DataFrame(values, columns=[f"v{j}" for j in range(columns)])


def mixed(seed=0, rows=60):
    rng = np.random.default_rng(seed)
    return blobs(seed, rows).assign(
        colour=np.array(["red", "green", "blue"])[np.arange(rows) % 3], member=rng.choice(["yes", "no"], rows)
    )


def towns(seed=0, rows=90):
    centres = np.array([[52.2, 0.12], [52.57, -0.24], [52.4, 0.26]])
    values = centres[np.arange(rows) % 3] + np.random.default_rng(seed).normal(0, 0.02, (rows, 2))
    return pd.DataFrame(values, columns=["Latitude", "Longitude"])


def said(result, *parts):
    """The notes that hold all of these pieces of text."""
    return [note for note in result.notes if all(part in note for part in parts)]
