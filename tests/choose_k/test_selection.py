import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import kmeans_xl as kx
from kmeans_xl import core
from kmeans_xl.choose_k import choose, select_k
from kmeans_xl.core import FitParams
from kmeans_xl.errors import InputError
from tests.support import notes_of


def blobs(centres, size=30, seed=0):
    centres = np.repeat(np.array(centres, float), size, axis=0)
    return centres + np.random.default_rng(seed).normal(size=centres.shape)


THREE = blobs([[0, 0], [12, 0], [0, 9]])
SIX = blobs([[0, 0], [10, 0], [20, 0], [0, 10], [10, 10], [20, 10]])


def column(values):
    return np.array(values, float)[:, None]


def said(selection):
    return " ".join(note.text for note in selection.reasons)


def test_choosing_gives_the_same_fit_as_asking_for_that_k():
    selection, fit = choose(THREE, None, None, FitParams())
    assert (selection.best_k, selection.evidence == "clear", selection.group_count) == (3, True, 3)
    np.testing.assert_array_equal(fit.labels, core.fit(THREE, 3).labels)
    assert selection.table["sse"][3] == pytest.approx(fit.sse, rel=1e-12)
    assert selection.reasons[0].text.startswith("The rows fall into 3 groups")
    assert selection.notes == ()


@pytest.mark.parametrize("ks", [None, range(2, 4), range(1, 9), range(5, 21), range(2, 13, 5)])
def test_a_run_of_numbers_has_no_groups_whatever_the_range(ks):
    selection = select_k(column(range(1, 101)), None, ks, FitParams())
    assert selection.evidence == "none"
    assert selection.best_k >= 2
    assert "no clear groups" in selection.reasons[0].text


@pytest.mark.parametrize(("ks", "k", "edge"), [(range(2, 5), 4, "upper"), (range(8, 12), 8, "lower")])
def test_a_range_that_misses_the_groups_gives_its_edge_and_says_so(ks, k, edge):
    selection = select_k(SIX, None, ks, FitParams())
    assert (selection.best_k, selection.evidence == "clear", list(selection.table.index)) == (k, True, list(ks))
    assert f"{edge} edge" in said(selection)
    assert "6 groups" in said(selection)


def test_a_choice_inside_the_range_has_no_warning():
    assert "edge" not in said(select_k(SIX, None, range(2, 9), FitParams()))


def test_the_usual_range_grows_to_hold_many_groups():
    selection = select_k(blobs([[10 * i, 10 * j] for i in range(5) for j in range(3)], 20), None, None, FitParams())
    assert (selection.best_k, selection.table.index[-1]) == (15, 17)


def test_a_city_among_many_villages_is_counted_though_k_means_cannot_follow():
    villages = blobs([[200 + 15 * i, 15 * j] for i in range(4) for j in range(3)], 20) / 5
    selection, _ = choose(np.vstack([blobs([[0, 0]], 600) * 4, villages]), None, None, FitParams())
    assert (selection.group_count, selection.cuts_across_groups) == (13, True)


@pytest.mark.parametrize("seed", range(3))
def test_without_groups_a_useful_split_is_the_most_stable_with_no_small_cluster(seed):
    x = np.random.default_rng(seed).gamma(2, size=(300, 3))
    selection, fit = choose(x, None, None, FitParams(), useful=True)
    usable = selection.table.loc[3:6].query("smallest >= 0.05")
    assert (selection.evidence, selection.best_k) == ("none", usable["stability"].idxmax())
    assert np.bincount(fit.labels).min() >= 15
    assert "convenient split" in said(selection)


@pytest.mark.parametrize("seed", [6, 24], ids=["one row", "six rows"])
def test_the_most_stable_split_is_passed_over_if_one_cluster_is_too_small(seed):
    """Long tails give a few far rows a cluster. Each cluster needs 5% of the 200 rows, and not just the average one."""
    result = kx.segment(np.random.default_rng(seed).standard_t(3, size=(200, 2)), effort="quick")
    compared = result.tables["k_range"].loc[3:6]
    assert result.evidence == "none" and compared["smallest"][compared["stability"].idxmax()] < 0.05
    assert result.k in compared.index and result.labels.value_counts().min() >= 10


def test_two_natural_groups_are_a_useful_split_too():
    assert select_k(blobs([[0, 0], [9, 0]]), None, None, FitParams(), useful=True).best_k == 2


def test_close_groups_count_though_the_silhouette_sees_only_the_far_ones():
    selection = select_k(blobs([[0, 0], [8, 0], [200, 0], [200, 8]]), None, None, FitParams())
    assert selection.best_k == 4
    assert "disagree" in said(selection)
    assert selection.favourites["the silhouette"] == 2


def test_a_far_row_gets_a_cluster_so_that_the_groups_stay_apart():
    selection, fit = choose(np.vstack([THREE, [1e6, 0]]), None, None, FitParams())
    assert (selection.group_count, np.bincount(fit.labels).tolist()) == (3, [30, 30, 30, 1])
    assert "Rows that belong to no group take a cluster" in said(selection)


