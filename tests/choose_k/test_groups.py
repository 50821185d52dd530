import numpy as np
import pytest
from scipy.stats import norm

from kmeans_xl.choose_k import select_k
from kmeans_xl.choose_k.groups import CLEAR
from kmeans_xl.choose_k.merging import valley_between
from kmeans_xl.choose_k.sample import PointSample
from kmeans_xl.core import FitParams
from tests.benchmarks.choice import GROUPED, STRUCTURELESS, grouped_table, structureless_table


def count(x, weights=None, categorical=False):
    x = np.array(x, float).reshape(len(x), -1)
    return select_k(x, weights, range(1, 2), FitParams(), coded=x.shape[1] * categorical).group_count


def indicators(answers):
    """The matrix of MCA, up to a rotation."""
    blocks = [column[:, None] == np.unique(column) for column in answers.T]
    return np.hstack([block / np.sqrt(block.mean(axis=0)) for block in blocks])


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def test_nine_in_ten_separated_tables_get_their_k(rng):
    tables = [grouped_table(kind, rng) for kind in GROUPED * 5]
    assert np.mean([count(x) == k for x, k in tables]) >= 0.9


def test_nine_in_ten_structureless_tables_have_no_groups(rng):
    assert np.mean([count(structureless_table(kind, rng)) == 1 for kind in STRUCTURELESS * 5]) >= 0.9


@pytest.mark.parametrize(
    ("rows", "groups"),
    [
        ([7], 1),
        ([1, 2], 1),
        ([1, 2, 10], 1),
        ([0, 1, 2, 3, 4], 1),
        ([0, 1, 10, 11], 2),
        ([1, 1, 1, 5, 5, 5], 2),
        ([0, 1, 2, 10, 11, 12, 1000], 2),
        ([1, 2, 3, 11, 12, 13, 21, 22, 23], 3),
        ([(0, 0), (0, 4), (5, 0), (5, 4)], 1),
        ([(0, 0), (10, 10), (20, 0)] * 20, 3),
        ([1] * 50 + [9], 1),
        ([1, 2, 3, 4, 5] * 40, 1),
        ([1, 2, 3, 8, 9, 10] * 40, 2),
    ],
)
def test_tables_of_few_distinct_rows(rows, groups):
    assert count(rows) == groups


def test_an_unpopular_answer_is_no_valley(rng):
    assert count(rng.choice(5, (2000, 2), p=[0.2, 0.3, 0.05, 0.3, 0.15])) == 1


def test_blanks_filled_with_the_mean_do_not_hide_the_scale(rng):
    assert count(np.where(rng.random((500, 2)) < 0.05, 3.04, rng.integers(1, 6, (500, 2)))) == 1


def test_segments_in_a_survey_are_found(rng):
    profiles = np.array([[1.5] * 4 + [4.5] * 4, [4.5] * 4 + [1.5] * 4, [4.5] * 8]).repeat(60, axis=0)
    assert count(np.round(profiles + rng.normal(0, 0.7, profiles.shape)).clip(1, 5)) == 3


def test_a_yes_no_column_divides_only_if_it_dwarfs_the_others(rng):
    x = np.column_stack([rng.integers(2, size=200), rng.normal(size=200)])
    assert (count(x * [2, 1]), count(x * [50, 1])) == (1, 2)


def test_heavy_rows_are_not_groups_of_their_own(rng):
    assert count(rng.normal(size=(60, 2)), rng.lognormal(10, 1.5, 60)) == 1


def test_weights_that_count_rows_on_a_scale_can_make_groups():
    ages = np.arange(100.0)
    people = np.round(50 * (np.exp(-(((ages - 25) / 10) ** 2)) + np.exp(-(((ages - 70) / 10) ** 2)))) + 1
    assert (count(ages), count(ages, people)) == (1, 2)


def test_categories_are_groups_only_where_columns_agree(rng):
    noise, kinds = rng.integers(3, size=(300, 8)), rng.integers(3, size=(300, 1))
    assert count(indicators(noise), categorical=True) == 1
    assert count(indicators(np.where(rng.random((300, 8)) < 0.15, noise, kinds)), categorical=True) == 3


def test_more_columns_than_rows(rng):
    noise = rng.normal(size=(60, 300))
    assert (count(noise), count(noise + rng.normal(size=(3, 300)).repeat(20, axis=0))) == (1, 3)


