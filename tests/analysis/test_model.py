import io
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist

from kmeans_xl.analysis import assign, load, model_from_text, model_to_text, read_model
from kmeans_xl.errors import InputError
from kmeans_xl.finding import as_table
from tests.analysis.helpers import analyse, blobs, cluster, mixed, towns

pytestmark = pytest.mark.filterwarnings("error")

# Written by hand from docs/model-format.md. It must load for ever: never change it.
VERSION_1 = Path(__file__).with_name("model_version_1.json")


def test_a_version_1_file_loads_and_predicts():
    model = load(VERSION_1)
    assert (model.k, model.columns) == (2, ["Age", "Income", "Plan"])
    rows = pd.DataFrame(
        {"Plan": ["basic", "premium", "basic", "premium", "trial"], "Income": [30, 70, 50, None, 51], "Age": 40}
    )
    assert model.predict(rows).tolist() == [1, 2, 1, 2, 2]
    # Row 1 is (0, -1) and all basic; centre 1 is (-1, -1) and all basic.
    assert assign(read_model(VERSION_1), as_table(rows)).distances[0] == pytest.approx(1)


@pytest.mark.parametrize(
    ("data", "options"),
    [
        (blobs(groups=9) + 1.7e9, {}),
        (blobs(groups=9), {"scale": "robust", "column_weights": {"v0": 5}}),
        (blobs(groups=9) * [1, 1e4, 1e-4], {"criterion": "determinant"}),
        (blobs(groups=9), {"criterion": "median", "scale": "range"}),
        (blobs(groups=9).mask(np.arange(180).reshape(60, 3) % 17 == 5), {"missing": "mean", "scale": "zscore"}),
        (blobs(groups=9).mask(np.arange(180).reshape(60, 3) % 17 == 5), {}),
        (blobs(groups=9).to_numpy(), {"init": "first"}),
        (mixed(), {"categories": "include"}),
        (towns(), {"geo": True, "criterion": "median"}),
    ],
)
def test_a_saved_model_gives_the_training_rows_their_labels(data, options, tmp_path):
    result = cluster(data, 4, **options)
    result.model.save(tmp_path / "model.json")
    model = load(tmp_path / "model.json")
    assert model.predict(data).equals(result.labels)
    model.save(tmp_path / "again.json")
    assert (tmp_path / "again.json").read_bytes() == (tmp_path / "model.json").read_bytes()
    assert not any("Far" in note for note in model.predict(data).attrs["notes"])


@pytest.mark.parametrize(("criterion", "init"), [("trace", "random"), ("median", "random"), ("median", "first")])
@pytest.mark.parametrize("scale", ["none", "zscore"])
def test_rows_that_tie_get_their_own_labels_too(criterion, init, scale):
    for seed in range(25):
        data = np.random.default_rng(seed).integers(0, 5, (15, 2)).astype(float)
        result = cluster(data, 4, criterion=criterion, init=init, scale=scale, repeats=1)
        clusters = result.tables["clusters"]
        assert result.predict(data).equals(result.labels)
        assert clusters["sse"].sum() == pytest.approx(result.sse)
        assert init == "first" or clusters["size"].is_monotonic_decreasing


def test_under_the_determinant_criterion_the_nearest_centroid_is_mahalanobis():
    data = blobs() @ np.array([[1, 0.9, 0], [0, 0.3, 5], [0, 0, 1]])
    result = cluster(data, 3, criterion="determinant")
    offsets = data.to_numpy() - result.centroids.loc[result.labels].to_numpy()
    new = np.random.default_rng(1).normal(data.mean(), data.std(), (200, 3))
    want = cdist(new, result.centroids, "mahalanobis", VI=np.linalg.inv(offsets.T @ offsets)).argmin(axis=1)
    assert result.predict(new).tolist() == (want + 1).tolist()
    assert (want != cdist(new, result.centroids).argmin(axis=1)).any()


def test_columns_match_by_name_and_a_missing_one_is_named():
    data = blobs()
    result = cluster(data, 3, scale="zscore")
    assert result.predict(data[["v2", "v0", "v1"]].rename(columns=str.upper).assign(other=1)).equals(result.labels)
    assert result.predict(data.iloc[[7]]).to_dict() == {7: result.labels[7]}
    with pytest.raises(InputError, match="v1"):
        result.predict(data[["v0", "v2"]])


def test_one_new_row_may_be_flat():
    data = mixed()
    result = cluster(data, 3, categories="include")
    for row in (data.iloc[7], data.iloc[7].to_dict(), data.iloc[7].tolist()):
        assert result.predict(row).tolist() == [result.labels[7]]
    result = cluster(blobs(), 3)
    assert result.predict(blobs().to_numpy()[7]).tolist() == [result.labels[7]]


def test_a_blank_an_unseen_category_and_a_far_row_each_get_a_note():
    data = mixed()
    result = cluster(data, 3, categories="include")
    new = data.iloc[:6].copy()
    new.loc[0, "v0"], new.loc[1, "colour"], new.loc[2, "v1"], new.loc[3, "v2"] = np.nan, "mauve", 500, 1e300
    new.loc[4, "colour"] = new.loc[4, "colour"].upper()
    assignment = assign(result.model._classifier, as_table(new))
    notes = assignment.row_notes.tolist()
    assert assignment.labels.isna().tolist() == [True] + [False] * 5
    assert "v0" in notes[0]
    assert notes[1:] == ['Unseen category in "colour"', "Far from every cluster", "Far from every cluster", "", ""]
    assert any('"mauve"' in note for note in result.predict(new).attrs["notes"])


