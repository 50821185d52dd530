from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from sklearn.decomposition import PCA

from kmeans_xl.report.charts import drawn_rows
from kmeans_xl.sheet.charts import Scale
from tests.report.reading import Book, analyse, blobs


def heat_map(book):
    title = book.find("Heat map: rows in each cell")
    rows = book.sheet.iter_rows(title.row + 1, title.row + 20, title.column, title.column + 19, values_only=True)
    return np.array(list(rows))


@pytest.fixture(scope="module")
def towns():
    """A large town in the north-east, a small one in the south-west, and one place far away."""
    rng = np.random.default_rng(0)
    places = np.repeat([[60.3, 11.0], [60.0, 10.0]], [150, 50], axis=0) + rng.normal(0, 0.03, (200, 2))
    frame = pd.DataFrame([*places, [40.0, -3.0]], columns=["Latitude", "Longitude"])
    return frame, Book.of(analyse(frame, 3, geo=True))


def test_the_scatter_holds_each_row_in_its_cluster():
    data = blobs(columns=2)
    analysis = analyse(data, 3)
    points = Book.of(analysis).points("Rows by cluster")
    for number, rows in data.groupby(analysis.labels):
        assert points[analysis.descriptions.names[number - 1]].tolist() == rows.to_numpy().tolist()
        assert points["Centroids"][number - 1] == pytest.approx(rows.mean().to_numpy())


def test_a_sampled_scatter_says_so():
    book = Book.of(analyse(blobs(3500, 2, 2), 2, names=["a", "b"]))
    points = book.points("Rows by cluster")
    assert len(points["a"]) + len(points["b"]) == 3000
    assert book.find("The dots in the picture are a sample of 3,000 rows.").row > book.find("Notes").row


def test_a_sample_keeps_a_small_cluster():
    labels = np.repeat([0, 1], [200_000, 5])
    analysis = SimpleNamespace(
        k=2,
        variables=SimpleNamespace(far=np.zeros(len(labels), bool)),
        run=SimpleNamespace(fit=SimpleNamespace(labels=labels)),
    )
    assert np.bincount(labels[drawn_rows(analysis)]) == pytest.approx([3000, 5], rel=0.01)


def test_the_heat_map_counts_like_a_histogram_with_north_up(towns):
    frame, book = towns
    expected = np.histogram2d(frame["Latitude"][:200], frame["Longitude"][:200], bins=20)[0][::-1]
    assert heat_map(book).tolist() == expected.tolist()
    assert heat_map(book)[:10, 10:].sum() == 150


def test_the_heat_map_gives_the_size_of_a_cell_along_the_ground():
    # A cell spans 0.1 degrees each way: 11.1 km northward, and half of that eastward at 60 degrees north.
    frame = pd.DataFrame({"Latitude": np.linspace(59, 61, 40), "Longitude": np.linspace(10, 12, 40)})
    caption = "North is up. A cell is 5.6 km from west to east and 11 km from south to north."
    assert caption in Book.of(analyse(frame, 2, geo=True)).texts


def test_any_two_columns_get_a_heat_map():
    assert heat_map(Book.of(analyse(blobs(columns=2), 3))).sum() == 60


def test_a_far_place_is_listed_and_does_not_squash_the_map(towns):
    _, book = towns
    assert book.column("Outliers", "Latitude", 1) == [40]
    assert min(float(low.get("val")) for low in book.chart("Map").iter("{*}min")) > 9


def test_a_cluster_of_far_rows_is_drawn_at_the_edge(towns):
    _, book = towns
    lows = [float(low.get("val")) for low in book.chart("Map").iter("{*}min")]
    *clusters, centroids = book.points("Map").values()
    assert [len(points) for points in clusters] == [150, 50, 1]
    assert clusters[2].tolist() == [centroids[2].tolist()] == [lows]
    assert any("Only outliers make up cluster 3" in text for text in book.texts)


def test_the_axes_say_which_columns_make_them_up():
    rng = np.random.default_rng(0)
    size, other = rng.normal(size=(2, 200))
    frame = pd.DataFrame({"Height": 3 * size, "Noise": rng.normal(0, 0.1, 200), "Speed": -2 * size, "Age": other})
    book = Book.of(analyse(frame, 2))
    shares = PCA(2).fit(frame).explained_variance_ratio_
    titles = [book.referred(axis.find("{*}title"))[0] for axis in book.chart("Rows by").iter("{*}valAx")]
    assert titles == [f"Height - Speed ({shares[0]:.0%})", f"Age ({shares[1]:.0%})"]
    assert any("To the right: more Height; less Speed" in text for text in book.texts)


def test_the_map_is_in_true_proportions(towns):
    chart = towns[1].chart("Map")
    east, north = (
        float(axis.find(".//{*}max").get("val")) - float(axis.find(".//{*}min").get("val"))
        for axis in chart.iter("{*}valAx")
    )
    width, height = (float(chart.find(f".//{{*}}plotArea/{{*}}layout//{{*}}{side}").get("val")) for side in "wh")
    size = towns[1].parts("xl/drawings/")[0].find("{*}oneCellAnchor/{*}ext")
    assert width * int(size.get("cx")) / (height * int(size.get("cy"))) == pytest.approx(
        east * np.cos(np.radians(60.2)) / north, rel=0.02
    )


@pytest.mark.parametrize("values", [[0], [5, 5], [-3e-7, 2e-7], [1.7e9, 1.7e9 + 3], [-1e300, 1e300], [0.1, 0.3]])
def test_a_scale_holds_its_values_in_a_few_steps(values):
    scale = Scale.around(values)
    assert scale.low <= min(values) <= max(values) <= scale.high
    assert 2 <= (scale.high - scale.low) / scale.step <= 9.001


def test_charts_leave_nothing_to_the_defaults_of_the_workbook_they_join():
    book = Book.of(analyse(blobs(), 3))
    profile, scatter = book.chart("Cluster profiles"), book.chart("Rows by cluster")
    assert [smooth.get("val") for smooth in profile.iter("{*}smooth")] == ["0"] * 3
    assert [ticks.get("val") for ticks in scatter.iter("{*}minorTickMark")] == ["none"] * 2
    assert scatter.find(".//{*}dispBlanksAs").get("val") == "gap"
    labels = [(label.find("{*}showSerName"), label.find("{*}dLblPos")) for label in scatter.iter("{*}dLbl")]
    assert [(name.get("val"), position.get("val")) for name, position in labels] == [("0", "ctr")] * 3
