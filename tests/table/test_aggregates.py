"""A nation, its regions or the world among the records, with no label such as Total."""

import numpy as np
import pandas as pd
import pytest

from kmeans_xl.finding import as_table, find_table
from kmeans_xl.options import Options
from kmeans_xl.table import Grid
from tests.support import select, warnings_of


def read(rows, **options):
    header = [f"v{j}" for j in range(len(rows[0]))]
    return select(find_table(Grid.from_rows([header, *rows])), Options.of(**options))


def names_kept(rows):
    return [rows[i][0] for i in read(rows).used]


def provinces(count, rng, counts, rates):
    people = rng.lognormal(12, 1, count).round()
    shares = rng.uniform(0.2, 0.6, (count, counts - 1))
    figures = np.column_stack([people, (people[:, None] * shares).round(), rng.normal(60, 9, (count, rates)).round(1)])
    return [["leaf", *row] for row in figures.tolist()]


def summed(rows, counts):
    x = np.array([row[1:] for row in rows if row[0] == "leaf"])
    return ["area", *x[:, :counts].sum(axis=0), *np.average(x[:, counts:], axis=0, weights=x[:, 0]).round(1)]


def nested(sizes, above, rng, counts, rates):
    if isinstance(sizes, int):
        rows = provinces(sizes, rng, counts, rates)
    else:
        rows = [row for size in sizes for row in nested(size, above, rng, counts, rates)]
    return [summed(rows, counts), *rows] if above else [*rows, summed(rows, counts)]


@pytest.mark.parametrize("above", [True, False])
@pytest.mark.parametrize(("counts", "rates"), [(1, 0), (3, 0), (1, 4), (2, 2)])
@pytest.mark.parametrize("sizes", [12, [3, 4], [5, 1, 9, 2], [[3, 4], [6], [2, 2, 7]], [150, 90]], ids=str)
def test_every_level_of_a_hierarchy_goes(sizes, above, counts, rates):
    rows = nested(sizes, above, np.random.default_rng(0), counts, rates)
    assert names_kept(rows) == ["leaf"] * sum(row[0] == "leaf" for row in rows)


def test_figures_that_were_rounded_after_adding():
    rows = nested([6, 4, 8], True, np.random.default_rng(1), 3, 0)
    assert names_kept([[name, *(round(v / 1000, 1) for v in row)] for name, *row in rows]) == ["leaf"] * 18


@pytest.mark.parametrize("has_nation", [True, False])
@pytest.mark.parametrize("step", [1, -1])
def test_regions_in_a_block_of_their_own(has_nation, step):
    leaves = provinces(21, np.random.default_rng(2), 2, 1)
    block = [summed(leaves, 2)] * has_nation + [summed(leaves[start::4], 2) for start in range(4)]
    assert names_kept((block + leaves)[::step]) == ["leaf"] * 21


def test_a_nation_in_the_middle_of_an_alphabetical_list():
    leaves = provinces(30, np.random.default_rng(3), 1, 2)
    assert names_kept([*leaves[:17], summed(leaves, 1), *leaves[17:]]) == ["leaf"] * 30


def test_regions_that_are_scattered_get_a_warning():
    leaves = provinces(30, np.random.default_rng(3), 2, 0)
    rows = [
        *leaves[:9],
        summed(leaves[::2], 2),
        *leaves[9:20],
        summed(leaves, 2),
        *leaves[20:],
        summed(leaves[1::2], 2),
    ]
    assert "some of them sum up others" in warnings_of(read(rows))[0]


def test_a_nation_with_more_than_its_provinces_hold_is_named_in_a_warning():
    leaves = provinces(20, np.random.default_rng(4), 3, 0)
    rows = [["Ruritania", *(round(v * 1.015) for v in summed(leaves, 3)[1:])]]
    rows += [[f"p{i}", *row[1:]] for i, row in enumerate(leaves)]
    (note,) = (note for note in read(rows).notes if note.code == "total_kept")
    assert note.remedies[0].options == {"exclude_rows": ("Ruritania",)}


def rates(names, central=()):
    figures = np.random.default_rng(5).normal(60, 9, (len(names), 3)).round(1).tolist()
    return [[name, *([58.2, 62.4, 61.1] if name in central else row)] for name, row in zip(names, figures, strict=True)]


TOWNS = [f"Town {letter}" for letter in "ABCDEFGHIJKL"]
COUNTRIES = ["Albania", "Central African Republic", "Chad", "France", "Japan", "Peru", "South Africa", "Tonga"]


def test_a_last_row_of_plain_means():
    rows = rates(TOWNS)
    assert names_kept([*rows, ["Rata-rata kota", *np.mean([row[1:] for row in rows], axis=0).round(2)]]) == TOWNS


@pytest.mark.parametrize(
    "nation", ["INDONESIA", "Brasil", "Российская Федерация", "全国", "Nacional", "Deutschland 1)"]
)
@pytest.mark.parametrize("step", [1, -1])
def test_a_nation_at_the_edge_of_a_table_of_rates(nation, step):
    assert names_kept(rates([nation, *TOWNS][::step], [nation])) == TOWNS[::step]


def test_a_nation_among_its_provinces_rates_gets_a_warning():
    dataset = read(rates([*TOWNS[:5], "United States", *TOWNS[5:]], ["United States"]))
    assert len(dataset.used) == 13
    assert '"United States"' in warnings_of(dataset)[0]


@pytest.mark.parametrize(
    "groups",
    [
        ["World", "High income", "Euro area", "Sub-Saharan Africa (excluding high income)", "East Asia & Pacific"],
        ["OECD - Total", "European Union (27 countries)", "G7"],
        ["Africa", "Lower-middle-income countries", "Latin America and the Caribbean", "EU27"],
    ],
)
def test_groups_of_countries(groups):
    assert names_kept(rates(sorted(COUNTRIES + groups))) == COUNTRIES


def test_the_world_banks_codes_hold_in_any_language():
    codes = ["ALB", "WLD", "TCD", "HIC", "FRA", "JPN", "PER", "EMU", "TON", "ZAF", "USA", "VNM"]
    rows = [[name, code, *row] for code, (name, *row) in zip(codes, rates(TOWNS), strict=True)]
    assert sorted(read(rows).reasons) == [1, 3, 7]


@pytest.mark.parametrize(
    "names",
    [
        COUNTRIES,
        ["Africa", "Asia", "Europe", "North America", "South America", "Oceania", "Caribbean"],
        ["Alabama", "Georgia", "New Mexico", "Ohio", "Texas", "Utah", "Washington"],
        ["Business", "Sport", "Arts", "Europe", "Science", "Travel", "Health"],
    ],
)
def test_places_of_one_level_all_stay(names):
    assert names_kept(rates(names, names[:1])) == names


@pytest.mark.parametrize("rows", [6, 12, 60, 300])
def test_random_tables_lose_no_row(rows):
    rng = np.random.default_rng(rows)
    for width in [1, 2, 4, 8] * 4:
        sized = rng.lognormal(8, 1.5, (rows, 1)) * rng.lognormal(0, 0.1, (rows, width))
        counts = rng.integers(1, 6, (rows, width))
        for x in sized.round(), -np.sort(-sized.round(), axis=0), counts, (counts - 2) / np.pi:
            assert as_table(pd.DataFrame(x).add_prefix("v")).skipped == {}


def test_a_small_sum_is_no_surer_for_one_precise_figure_in_its_column():
    assert len(read([["a", 1], ["b", 2], ["c", 3], ["d", 20], ["e", 21], ["f", 22.00012]]).used) == 6