def test_a_row_that_a_wider_cluster_reaches_is_not_far_from_every_cluster():
    # The centres are 0 and 50, and their reaches 6 and 20, so rows up to 9 and from 20 are within the margin.
    model = cluster([0] * 20 + [30, 40, 50, 60, 70] * 4, 2).model._classifier
    assignment = assign(model, as_table([8, 10, 19, 21]))
    assert assignment.labels.nunique() == 1
    assert assignment.row_notes.tolist() == ["", "Far from every cluster", "Far from every cluster", ""]


def test_a_row_that_dwarfs_the_centres_joins_the_one_on_its_side():
    assert cluster([0, 1, 10, 11], 2).predict([1e300, -1e300, 1e20, -1e20, 3]).tolist() == [2, 1, 2, 1, 1]


def test_size_limits_are_not_enforced_and_predict_says_so():
    data = [0, 1, 2, 3, 4, 50]
    labels = cluster(data, 2, max_size=3).predict(data)
    assert labels.tolist() == [1, 1, 1, 1, 1, 2]
    assert any("not enforced" in note for note in labels.attrs["notes"])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 4}, "Upgrade"),
        ({"version": True}, '"version" must be 1'),
        ({"format": "other"}, "not a kmeans_xl model"),
        ({"criterion": "wilks"}, '"metric" must hold 4 by 4'),
        ({"centres": [[1, 2, 3, 4], [1, 2, 3]]}, '"centres" must hold 2 by 4'),
        ({"offsets": [1, float("nan")]}, '"offsets" must hold 2 finite'),
        ({"offsets": [1, 10**400]}, '"offsets" must hold 2 finite'),
        ({"offsets": [1, "2"]}, '"offsets" must hold 2 finite'),
        ({"divisors": [1, 0]}, '"divisors" must be above 0'),
        ({"numeric": ["Age", "Plan"]}, "not repeat a column"),
        ({"geo": True}, '"geo" must go with two numeric columns'),
    ],
)
def test_a_damaged_model_names_the_field(change, message):
    with pytest.raises(InputError, match=message):
        model_from_text(json.dumps(json.loads(VERSION_1.read_text()) | change))


@pytest.mark.parametrize("junk", ["x", -1, [], [[]], [None], {}, [{}], 1.5])
def test_junk_in_any_field_is_refused(junk):
    good = json.loads(VERSION_1.read_text())
    damaged = [good | {name: junk} for name in good] + [{n: v for n, v in good.items() if n != name} for name in good]
    damaged += [good | {"categorical": [good["categorical"][0] | {name: junk}]} for name in ("levels", "shares")]
    for fields in damaged:
        with pytest.raises(InputError):
            model_from_text(json.dumps(fields))


@pytest.mark.parametrize(
    "content", [b"", b"PK\x03\x04\xff", b"[" * 100_000, b"[]", VERSION_1.read_bytes()[:200]], ids=len
)
def test_a_file_that_is_no_model_is_named(content, tmp_path):
    (tmp_path / "other.json").write_bytes(content)
    with pytest.raises(InputError, match=r"other\.json is not a kmeans_xl model"):
        load(tmp_path / "other.json")


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"absent\.json could not be read"):
        load(tmp_path / "absent.json")


def test_names_go_with_the_model_to_new_rows():
    data, file = blobs(), io.BytesIO()
    cluster(data, 3, names=["=1+1", "Größe", "c"]).model.save(file)
    file.seek(0)
    model = load(file)
    assert model.names == model.predict(data).attrs["names"] == ["=1+1", "Größe", "c"]
    assert load(VERSION_1).names == ["Cluster 1", "Cluster 2"]


def test_a_model_never_takes_the_place_of_a_table(tmp_path):
    book = tmp_path / "book.XLSX"
    book.write_bytes(b"PK")
    with pytest.raises(InputError, match="the name of a table"):
        cluster(blobs(), 2).model.save(book)
    assert book.read_bytes() == b"PK"


def test_what_is_no_open_file_gets_a_clear_error():
    model, closed = cluster(blobs(), 2).model, io.BytesIO()
    closed.close()
    for call in model.save, load:
        for file in closed, 7:
            with pytest.raises(InputError, match="open"):
                call(file)


@pytest.mark.parametrize(
    "change",
    [{"log": {"x": 1}}, {"log": {"v0": 0}}, {"log": []}, {"means": None}, {"names": ["a"]}, {"pool": {"colour": 1}}],
)
def test_a_damaged_field_of_version_2_is_named(change):
    fields = json.loads(model_to_text(analyse(mixed(), 2, log="v0", categories="include").classifier))
    with pytest.raises(InputError, match=f'"{next(iter(change))}" must'):
        model_from_text(json.dumps(fields | change))


@pytest.mark.parametrize(
    "change", [{"role": "Boss"}, {"weight": "2"}, {"pool": 1}, {"role_by": "me"}, {"reason": None}, {"name": 7}]
)
def test_a_damaged_column_of_the_plan_is_named(change):
    fields = json.loads(model_to_text(analyse(blobs(), 2).classifier))
    fields["plan"]["columns"][1] |= change
    with pytest.raises(InputError, match=f'"{next(iter(change))}" must'):
        model_from_text(json.dumps(fields))