def valley(a, b):
    points, d = np.vstack([a, b]), a.shape[1]
    cloud = PointSample(points, np.arange(len(points)), np.eye(d), np.zeros(d), 5)
    return valley_between(cloud, np.arange(len(a)), np.arange(len(a), len(points)))


def test_a_direction_that_only_fits_the_noise_is_no_valley(rng):
    x = rng.normal(size=(30, 20))
    assert valley(x[:15], x[15:]).z < 1
    assert valley(x[:15], x[15:] + 3).z > CLEAR


def test_the_level_of_a_valley_is_that_of_the_bell_curves():
    # 3 deviations apart, the windows are the thirds around each centre and around the middle.
    bell = norm.ppf((np.arange(5_000) + 0.5) / 5_000)[:, None]
    middle, peak = 2 * (norm.cdf(2) - norm.cdf(1)), norm.cdf(0.5) - norm.cdf(-0.5) + norm.cdf(3.5) - norm.cdf(2.5)
    assert valley(bell, bell + 3).level == pytest.approx(middle / peak, abs=0.005)
    assert valley(bell[:2_500], bell[2_500:]).z < -CLEAR


@pytest.mark.parametrize(("gap", "evidence", "groups"), [(0, "none", 1), (2.9, "weak", 3), (6, "clear", 3)])
def test_overlapping_groups_are_weak_and_not_absent(rng, gap, evidence, groups):
    x = rng.normal(size=(1_500, 2)) + gap * np.array([[0, 0], [1, 0], [0.5, 0.87]]).repeat(500, axis=0)
    selection = select_k(x, None, None, FitParams())
    assert (selection.evidence, selection.group_count) == (evidence, groups)


@pytest.mark.parametrize("seed", [8, 9])
def test_a_long_group_beside_another_is_not_counted_piece_by_piece(seed):
    x = np.random.default_rng(seed).normal(size=(400, 2)) * [12, 1] + np.repeat([[0, 0], [0, 10]], 200, axis=0)
    assert count(x) in (2, 3)  # the far end of a stripe may stay apart


def test_a_finer_grouping_counts_if_it_scores_nearly_as_well_and_has_valleys(shared):
    x = np.loadtxt(shared / "data/labelled/real/seeds.csv", delimiter=",", skiprows=1)[:, :-1]
    assert count(x / x.std(axis=0)) == 3  # varieties of wheat


def test_a_shallow_valley_counts_if_many_rows_bear_it_out(rng):
    x = rng.normal(size=(3_000, 1)) + np.repeat([[0], [2.9]], 1_500, axis=0)
    selection = select_k(x, None, None, FitParams())
    assert (selection.evidence, selection.group_count) == ("weak", 2)


@pytest.mark.parametrize(("across", "down", "size", "gap"), [(6, 5, 100, 4), (7, 7, 40, 8), (10, 10, 30, 6)])
def test_many_equal_groups_are_counted_with_any_seed(rng, across, down, size, gap):
    centres = gap * np.array([(i, j) for i in range(across) for j in range(down)], float).repeat(size, axis=0)
    x = centres + rng.normal(size=centres.shape)
    assert [select_k(x, None, None, FitParams(seed=seed)).best_k for seed in (0, 3)] == [across * down] * 2


@pytest.mark.parametrize("step", [0.5, 1, 2])
def test_rounding_makes_no_groups(rng, step):
    assert count(np.round(rng.normal(size=(1_000, 2)) / step)) == 1


def test_a_category_beside_the_numbers_hides_no_group(rng):
    kinds = np.repeat([0, 1, 2], [47, 24, 12])
    numbers = np.array([[25, 30], [45, 90], [70, 55]])[kinds] + rng.normal(0, 2, (83, 2))
    x = np.hstack([numbers / numbers.std(axis=0), indicators(kinds[:, None])])
    assert select_k(x, None, None, FitParams(), coded=3).group_count == 3


def test_categories_that_rule_each_other_out_are_groups_despite_an_unrelated_column():
    def groups(counts):
        pairs = np.repeat(list(counts), list(counts.values()), axis=0)
        return count(indicators(np.column_stack([pairs, np.arange(len(pairs)) % 2])), categorical=True)

    assert groups({(0, 0): 40, (0, 1): 50, (0, 2): 50, (1, 1): 70, (2, 0): 120}) > 1
    assert groups({(a, b): 50 if a == b else 30 for a in range(3) for b in range(3)}) == 1