def test_a_lone_far_row_is_no_group_and_the_split_still_divides_the_rest():
    selection, fit = choose(np.vstack([blobs([[0, 0]], 100), [1000, 0]]), None, None, FitParams())
    assert selection.evidence == "none"
    assert np.bincount(fit.labels)[1] >= 10
    assert "only set a few unusual rows aside" in said(selection)


def test_groups_that_k_means_cannot_follow_are_named():
    x = blobs([[0, 0], [0, 10]], 200) * [12, 1]
    assert "cut across" in said(choose(x, None, None, FitParams())[0])
    assert "cut across" not in said(choose(THREE, None, None, FitParams())[0])


def test_a_range_stops_at_the_distinct_rows():
    x = column([1, 1, 1, 5, 5, 5])
    selection = select_k(x, None, range(1, 6), FitParams())
    assert selection.table["sse"].to_dict() == {1: 24, 2: 0}
    assert "stops at 2" in notes_of(selection)[0]
    with pytest.raises(InputError, match="only 2 distinct rows"):
        select_k(x, None, range(3, 6), FitParams())


@pytest.mark.parametrize(
    ("limits", "k"), [({"min_size": 40}, 2), ({"max_size": 20}, 5), ({"max_size": 7}, 13), ({"min_size": 5}, 3)]
)
def test_size_limits_give_the_nearest_k_that_they_allow(limits, k):
    selection = select_k(THREE, None, None, FitParams(**limits))
    assert selection.best_k == k
    assert ("size limits rule out" in said(selection)) == (k != 3)


def test_without_groups_max_size_gives_the_fewest_clusters():
    assert select_k(column(range(100)), None, None, FitParams(max_size=8)).best_k == 13


def test_limits_that_forbid_the_whole_range_give_the_arithmetic():
    with pytest.raises(InputError, match="4 x 10 = 40"):
        choose(THREE, None, range(2, 5), FitParams(max_size=10))


def test_the_determinant_criterion_finds_groups_in_a_column_of_small_units():
    x = blobs([[0, 0], [0, 10]], 50) * [1, 1e-4]
    assert select_k(x, None, None, FitParams()).evidence == "none"
    selection, fit = choose(x, None, None, FitParams(criterion="determinant"))
    assert (selection.best_k, selection.evidence == "clear") == (2, True)
    assert len(set(fit.labels[:50])) == 1
    assert "trace criterion" in notes_of(selection)[-1]


@pytest.mark.parametrize("factor", [1e-300, 1e-6, 1e300])
def test_the_unit_changes_no_score(factor):
    plain, scaled = (choose(x, None, None, FitParams())[0] for x in (THREE, THREE * factor))
    assert scaled.reasons == plain.reasons
    pd.testing.assert_frame_equal(scaled.table.drop(columns="sse"), plain.table.drop(columns="sse"), rtol=1e-6)


@pytest.mark.parametrize("tiny", [1e-160, 1e-320])
def test_rows_that_differ_by_nothing_beside_a_huge_one_count_as_equal(tiny):
    selection, fit = choose(np.vstack([THREE * tiny, [1e9, 0]]), None, None, FitParams())
    assert list(selection.table.index) == [1, 2]
    assert np.bincount(fit.labels).tolist() == [90, 1]


small_tables = st.lists(st.tuples(st.integers(0, 30), st.integers(0, 6), st.integers(0, 3)), min_size=1, max_size=25)


@settings(max_examples=20)
@given(small_tables, st.randoms())
def test_shuffled_repeated_rows_equal_weights(rows, random):
    table = np.array([(7, 7, 1), *rows], float)
    x, weights = table[:, :2], table[:, 2]
    repeated = x.repeat(weights.astype(int), axis=0)
    repeated = repeated[random.sample(range(len(repeated)), len(repeated))]
    first, second = choose(x, weights, None, FitParams())[0], choose(repeated, None, None, FitParams())[0]
    assert (first.best_k, first.evidence, first.reasons) == (second.best_k, second.evidence, second.reasons)
    pd.testing.assert_frame_equal(first.table, second.table)
    assert first.table["sse"].is_monotonic_decreasing
    assert first.best_k >= min(2, len(np.unique(repeated, axis=0)))


@pytest.mark.parametrize(
    ("name", "columns", "standardise", "accepted"),
    [
        ("optima/ruspini.csv", [0, 1], False, {4}),
        ("optima/iris_fisher.csv", [0, 1, 2, 3], False, {2, 3}),
        ("real/Mall_Customers.csv", [3, 4], False, {5}),
        ("real/penguins.csv", [2, 3, 4, 5], True, {2, 3}),
        ("optima/wine.csv", list(range(13)), True, {3}),
    ],
)
def test_well_known_tables_get_their_usual_answers(shared, name, columns, standardise, accepted):
    x = pd.read_csv(shared / "data" / name).iloc[:, columns].dropna().to_numpy(float)
    for seed in range(3):
        selection = select_k(x / x.std(axis=0) if standardise else x, None, None, FitParams(seed=seed))
        assert selection.evidence == "clear"
        assert selection.best_k in accepted
