"""The names that outside programs are written against. They may grow, and never change."""

import inspect
import re
import subprocess
import sys
from pathlib import Path

import pytest

import kmeans_xl as kx
from kmeans_xl import options
from kmeans_xl.cli import main
from kmeans_xl.options import Options

OPTIONS = {
    "columns": None, "exclude": (), "label_column": "auto", "weights": None, "column_weights": None,
    "scale": "none", "missing": "drop", "outliers": "keep", "categories": "ignore", "geo": None,
    "criterion": "trace", "init": "auto", "effort": "standard", "repeats": 10, "max_iter": 300, "tol": 0, "seed": 0,
    "min_size": None, "max_size": None, "classic": False,
    "prepare": "none", "log": (), "describe": (), "names": (), "data_sheet": False, "categorical": (), "ordinal": None,
    "missing_values": (), "exclude_rows": (), "transpose": False, "group_by": None, "aggregate": None, "pivot": None,
    "size_by": None, "pool": (),
}  # fmt: skip
CHOICES = {name: spec.choices for name, spec in options.OPTIONS.items() if spec.choices}
CHOICES["init"] = ("auto", "kmeans++", "kmeans||", "random", "partition", "ward", "first")
FILE_ARGUMENTS = (
    "sheet=None range=None output=None in_place=False encoding=None separator=None decimal=None header=None"
)
FILE_FLAGS = "-o --output --in-place --sheet --range --encoding --separator --decimal --header --no-header"
OPTION_FLAGS = " ".join("--" + name.replace("_", "-") for name in OPTIONS)
FLAGS = {
    "cluster": f"-k --k --json --save-model --no-data-sheet {FILE_FLAGS} {OPTION_FLAGS}",
    "segment": f"-k --k --json --save-model --no-data-sheet {FILE_FLAGS} {OPTION_FLAGS}",
    "rerun": "--sheet -o --output --in-place --json --save-model",
    "predict": f"--json {FILE_FLAGS}",
    "teach": f"-k --k --seed --columns --exclude --label-column {FILE_FLAGS}",
    "demo": "-o --output",
    "install": "--dir",
    "uninstall": "--dir",
    "doctor": "--dir --report",
}
TABLES = {
    "rows": "cluster distance correlation silhouette note",
    "clusters": "size weight sse variance min_distance mean_distance max_distance silhouette description name",
    "described": "All",
    "effects": "measure effect strength",
    "ranges": "min q1 median q3 max share_of_total",
    "rules": "cluster rule rows correct",
    "inertia": "sum_of_squares share",
    "anova": "ms_between ms_within df_between df_within F p",
    "k_range": "sse silhouette calinski_harabasz gap smallest largest stability",
    "stability": "jaccard",
    "summary": "", "correlations": "", "repetitions": "", "iterations": "", "initial_centroids": "",
    "centroid_distances": "", "central_rows": "", "central_distances": "", "members": "", "profile": "", "merges": "",
}  # fmt: skip
DOCS = Path(__file__).parents[1] / "docs"


def public(thing):
    return {name for name in dir(thing) if not name.startswith("_")}


def spelt(function):
    signature = inspect.signature(function)
    bare = [parameter.replace(annotation=parameter.empty) for parameter in signature.parameters.values()]
    return str(inspect.Signature(bare)).strip("()").replace(",", "")


def test_the_packages_names():
    names = {"cluster", "analyze", "teach", "load", "Result", "Model", "KMeansError", "InputError", "WorkbookError"}
    names |= {"segment", "rerun"}
    assert public(kx) == set(kx.__all__) == names
    assert all(callable(getattr(kx, name)) for name in names)
    assert issubclass(kx.InputError, kx.KMeansError) and issubclass(kx.WorkbookError, kx.KMeansError)
    assert not hasattr(kx, "run")


def test_the_arguments():
    assert spelt(kx.cluster) == "data k='auto' * progress=None **options"
    assert spelt(kx.analyze) == f"source k='auto' * {FILE_ARGUMENTS} progress=None **options"
    assert spelt(kx.segment) == spelt(kx.analyze)
    assert spelt(kx.teach) == f"source=None k=3 * {FILE_ARGUMENTS} columns=None exclude=() label_column='auto' seed=0"
    assert spelt(kx.rerun) == "source * sheet=None output=None in_place=False progress=None"
    assert spelt(kx.load) == "path"


