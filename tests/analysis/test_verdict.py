import re

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import silhouette_samples

from kmeans_xl.analysis.verdict import basis
from kmeans_xl.errors import InputError
from tests.analysis.helpers import analyse, blobs, cluster, mixed, said, towns
from tests.support import warnings_of

pytestmark = pytest.mark.filterwarnings("error")


def descriptions(data, k, **options):
    return cluster(data, k, **options).tables["clusters"]["description"].tolist()


def test_headline_verdict_and_basis():
    analysis = analyse(pd.DataFrame({"a": [0, 1, 2, 10, 11, 12] * 10 + [None]}) + np.arange(61)[:, None] / 1e3, 2)
    assert analysis.run.headline == "2 clusters in 60 rows"
    assert "The clusters explain 97% of the variation. Mean silhouette 0.9" in analysis.verdict
    assert basis(analysis.run) == "Used 1 column, unscaled. 1 row left out."


def test_the_verdict_says_when_there_are_no_groups_or_another_k_is_better():
    assert "no clear groups" in analyse(np.random.default_rng(0).random((300, 2)), 3).verdict
    for k, ending in ((1, "groups"), (2, "k = 2 joins some of them"), (5, "k = 5 splits some of them")):
        assert f"{ending}: try k = 3." in analyse(towns(), k, geo=True).verdict
    assert analyse(towns(), 3, geo=True).verdict.startswith("The data shows 3 clear groups. ")
    assert "3 clear groups, and k = 2 joins some of them. " in analyse(towns(), range(1, 3), geo=True).verdict


def test_close_values_of_k_are_both_named():
    centres = np.repeat([[0, 0], [3, 0], [20, 0], [0, 20]], 100, axis=0)
    verdict = analyse(centres + np.random.default_rng(0).normal(size=centres.shape), "auto").verdict
    assert "4 groups, some of which overlap; k = 3 does nearly as well as k = 4." in verdict


def basis_of(data, k, **options):
    return basis(analyse(data, k, **options).run)


def test_the_basis_names_logs_kept_gaps_and_size_limits():
    data = pd.DataFrame({"a": np.arange(1.0, 21) ** 1.5, "b": [None, None, *np.sin(range(18))]})
    assert basis_of(data[["a"]], 2, log=["a"]) == "Used 1 column (logged), otherwise unscaled. No rows left out."
    assert basis_of(data, 2, log=["a"], scale="zscore").startswith("Used 2 columns (1 logged), as z-scores. 2 ")
    assert basis_of(data, 2, missing="partial").endswith("No rows left out; 2 kept with gaps.")
    assert basis_of(data, 2, missing="mean").endswith("No rows left out; 2 kept with gaps filled.")
    assert basis_of(data, 2, min_size=5).endswith("2 rows left out. Cluster sizes were limited.")


def test_beside_two_groups_segment_names_a_finer_split_and_stands_by_it():
    centres = np.repeat([[0, 0], [20, 20], [22, 22]], [100, 50, 50], axis=0)
    x = centres + np.random.default_rng(0).normal(size=centres.shape) * np.repeat([0.5, 1.5], 100)[:, None]
    assert "2 clear groups; for a finer split, try k = 3." in analyse(x, "auto", prepare="auto").verdict
    assert "2 clear groups, and k = 3 is a convenient finer split." in analyse(x, 3, prepare="auto").verdict
    assert "finer" not in analyse(x, "auto").verdict


def test_groups_are_not_called_clear_beside_clusters_that_belie_it():
    noise, side = np.random.default_rng(0).normal(size=(400, 20)), np.repeat([0, 1], 200)[:, None]
    assert "2 broad groups, with much variety" in analyse(noise + 1.05 * side, "auto").verdict
    stripes = noise[:, :2] * [8, 1] + side * [0, 10]
    assert " groups; the clusters follow them only in part" in analyse(stripes, "auto").verdict


def test_a_dominant_column_gives_no_verdict_on_the_data():
    rng = np.random.default_rng(0)
    data = pd.DataFrame(
        {"Visits": np.repeat([2, 9], 50) + rng.normal(0, 0.3, 100), "Income": rng.normal(5e4, 1e4, 100)}
    )
    result = cluster(data, "auto")
    assert '"Income" outweighing' in repr(result)
    assert not re.search("this data|no clear groups", " ".join([repr(result), *result.notes]))


