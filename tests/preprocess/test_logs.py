"""`log` against the same run on numpy's logs, and its rule for zeros and negatives against figures worked by hand."""

import io
import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.stats import f_oneway, gmean

import kmeans_xl as kx
from kmeans_xl.core.distribution import Distribution
from kmeans_xl.core.symlog import inverse_symlog, knee_of, symlog
from tests.analysis.helpers import analyse, said


def spending(seed=0, rows=150):
    rng = np.random.default_rng(seed)
    return pd.DataFrame({"age": rng.normal(40, 1, rows), "spend": rng.lognormal(5, 1.5, rows)})


def by_hand(data):
    return data.assign(spend=np.log(data["spend"]))


def test_the_scale_is_the_log_from_the_knee_up_straight_through_zero_and_mirrored_below():
    values = np.array([-np.e, -1, -0.5, 0, 0.5, 1, np.e])
    assert_allclose(symlog(values, 1.0), [-3, -2, -1.5, -1, -0.5, 0, 1])


@pytest.mark.parametrize(
    ("values", "knee"), [([3, 8, 900], 3), ([0, 0.01, *range(10, 30)], 11), ([-5, 0], 5), ([0], 1)]
)
def test_the_knee_is_the_least_value_or_the_lowest_decile_of_the_sizes(values, knee):
    assert knee_of(Distribution.of(np.array(values, float), None)) == knee


@pytest.mark.parametrize("knee", [1e-300, 0.3, 1e300])
def test_the_scale_keeps_the_order_and_can_be_undone(knee):
    values = np.sort(np.outer([-knee, knee], np.logspace(-2, 7, 30)), axis=None)
    assert (np.diff(symlog(values, knee)) > 0).all()
    assert_allclose(inverse_symlog(symlog(values, knee), knee), values, rtol=1e-9)


@pytest.mark.parametrize("scale", ["none", "zscore", "range", "robust"])
def test_positive_values_give_the_result_of_their_logs_with_centroids_in_the_users_units(scale):
    data = spending()
    result, plain = kx.cluster(data, 3, log="spend", scale=scale), kx.cluster(by_hand(data), 3, scale=scale)
    assert result.labels.equals(plain.labels)
    assert result.sse == pytest.approx(plain.sse)
    assert_allclose(result.centroids, data.groupby(result.labels).mean())
    assert_allclose(result.tables["profile"], plain.tables["profile"], atol=1e-12)
    assert_allclose(result.tables["summary"]["mean"], data.mean())
    groups = [rows for _, rows in np.log(data["spend"]).groupby(result.labels)]
    assert result.tables["anova"]["F"]["spend"] == pytest.approx(f_oneway(*groups).statistic)
    assert result.predict(spending(1)).tolist() == plain.predict(by_hand(spending(1))).tolist()


@pytest.mark.parametrize("unit", [1e-6, 1000])
def test_zeros_and_negatives_get_the_same_clusters_in_any_unit_and_as_new_rows(unit):
    data = spending()
    data.loc[:20, "spend"] = [0] * 15 + [-3, -20, -50, -400, -900, -2000]
    result = kx.cluster(data, 4, log="spend")
    assert kx.cluster(data * [1, unit], 4, log="spend").labels.equals(result.labels)
    assert result.predict(data[:21]).tolist() == result.labels[:21].tolist()
    assert said(result, "Zeros and negatives", '"spend"')


def test_a_new_zero_joins_the_lowest_cluster_though_the_model_saw_none():
    result = kx.cluster(pd.DataFrame({"x": [1, 2, 3, 100, 200, 9000]}), 3, log="x")
    assert result.predict([0, -1e300, 1e300]).tolist() == [1, 1, 3]


def test_starting_centres_are_in_the_users_units():
    data, start = spending(), np.array([[40, 10.0], [40, 200], [41, 5000]])
    result = kx.cluster(data, 3, log="spend", init=start)
    assert result.labels.equals(kx.cluster(by_hand(data), 3, init=[[a, np.log(s)] for a, s in start]).labels)
    assert_allclose(result.tables["initial_centroids"], start)


def test_far_means_far_on_the_log_scale():
    data = spending()
    data.loc[:1, "spend"] = 15_000, 1e-6
    assert kx.cluster(data, 2, outliers="drop").labels[:2].isna().tolist() == [True, False]
    assert np.flatnonzero(kx.cluster(data, 2, outliers="drop", log="spend").labels.isna()).tolist() == [1]


@pytest.mark.parametrize("blanks", [0, 5])
def test_a_blank_takes_the_geometric_mean(blanks):
    data = spending()
    data.iloc[:blanks, 1] = np.nan
    analysis = analyse(data, 3, log="spend", missing="mean")
    assert_allclose(analysis.classifier.fill, [data["age"].mean(), gmean(data["spend"].dropna())])
    assert_allclose(analysis.dataset.values[:blanks, 1], gmean(data["spend"].dropna()))


def test_the_scatter_shows_a_logged_column_by_its_powers_of_ten():
    data = spending()
    analysis = analyse(data, 3, log="spend")
    shown = data.assign(spend=np.log10(data["spend"]))
    assert analysis.projection.titles == ("age", "spend (log10)")
    assert_allclose(analysis.projection.points, shown)
    assert_allclose(analysis.projection.centres, shown.groupby(analysis.labels).mean())


def test_the_saved_model_keeps_the_log_and_the_members_means():
    data, file = spending(), io.StringIO()
    result = kx.cluster(data, 3, log="spend", scale="zscore")
    result.model.save(file)
    fields = json.loads(file.getvalue())
    assert fields["log"] == {"spend": data["spend"].min()}
    assert_allclose(fields["means"], data.groupby(result.labels).mean())
    assert kx.load(io.StringIO(file.getvalue())).predict(data).equals(result.labels)


def test_a_log_that_cannot_be_taken_is_named():
    data = spending().assign(note=list("ab") * 75, z=1.0)
    with pytest.raises(kx.InputError, match='"note" holds text'):
        kx.cluster(data, 2, log="note")
    with pytest.raises(kx.InputError, match="spent"):
        kx.cluster(data, 2, log="spent")
    assert said(kx.cluster(data, 2, log="spend", describe="spend"), 'The log of "spend" has no effect')