def test_the_options_and_their_defaults():
    assert {name: getattr(Options(), name) for name in options.OPTIONS} == {"k": "auto"} | OPTIONS


def test_the_result_and_the_model():
    result = kx.cluster([[1, 2], [2, 1], [2, 3], [9, 9], [8, 9], [9, 7]], k=2)
    attributes = "k sse labels centroids columns label_column notes criterion_value clear_groups tables model predict"
    assert public(result) == {
        *attributes.split(),
        "row_names",
        "sheet",
        "output",
        "warnings",
        "names",
        "data",
        "evidence",
    }
    assert public(result.model) == {"k", "columns", "names", "predict", "save"}
    for name, columns in TABLES.items():
        assert set(columns.split()) <= set(result.tables[name].columns)


@pytest.mark.parametrize("command", FLAGS)
def test_the_flags_are_in_the_help_and_the_docs(command, capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "400")
    with pytest.raises(SystemExit, match="0"):
        main([command, "--help"])
    shown = capsys.readouterr().out
    assert set(re.findall(r"(?<![\w-])--?[a-z][\w-]*", shown)) == {"-h", "--help", *FLAGS[command].split()}
    documented = set(re.findall(r"--?[a-z][\w-]*", (DOCS / "command-line.md").read_text("utf-8")))
    assert set(FLAGS[command].split()) - {"--k"} <= documented


def test_every_choice_is_in_the_help_and_the_docs(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "400")
    with pytest.raises(SystemExit):
        main(["cluster", "--help"])
    texts = capsys.readouterr().out, (DOCS / "python.md").read_text("utf-8").replace("\\|", "|")
    for name, choices in CHOICES.items():
        for text, start in zip(texts, (f"  --{name} ", f"| `{name}` "), strict=True):
            line = next(line for line in text.splitlines() if line.startswith(start))
            assert [choice for choice in choices if choice not in line] == []


@pytest.mark.parametrize(
    ("command", "defaults"),
    [("cluster", ["none", "none", "drop", "300"]), ("segment", ["auto", "decided for you", "decided for you", "300"])],
)
def test_each_command_gives_its_own_defaults(command, defaults, capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "400")
    with pytest.raises(SystemExit):
        main([command, "--help"])
    shown = dict(re.findall(r"(?m)^  --([\w-]+) .*\(default: (.*)\)$", capsys.readouterr().out))
    assert [shown[flag] for flag in ("prepare", "scale", "missing", "max-iter")] == defaults


def run_python(code):
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


def test_cluster_needs_no_xlwings_numba_or_threads():
    """As in a browser's Python. The large table is one for which numba and threads would be used."""
    code = """
import sys, threading
sys.modules.update(dict.fromkeys(["xlwings", "numba", "pyopenvba", "python_calamine", "lxml", "xlsxwriter", "rich"]))
def refuse(thread):
    raise RuntimeError("can't start new thread")
threading.Thread.start = refuse

import numpy as np
import kmeans_xl as kx
small = kx.cluster([1, 2, 10, 11, 12, 30], k=3)
assert all(len(table) for table in small.tables.values())
x = np.random.default_rng(0).normal(size=(400_000, 5)) + 20 * (np.arange(400_000) % 4)[:, None]
print(small.labels.tolist(), kx.cluster(x, k=4, effort="quick").labels.value_counts().tolist())
"""
    assert run_python(code) == "[2, 2, 1, 1, 1, 3] [100000, 100000, 100000, 100000]"


@pytest.mark.parametrize(
    ("work", "unwanted"),
    [
        ("from kmeans_xl.cli import main; main(['--version'])", "numpy pandas rich"),
        ("import kmeans_xl as kx; dict(kx.cluster([1, 2, 9], k=2).tables)", "scipy"),
        ("import kmeans_xl as kx; kx.cluster([1, 2, 9], k=2)", "scipy numba xlwings xlsxwriter lxml python_calamine"),
    ],
)
def test_a_cold_start_imports_only_what_it_needs(work, unwanted):
    code = f"{work}; import sys; print('loaded', [name for name in {unwanted.split()} if name in sys.modules])"
    assert run_python(code).endswith("loaded []")