@pytest.mark.parametrize("seed", range(12))
def test_no_sentence_of_a_verdict_contradicts_another_or_the_tables(seed):
    rng = np.random.default_rng(seed)
    centres = rng.normal(size=(rng.integers(1, 14), 2)) * rng.choice([2, 6, 40])
    x = centres.repeat(rng.integers(2, 40, len(centres)), axis=0)
    x = np.vstack([x + rng.normal(size=x.shape), rng.normal(size=(5, 2)) * rng.choice([1, 300])])
    best = analyse(x, "auto", effort="quick")
    for analysis in (best, *(analyse(x, int(k), effort="quick") for k in {2, max(best.k - 1, 1), best.k + 1})):
        text, k = analysis.verdict, analysis.k
        assert text.count(". ") <= 2
        assert ("data" in text) != bool(analysis.variables.imbalance.dominant)
        assert analysis.judgement.k_selection.evidence == best.judgement.k_selection.evidence
        assert ("weak signs" in text) == (best.judgement.k_selection.evidence == "weak")
        assert bool(re.search("no clear groups|would not show", text)) == (
            best.judgement.k_selection.evidence == "none"
        )
        count = int(match[1]) if (match := re.search(r"(\d+) (clear |broad |overlapping )?groups", text)) else 1
        assert "joins" not in text or k < count
        assert "splits" not in text or k > count
        if advice := re.search(r"try k = (\d+)", text):
            assert k != int(advice[1]) == best.k >= count
        if "well separated" in text or "distinct" in text:
            assert analysis.judgement.k_selection.evidence == "clear"
            assert not re.search("overlap|splits|in part", text)
            assert (
                min(
                    silhouette_samples(x, analysis.run.fit.labels)[analysis.run.fit.labels == j].mean()
                    for j in range(k)
                )
                > 0.49
            )


def test_a_far_row_does_not_hide_what_tells_the_other_clusters_apart():
    data = pd.DataFrame({"a": [1, 5, 9, 2, 6, 10, 5], "b": [0, 1, 2, 60, 61, 62, 50_000]})
    assert descriptions(data, 3)[:2] == ["Low b (about 1)", "Middling b (about 61)"]
    assert cluster(data, 3).names == ["Low b", "Middling b", "Very high b"]


def test_a_row_with_a_blank_label_is_named_by_its_place():
    result = cluster(pd.DataFrame({"name": ["Ann", None, "Cy", "Di", "Ed"], "x": [0, 1, 3, 10, 11]}), 2)
    assert result.tables["central_rows"]["row"][1] == "row 2"
    assert result.tables["members"]["row"].tolist()[:3] == ["row 2", "Ann", "Cy"]


def test_clusters_are_described_by_what_is_high_and_low():
    corners = np.repeat([[0, 0], [10, -10], [-10, 10]], [5, 4, 3], axis=0) + np.arange(12)[:, None] / 100
    assert descriptions(pd.DataFrame(corners, columns=["eBay sales", "age"]), 3) == [
        "Middling eBay sales (about 0.02)",
        "High eBay sales (about 10.1), low age (about -9.93)",
        "Low eBay sales (about -9.9), high age (about 10.1)",
    ]


def test_one_column_is_described_by_ranges_with_enough_digits():
    assert descriptions(pd.DataFrame({"x": [1, 2, 10, 11, 12, 30]}), 3) == [
        "Middling x: 10 to 12",
        "Low x: 1 to 2",
        "High x: 30",
    ]
    assert descriptions(pd.DataFrame({"x": [0, 1, 2, 10, 11, 12, 1000]}), 2) == ["Low x: 0 to 12", "High x: 1,000"]
    assert descriptions(pd.DataFrame({"x": [5.0001, 5.0002, 5.0011, 5.0012]}), 2)[0] == "Low x: 5.0001 to 5.0002"


def test_no_two_clusters_get_the_same_words():
    assert len(set(descriptions(blobs(rows=200, columns=2), 20, effort="quick"))) == 20


def test_categories_describe_their_clusters():
    data = pd.DataFrame({"plan": ["basic"] * 6 + ["gold"] * 4, "paid": ["late"] * 5 + ["early"] * 5})
    # The starts are the first two distinct rows, (basic, late) and (basic, early). The gold rows join the second.
    assert descriptions(data, 2, categories="include", init="first", label_column=None) == [
        "Always plan = basic, always paid = late",
        "Mostly plan = gold (80%), always paid = early",
    ]


