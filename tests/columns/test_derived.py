"""Totals, working, outcomes and a survey tool's records among the columns. The headings say nothing unless tested."""

import numpy as np
import pandas as pd
import pytest

from kmeans_xl.columns.evidence.facts import DERIVED, Meaning
from kmeans_xl.columns.evidence.meanings import Evidence
from kmeans_xl.finding import as_table
from kmeans_xl.options import Options
from tests.support import select, warnings_of


def points(rows, columns, seed=0):
    values = np.random.default_rng(seed).integers(10, 100, (rows, columns))
    return pd.DataFrame(values, columns=list("pqrstuvw"[:columns]))


def kinds(frame):
    table = as_table(frame)
    evidence, meanings = Evidence(table, np.arange(len(frame))), (*DERIVED, Meaning.SORTED_CLASSES, Meaning.CODE)
    signs = {name: evidence.sign(j, *meanings) for j, name in enumerate(table.names)}
    return {
        name: sign.meaning.name.lower().replace("sorted_classes", "outcome") for name, sign in signs.items() if sign
    }


def selected(frame, **options):
    return select(as_table(frame), Options.of(**options))


@pytest.mark.parametrize("rows", [8, 40, 3000])
@pytest.mark.parametrize(
    "formula",
    [
        lambda f: f.p + f.q + f.r + f.s,
        lambda f: f.r + f.s,
        lambda f: f.p + f.s,
        lambda f: ((f.q + f.r + f.s) / 3).round(1),
        lambda f: 0.2 * f.p + 0.3 * f.q + 0.5 * f.s,
    ],
)
def test_a_sum_or_mean_of_other_columns_is_a_total(rows, formula):
    assert kinds(points(rows, 4).assign(z=formula)) == {"z": "total"}


def test_a_total_may_stand_first_and_blanks_add_nothing():
    frame = points(30, 3).where(lambda f: f > 25)
    frame.insert(0, "z", frame.sum(axis=1))
    assert kinds(frame) == {"z": "total"}


def test_a_few_small_counts_prove_a_column_that_is_called_total():
    frame = pd.DataFrame({"p": [1, 1, 1, 0, 0, 0], "q": [1, 1, 0, 1, 1, 1], "r": [0, 0, 0, 1, 1, 0]})
    assert kinds(frame.assign(z=frame.sum(axis=1))) == {}
    assert kinds(frame.assign(Jumlah=frame.sum(axis=1))) == {"Jumlah": "total"}


def test_one_mistyped_total_hides_nothing():
    frame = points(30, 3).assign(z=lambda f: f.sum(axis=1))
    frame.loc[2, "z"] += 10
    assert kinds(frame) == {"z": "total"}


def test_cluster_warns_of_a_total_and_names_its_parts():
    dataset = selected(points(12, 2).assign(z=lambda f: f.p + f.q))
    assert dataset.numeric == ("p", "q", "z")
    assert '"z" is the sum of "p" and "q"' in warnings_of(dataset)[0]


METRICS = {
    "euclidean": lambda steps: np.sqrt((steps**2).sum(axis=1)),
    "rounded": lambda steps: np.sqrt((steps**2).sum(axis=1)).round(2),
    "squared": lambda steps: (steps**2).sum(axis=1),
}


def worked(frame, centres, metric):
    distances = pd.DataFrame({name: metric(frame - centre) for name, centre in zip("efg", centres, strict=False)})
    return frame.join(distances).assign(h=distances.min(axis=1), i=distances.to_numpy().argmin(axis=1) + 1)


