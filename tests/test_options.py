from typing import get_args, get_type_hints

import numpy as np
import pytest

from kmeans_xl.core.criteria import CRITERIA
from kmeans_xl.errors import InputError
from kmeans_xl.options import OPTIONS, Options, pairs_of, settings_of
from kmeans_xl.options.keywords import Keywords


def test_text_means_what_python_values_mean():
    typed = Options.of(k="2-8", scale=" Z-Score", repeats="5", column_weights=["a=b=2"], geo="yes", columns="Age")
    assert (typed.k, typed.scale, typed.repeats) == (range(2, 9), "zscore", 5)
    assert (typed.column_weights, typed.geo, typed.columns) == ({"a=b": 2.0}, True, ("Age",))


def test_given_centres_set_k():
    options = Options.of(init="1,2; 8,9.5")
    assert (options.k, options.init.tolist()) == (2, [[1, 2], [8, 9.5]])


@pytest.mark.parametrize(
    "given",
    [
        {},
        {"k": range(2, 9, 3), "columns": ["Age", 2024], "label_column": None, "geo": ("y", "x"), "tol": 1e-4},
        {"init": np.array([[0.1, 1e-30], [3, 4]]), "column_weights": {"a": 0.5, "b": 2}, "weights": "w"},
        {"k": 3, "classic": True, "exclude": ["ID"]},
        {"ordinal": {"a=b": ["<=2", "3", ">=4"]}, "aggregate": {"Day": "recency"}, "missing_values": [99, -0.5]},
    ],
)
def test_settings_read_back(given):
    options = Options.of(**given)
    assert repr(settings_of(pairs_of(options))[0]) == repr(options)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"k": 0}, "whole number from 1"),
        ({"k": 2.5}, "not 2.5"),
        ({"k": True}, "whole number"),
        ({"k": "8-2"}, "upwards"),
        ({"scael": "range"}, "Did you mean scale"),
        ({"scale": "log"}, "none, zscore, range, robust"),
        ({"max_iter": 0}, "1 or more"),
        ({"tol": float("nan")}, "0 or more"),
        ({"column_weights": {"Age": -1}}, 'weight of "Age"'),
        ({"weights": [[1, 2]]}, "one number per row"),
        ({"init": [[1, 2], [3]]}, "one number per column"),
        ({"init": [1, 2], "k": 3}, "k must be 2"),
        ({"geo": ["lat"]}, "two column names"),
        ({"k": 3, "names": ["a", "b"]}, "2 names for 3 clusters"),
        ({"names": ["a", " a"]}, 'Two clusters are named "a"'),
        ({"ordinal": {"Size": "S"}}, 'two or more different answers for "Size"'),
        ({"aggregate": {"Sales": "total"}}, "sum, mean"),
        ({"classic": True}, "one number for k"),
        ({"classic": True, "k": 2, "scale": "zscore"}, "Drop scale"),
    ],
)
def test_a_mistake_names_the_remedy(given, words):
    with pytest.raises(InputError, match=words):
        Options.of(**given)


def test_what_is_given_stays_closed_to_auto_in_the_settings():
    options, _ = settings_of(pairs_of(Options.of(prepare="auto", scale="none", log=[])))
    assert [name for name in ("scale", "log", "missing", "describe") if options.is_open(name)] == [
        "missing",
        "describe",
    ]


def test_editors_are_told_every_option_and_choice():
    hints = get_type_hints(Keywords)
    assert ["k", *hints] == list(OPTIONS)
    assert all(get_args(hints[name]) == spec.choices for name, spec in OPTIONS.items() if spec.choices)


@pytest.mark.parametrize("text", ["1.000", "1,000", " 12.500"])
def test_a_number_in_a_text_cell_that_could_be_two_is_refused(text):
    with pytest.raises(InputError, match=r"could be (1000 or 1|12500 or 12\.5)\. Type"):
        settings_of([("min_size", text)])


def test_a_decimal_comma_is_read_where_it_cannot_part_thousands():
    options, _ = settings_of([("tol", "0,001"), ("column_weights", "Income=1,5"), ("min_size", 1000.0)])
    assert (options.tol, options.column_weights, options.min_size) == (0.001, {"Income": 1.5}, 1000)


def test_each_criterion_that_can_be_chosen_has_its_record():
    assert tuple(CRITERIA) == OPTIONS["criterion"].choices
