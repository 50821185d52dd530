"""From a CSV file of sales lines to one row for each customer, beside pandas. Nothing is clustered."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from tests.benchmarks.common import heading, row

PANDAS = """
import pandas as pd

def job(path):
    lines = pd.read_csv(path, parse_dates=["Date"])
    items = lines.groupby("Customer").agg(
        lines=("Amount", "size"), quantity=("Quantity", "sum"), amount=("Amount", "sum"), last=("Date", "max")
    )
    return [len(items), items["amount"].max(), (items["last"].max() - items["last"]).dt.days.sum()]
"""
OURS = """
import kmeans_xl.files.csv_reader
from kmeans_xl.files import read_table
from kmeans_xl.options import Options, ReadOptions
from kmeans_xl.columns.items import reshaped

def job(path):
    items, _ = reshaped(read_table(path, ReadOptions()).table, Options.of(group_by="Customer"))
    amounts, days = (items.columns[items.find(name)].cells.numbers for name in ("Amount", "Date"))
    return [items.n_rows, amounts.max(), days.sum()]
"""
# CPU time, which other work on the machine disturbs least, and the peak memory beyond that of the imports.
STOPWATCH = """
import json, sys, time

def megabytes():
    with open("/proc/self/status") as status:
        return next(int(line.split()[1]) for line in status if line.startswith("VmHWM")) / 1e3

before, start = megabytes(), time.process_time()
answer = job(sys.argv[1])
print(json.dumps([time.process_time() - start, megabytes() - before, list(map(float, answer))]))
"""


def sales(n, times):
    rng = np.random.default_rng(0)
    moments = pd.Timestamp("2023-01-01") + pd.to_timedelta(np.sort(rng.integers(730 * 86_400, size=n)), "s")
    return pd.DataFrame(
        {
            "Invoice": 100_000 + np.arange(n) // 3,
            "Customer": np.char.add("C", rng.integers(n // 20, size=n).astype(str)),
            "Date": moments if times else moments.normalize(),
            "Product": np.char.add("Product ", rng.integers(500, size=n).astype(str)),
            "Quantity": rng.integers(1, 20, size=n),
            "Amount": rng.gamma(2, 30, size=n).round(2),
        }
    )


def measure(script, path):
    command = [sys.executable, "-c", script + STOPWATCH, str(path)]
    return min(json.loads(subprocess.check_output(command)) for _ in range(3))


def main():
    heading("Lines", "Dates", "pandas", "kmeans_xl", "Time ratio to pandas", "Time and memory ratios to a tenth")
    with tempfile.TemporaryDirectory() as folder:
        for times in False, True:
            tenth = None
            for n in 100_000, 1_000_000:
                sales(n, times).to_csv(path := Path(folder, "sales.csv"), index=False)
                theirs, ours = measure(PANDAS, path), measure(OURS, path)
                # With times of day, pandas counts whole periods of 24 hours, and we count calendar days.
                np.testing.assert_allclose(ours[2][: 3 - times], theirs[2][: 3 - times])
                growth = f"{ours[0] / tenth[0]:.1f}, {ours[1] / tenth[1]:.1f}" if tenth else ""
                costs = (f"{seconds:.2f} s, {megabytes:.0f} MB" for seconds, megabytes, _ in (theirs, ours))
                row(f"{n:,}", "with times" if times else "days", *costs, f"{ours[0] / theirs[0]:.1f}", growth)
                tenth = ours