def test_places_are_described_by_the_compass():
    data = pd.DataFrame({"lat": [1, 1, 1, -1.5, -1.5], "lon": [0.99, 1, 1.01, -1.5, -1.5]})
    assert descriptions(data, 2, geo=True) == [
        "157 km north-east of the middle; half within 1.1 km",
        "236 km south-west of the middle",
    ]


def test_a_dominant_unscaled_column_is_named_with_the_remedy():
    data = blobs(columns=4) * [1, 1000, 1, 1]
    assert said(cluster(data, 3), '"v1" carries over 99% of the variance', 'pass scale="zscore"')
    assert said(cluster(data.assign(v3=data["v1"][::-1].to_numpy() * 0.9), 3), '"v1" and "v3" carry')
    for options in ({"scale": "zscore"}, {"criterion": "wilks"}, {"columns": ["v1"]}):
        assert not said(cluster(data, 3, **options), "of the variance")


def test_a_far_row_that_takes_a_cluster_is_named_and_the_remedy_works():
    data = pd.DataFrame({"name": list("abcdefg"), "x": [0, 1, 2, 10, 11, 12, 1000]})
    assert said(cluster(data, 2), "took cluster 2 for itself", '"g"', 'pass outliers="drop"')
    result = cluster(data, 2, outliers="drop")
    assert result.labels.tolist() == [1, 1, 1, 2, 2, 2, pd.NA]
    assert said(result, "Left out 1 outlier", '"g"')
    assert not said(result, "took cluster")
    assert not warnings_of(analyse(blobs(), 3, scale="zscore"))


def test_a_rare_category_that_takes_a_cluster_is_not_said_to_be_outliers():
    data = pd.DataFrame({"x": np.linspace(0, 1, 200), "kind": ["rare"] * 2 + ["a", "b"] * 99})
    result = cluster(data, 3, categories="include")
    assert said(result, "2 unusual rows took cluster 3")
    assert not said(result, "outliers")


@pytest.mark.parametrize("seed", range(8))
def test_dropping_outliers_is_advised_only_where_it_drops_rows(seed):
    rng = np.random.default_rng(seed)
    data = rng.normal(size=(90, 2)) + np.repeat([[0, 0], [10, 0], [20, 0]], 30, axis=0)
    data[0, 0] = 25 + 15 * seed  # from beside a group to far from all
    advised = bool(said(cluster(data, "auto"), 'outliers="drop"'))
    dropped = cluster(data, "auto", outliers="drop")
    assert advised == dropped.labels.isna().any()
    assert not said(dropped, 'outliers="drop"')


def test_an_option_without_effect_is_a_warning():
    assert "nothing is scaled" in warnings_of(analyse(towns(), 3, geo=True, scale="zscore"))[0]
    assert '"colour" has no effect' in warnings_of(analyse(mixed(), 3, scale="zscore", column_weights={"colour": 2}))[0]


def test_one_row_is_too_few_to_choose_k():
    with pytest.raises(InputError, match="only 1 row"):
        cluster(blobs(rows=1), "auto")


def test_not_converging_is_said():
    data = np.random.default_rng(0).random((200, 2))
    assert said(cluster(data, 5, init="first", max_iter=2), "did not converge", "pass max_iter=300")
    assert not said(cluster(data, 5, init="first"), "converge")


def test_a_singular_w_names_the_dependent_columns():
    data = blobs().assign(rest=lambda frame: 1000 - frame["v1"])
    for k in (3, "auto"):
        with pytest.raises(InputError, match='singular: "v1" and "rest" are linearly dependent'):
            cluster(data, k, criterion="determinant")
    with pytest.raises(InputError, match="as many distinct rows as columns"):
        cluster(blobs(rows=5, columns=6), 2, criterion="wilks")
    with pytest.raises(InputError, match='"colour" and "member"'):
        cluster(mixed(), 3, criterion="wilks", categories="include")


def test_a_result_prints_and_shows_without_obeying_the_users_text():
    result = cluster((blobs(columns=2) * [1000, 1]).set_axis(["<script>x</script>\x1b[2J", "b"], axis=1), 3)
    assert repr(result).startswith("3 clusters in 60 rows\n")
    assert "\x1b" not in repr(result)
    assert "<script>" not in result._repr_html_()
    assert "&lt;script&gt;" in result._repr_html_()
