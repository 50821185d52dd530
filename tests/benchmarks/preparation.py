"""How well `segment` recovers published groupings, beside the numbers as they are and z-scores; and what it costs.

python -m tests.benchmarks.preparation [--given-k]
"""

import argparse
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from sklearn.metrics import adjusted_rand_score

import kmeans_xl as kx
from kmeans_xl.columns import make_plan
from kmeans_xl.finding import as_table
from kmeans_xl.options import Options
from tests.benchmarks.common import blobs, heading, row
from tests.support import SHARED

WAYS = {"Unscaled": {}, "z-scores": {"scale": "zscore"}, "segment": {"prepare": "auto"}}


def published(folder):
    """Each table's name, its data, and its reference groupings, in which 0 marks noise."""
    for path in sorted((SHARED / "data/labelled" / folder).glob("*.csv")):
        frame = pd.read_csv(path)
        references = frame.filter(regex=r"^label\d+$")
        yield path.stem, frame.drop(columns=references.columns), references.to_numpy().T


def generated(tables=24):
    """Groups in columns of unrelated units: in turn as they are, skewed, and beside a yes/no that means nothing."""
    for seed in range(tables):
        rng = np.random.default_rng(seed)
        k, d = rng.integers(2, 6), rng.integers(3, 9)
        groups = rng.integers(k, size=400)
        x = rng.normal(size=(400, d)) + 2 * rng.normal(size=(k, d))[groups]
        skewed = (rng.random(d) < 0.6) & (seed % 3 > 0)
        frame = pd.DataFrame(np.where(skewed, np.exp(x / 2), x + 10) * 10 ** rng.uniform(-1, 3, d)).add_prefix("x")
        if seed % 3 == 2:
            frame.insert(0, "member", rng.integers(2, size=400))
        yield seed, frame, [groups + 1]


def agreement(data, references, given_k, options):
    """The adjusted Rand index with the reference that fits best."""
    ks = [len(set(reference) - {0}) if given_k else "auto" for reference in references]
    labels = {k: kx.cluster(data, k, **options).labels.to_numpy(int, na_value=0) for k in set(ks)}
    return max(adjusted_rand_score(each[each > 0], labels[k][each > 0]) for k, each in zip(ks, references, strict=True))


def recovery(title, tables, givens, each_table=False):
    heading(title, *(f"{way}, k {'given' if given else 'chosen'}" for given in givens for way in WAYS))
    scores = []
    for name, data, references in tables:
        scores.append([agreement(data, references, given, options) for given in givens for options in WAYS.values()])
        if each_table:
            row(name, *(f"{score:.3f}" for score in scores[-1]))
    row(f"Mean of {len(scores)}", *(f"{score:.3f}" for score in np.mean(scores, axis=0)))


def processor_time(function, *arguments, **keywords):
    start = time.process_time()
    function(*arguments, **keywords)
    return time.process_time() - start


def cost():
    heading("Rows x 8, k = 5", "analyze, CPU s", "segment over analyze", "Deciding, CPU s")
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "report.xlsx")
        kx.segment(blobs(100, 8, 5), 5, output=output)  # imports are not timed
        for n in 2_000, 50_000, 1_000_000:
            data = pd.DataFrame(np.exp(blobs(n, 8, 5) / 2) * 10.0 ** np.arange(8)).add_prefix("x")
            plain = processor_time(kx.analyze, data, 5, output=output)
            prepared = processor_time(kx.segment, data, 5, output=output, data_sheet=False)
            deciding = processor_time(make_plan, as_table(data), Options.of(prepare="auto"))
            row(f"{n:,}", f"{plain:.2f}", f"{prepared / plain:.2f}", f"{deciding:.2f}")


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("--given-k", action="store_true", help="skip the runs that choose k")
    givens = [True] if parser.parse_args().given_k else [True, False]
    if SHARED.is_dir():
        recovery("Real tables", published("real"), givens, each_table=True)
        recovery("Shapes", published("shapes"), [True])
    recovery("Generated tables", generated(), [True])
    cost()


if __name__ == "__main__":
    main()
