import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from sklearn.metrics.pairwise import haversine_distances

from kmeans_xl.columns.places import find_coordinates
from kmeans_xl.errors import InputError
from tests.analysis.helpers import analyse, cluster, said, towns

pytestmark = pytest.mark.filterwarnings("error")


def places(latitudes, longitudes):
    return pd.DataFrame({"lat": latitudes, "lon": longitudes})


def km(first, second):
    return haversine_distances(np.radians(first), np.radians(second)) * 6371.0088


def test_the_date_line_is_no_border():
    analysis = analyse(places(-17, [179, -179, 170, 171]), 2, geo=True)
    assert analysis.labels.tolist() == [1, 1, 2, 2]
    assert_allclose(abs(analysis.variables.centroids["lon"]), [180, 170.5])
    assert analysis.projection.points[:, 0].tolist() == [179, 181, 170, 171]
    assert analysis.tables["summary"].loc["lon", "mean"] == pytest.approx(175.25)


def test_a_ring_round_the_pole_has_the_pole_as_its_centroid():
    result = cluster(places([89, 89, 89, 89, 10, 11], [0, 90, 180, -90, 5, 5]), 2, geo=True)
    assert_allclose(result.centroids["lat"], [90, 10.5])
    assert_allclose(result.tables["rows"]["distance"][:4], 6371.0088 * np.pi / 180)


def test_two_spellings_of_one_place_are_one_place():
    with pytest.raises(InputError, match="only 3 distinct rows"):
        cluster(places([90, 90, 5, 5, 7, 7], [10, 77, 180, -180, 350, -10]), 4, geo=True)


def test_each_place_is_with_the_centroid_that_is_nearest_along_the_ground():
    rng = np.random.default_rng(0)
    world = places(np.degrees(np.arcsin(rng.uniform(-1, 1, 600))), rng.uniform(-180, 180, 600))
    data = pd.concat([world, places(rng.normal(48, 1, 900), rng.normal(9, 1, 900))], ignore_index=True)
    result = cluster(data, 4, geo=True)
    distances = km(data, result.centroids)
    assert result.labels.tolist() == (distances.argmin(axis=1) + 1).tolist() == result.predict(data).tolist()
    assert_allclose(result.tables["rows"]["distance"], distances.min(axis=1))
    assert_allclose(result.tables["centroid_distances"], km(result.centroids, result.centroids))
    assert result.tables["clusters"]["sse"].sum() == pytest.approx(result.sse)
    assert result.tables["clusters"]["size"].is_monotonic_decreasing


def test_a_weight_pulls_the_centroid():
    centroid = cluster(places(0, [0, 90]), 1, geo=True, weights=[1, 3**0.5]).centroids
    assert_allclose(centroid, [[0, 60]])


def test_clusters_of_equal_size_are_numbered_from_south_to_north():
    result = cluster(places([60, 60.1, -5, -5.1, 30, 30.1], [170, 170, 0, 0, 90, 90]), 3, geo=True)
    assert result.labels.tolist() == [3, 3, 1, 1, 2, 2]


def test_an_impossible_coordinate_is_left_out_and_named():
    data = towns()
    data.loc[4, "Latitude"] = 522.1
    result = cluster(data, 3, geo=True)
    assert np.flatnonzero(result.labels.isna()).tolist() == np.flatnonzero(result.predict(data).isna()).tolist() == [4]
    assert "522.1" in result.tables["rows"].loc[4, "note"]
    assert said(result, "522.1", "not a latitude")
    with pytest.raises(InputError, match=r"522\.1"):
        cluster(data, 3, geo=True, missing="error")


def test_swapped_columns_are_refused():
    with pytest.raises(InputError, match="latitude first"):
        cluster(places([37, 38, 40, 41], [-122, -121, -74, -73]), 2, geo=("lon", "lat"))


@pytest.mark.parametrize(
    "names",
    [
        ("LAT", "Lng"),
        ("pickup_latitude", "pickup_longitude"),
        ("Latitude (°N)", "Longitude (°E)"),
        ("gpsLat", "gpsLon"),
    ],
)
def test_coordinates_are_found_by_name(names):
    assert find_coordinates(["Population", "Latency", names[1], "Long term debt", names[0]]) == names


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (towns().set_axis(["x", "y"], axis=1), {}, "no column is named like a latitude"),
        (towns().set_axis(["from lat", "to lat"], axis=1), {}, "could be the latitude"),
        (towns().assign(sales=np.arange(90) % 7), {"columns": ["Latitude", "Longitude", "sales"]}, 'Take "sales" out'),
        (towns(), {"criterion": "wilks"}, "use trace or median"),
        (towns(), {"init": [[52, 0], [95, 0]]}, "centroid 2 is not on the globe"),
    ],
)
def test_what_geo_cannot_do_is_explained(data, options, message):
    with pytest.raises(InputError, match=message):
        cluster(data, 2, geo=True, **options)


def test_geo_is_suggested_only_for_places_and_only_when_it_is_off():
    assert said(cluster(towns(), 3), "geo=True")
    assert not said(cluster(towns(), 3, geo=True), "geo=True")
    assert not said(cluster(towns() * 100, 3), "geo=True")


def test_cambridgeshire_keeps_its_towns_and_drops_the_far_points(shared):
    data = pd.read_csv(shared / "data/real/2019-08-cambridgeshire-street.csv").dropna(subset="Latitude")
    districts = "Cambridge|Fenland|Huntingdonshire|Peterborough"
    county = data["LSOA name"].str.contains(districts).to_numpy()
    coordinates = data[["Latitude", "Longitude"]].to_numpy()
    from_county = km(coordinates[~county], coordinates[county]).min(axis=1)
    result = cluster(data, 6, geo=True, outliers="drop", effort="quick")
    dropped = result.labels.isna().to_numpy()
    assert not dropped[county].any()
    assert dropped[~county][from_county > 40].all()
    assert not dropped[~county][from_county < 10].any()
    assert said(result, f"Left out {dropped.sum()} outliers")
    for town in ([52.205, 0.119], [52.573, -0.243], [52.666, 0.159]):  # Cambridge, Peterborough, Wisbech
        assert km([town], result.centroids).min() < 10