@pytest.mark.parametrize("metric", METRICS)
@pytest.mark.parametrize(("rows", "columns"), [(8, 2), (10, 4), (35, 3), (500, 6)])
def test_distances_and_assignments_are_left_out_in_any_language(metric, rows, columns):
    frame = points(rows, columns)
    centres = [frame[: rows // 2].mean() - 15, frame[rows // 2 :].mean() + 15]
    sheet = worked(frame, centres, METRICS[metric])
    sheet.insert(0, "No", range(1, rows + 1))
    assert selected(sheet).numeric == tuple(frame)


def test_city_block_distances_from_chosen_rows_are_working():
    frame = points(15, 3)
    sheet = worked(frame, [frame.loc[1], frame.loc[6], frame.loc[9]], lambda steps: steps.abs().sum(axis=1))
    assert selected(sheet).numeric == tuple(frame)


def test_rescaled_copies_and_the_distances_between_them_are_working():
    frame = points(30, 3) * [1, 1000, 10]
    scaled = ((frame - frame.min()) / (frame.max() - frame.min())).add_prefix("n")
    sheet = frame.join(worked(scaled, [0.2, 0.5, 0.8], METRICS["euclidean"]))
    assert selected(sheet).numeric == tuple(frame)


@pytest.mark.parametrize("heading", ["Jarak ke C{}", "Distancia al centroide {}", "Расстояние до центра {}"])
def test_distances_that_were_worked_out_wrongly_are_known_by_their_headings(heading):
    frame = points(12, 4).rename(columns={"r": heading.format(1), "s": heading.format(2)})
    assert selected(frame).numeric == ("p", "q")


@pytest.mark.parametrize("heading", ["C{}", "D{}", "Distance {}", "Distance to school {}"])
def test_numbered_measures_are_no_working(heading):
    assert kinds(points(12, 4).rename(columns={"r": heading.format(1), "s": heading.format(2)})) == {}


def test_one_distance_is_a_measure_and_named_working_is_used():
    frame = points(20, 2)
    assert kinds(frame.assign(z=np.hypot(frame.p - 50, frame.q - 50))) == {}
    assert selected(worked(frame, [30, 70], METRICS["rounded"]), columns=["p", "e"]).numeric == ("p", "e")


@pytest.mark.parametrize(
    ("name", "values"), [("z", [0, 1, 1, 0, 0]), ("Kelas", [3, 1, 2, 2, 1]), ("Diagnosis", list("MBBMB"))]
)
def test_outcomes(name, values):
    assert kinds(points(20, 3).assign(**{name: values * 4})) == {name: "outcome"}


def test_a_sales_target_and_a_row_of_ticks_are_no_outcomes():
    assert kinds(points(20, 3).rename(columns={"r": "Target"})) == {}
    assert kinds(points(20, 5) % 2) == {}


@pytest.mark.parametrize(
    "records",
    [
        ["Status", "Progress", "Duration (in seconds)", "ResponseId", "LocationLatitude"],
        ["Respondent ID", "Collector ID", "Custom Data 1"],
        ["lastpage", "seed", "interviewtime"],
    ],
)
def test_a_survey_tools_own_columns_are_left_out(records):
    frame = points(20, len(records) + 2).set_axis([*records, "Speed", "Price"], axis=1)
    assert selected(frame).numeric == ("Speed", "Price")


def test_the_same_headings_elsewhere_are_measures():
    assert kinds(points(20, 4).set_axis(["Progress", "Duration (in seconds)", "Index", "Total time"], axis=1)) == {}


@pytest.mark.parametrize("name", ["cod_municipio", "Kode Wilayah", "Código", "Код региона", "行政区划代码", "CVE_ENT"])
def test_codes_under_headings_in_other_languages(name):
    assert selected(points(9, 3).rename(columns={"q": name})).numeric == ("p", "r")


@pytest.mark.parametrize("name", ["COD", "COD (mg/L)", "Cod", "Code smells", "Líneas de código", "População IBGE"])
def test_amounts_under_headings_that_resemble_those_of_codes(name):
    assert len(selected(points(9, 3).rename(columns={"q": name})).numeric) == 3


def test_scales_of_different_lengths_are_no_codes():
    frame = points(60, 6) % [7, 7, 7, 7, 5, 4] + 1
    assert warnings_of(selected(frame)) == []


@pytest.mark.parametrize("rows", [5, 8, 15, 120])
def test_random_tables_have_no_totals_or_working(rows):
    rng = np.random.default_rng(rows)
    for width in [3, 4, 6, 10] * 3:
        trend = rng.lognormal(8, 1, (rows, 1)) * rng.normal(1.02, 0.01, (rows, width)).cumprod(axis=1)
        for values in rng.integers(1, 6, (rows, width)), rng.normal(50, 9, (rows, width)).round(1), trend.round():
            assert {"total", "working"}.isdisjoint(kinds(pd.DataFrame(values).add_prefix("v")).values())


@pytest.mark.parametrize("heading", ["hasil_klaster", "atanan_kume", "Номер кластера", "cluster_ward_k2", "聚类结果"])
def test_the_clusters_of_another_program_and_their_silhouettes(heading):
    frame = points(30, 3)
    frame.insert(1, heading, np.arange(30) % 3)
    frame["silhueta"] = np.random.default_rng(1).random(30)
    assert kinds(frame) == {heading: "outcome", "silhueta": "outcome"}
    assert kinds(frame.assign(**{heading: np.arange(30) * 7 + 40})) == {}


def test_principal_components_count_only_beside_their_inputs():
    frame = points(40, 4)
    centred = (frame - frame.mean()).to_numpy()
    axes = centred @ np.linalg.svd(centred, full_matrices=False)[2][:2].T
    projected = dict(zip(["PC1", "PC2"], axes.T, strict=True))
    assert kinds(frame.assign(**projected)).keys() == {"PC1", "PC2"}
    assert kinds(points(40, 4, seed=1).assign(**projected)) == {}


def test_names_that_a_program_numbered_get_a_warning():
    codes = pd.factorize(np.random.default_rng(0).integers(15, size=60))[0]
    assert '"t" looks like codes' in warnings_of(selected(points(60, 3).assign(t=codes)))[0]
    for amounts in (np.sort(codes), np.random.default_rng(1).permutation(codes)):
        assert not warnings_of(selected(points(60, 3).assign(t=amounts, u=np.arange(60) ** 1.5)))


def test_a_code_with_levels_is_no_measurement():
    levels = 32 + np.arange(1, 21) / 100
    assert selected(points(20, 2).assign(kode_wilayah=levels, NIM=levels**3 % 7)).numeric == ("p", "q", "NIM")
